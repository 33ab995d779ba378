/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The predicted layer between real encoders, relays and decoders. */
#include "../common/encoder/suite.h"
#include "../common/scene.h"
#include "core/bitstream/sei.h"
#include "core/layer/format.h"
#include "gst/broadcast/glue/bitstream.h"

#define BYTE_STREAM "video/x-h264,stream-format=byte-stream,alignment=au"
#define FRAME ((GstClockTime) GST_SECOND / 25)
#define GROUP 17
#define CODING "rate-control=cqp qp=38 roi-qp-offset=0 n-threads=1 regions=12,12,104,72"

static const GstVideoRectangle zone = { 12, 12, 104, 72 };
static const guint8 uuid[BC_SEI_UUID_SIZE] = BC_LAYER_UUID;

typedef struct {
  GstVideoInfo info;
  GPtrArray *sources;
  GPtrArray *units;
} Stream;

static Stream *
stream_new (const gchar *more, int n_groups, const gchar *encoder, const gchar *properties)
{
  Stream *stream = g_new (Stream, 1);

  stream->info = bc_test_info (GST_VIDEO_FORMAT_I420, 128, 96, more);
  stream->sources = bc_test_shoot (NULL, &stream->info,
      (BcTestShot){ .contrast = 50,
          .speed_x = 0.75,
          .speed_y = 0.3,
          .noise = 1,
          .object = 40,
          .patchy = TRUE },
      n_groups * GROUP);
  stream->units = bc_test_filter_frames (&stream->info, stream->sources,
      "%s " CODING " %s %s ! capsfilter caps=" BYTE_STREAM, encoder,
      strstr (properties, "key-int-max") ? "" : "key-int-max=" G_STRINGIFY (GROUP), properties);
  return stream;
}

static void
stream_free (Stream *stream)
{
  g_ptr_array_unref (stream->sources);
  g_ptr_array_unref (stream->units);
  g_free (stream);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Stream, stream_free)

static GstHarness *
receiver (const gchar *launch)
{
  GstHarness *harness = bc_test_harness (NULL, "%s", launch);

  gst_harness_set_src_caps_str (harness, BYTE_STREAM ",framerate=25/1,width=128,height=96");
  return harness;
}

static GPtrArray *
push_all (GstHarness *harness, GPtrArray *units)
{
  for (guint i = 0; i < units->len; i++)
    g_assert_cmpint (gst_harness_push (harness, gst_buffer_ref (units->pdata[i])), ==, GST_FLOW_OK);
  return bc_test_drain (harness);
}

static GPtrArray *
through (GPtrArray *units, const gchar *launch)
{
  GstHarness *harness = receiver (launch);
  GPtrArray *output = push_all (harness, units);

  g_assert_cmpint (bc_test_count_complaints (harness, ""), ==, 0);
  bc_test_harness_free (harness);
  return output;
}

static double
quality (const Stream *stream, GstBuffer *frame, guint number)
{
  return bc_test_psnr (&stream->info, stream->sources->pdata[number], frame, 0, &zone);
}

static double
mean_quality (const Stream *stream, const gchar *launch)
{
  g_autoptr (GPtrArray) frames = through (stream->units, launch);
  double sum = 0;

  g_assert_cmpuint (frames->len, ==, stream->sources->len);
  for (guint i = 0; i < frames->len; i++)
    sum += quality (stream, frames->pdata[i], i);
  return sum / frames->len;
}

static double
kbit_in (GPtrArray *units)
{
  gsize bytes = 0;

  for (guint i = 0; i < units->len; i++)
    bytes += gst_buffer_get_size (units->pdata[i]);
  return (double) bytes * 8 / 1000;
}

/* In kbit/s. */
static double
layer_rate (const Stream *stream, GPtrArray *units)
{
  g_autoptr (GPtrArray) bare = through (units, "roitrim planes=0");

  return (kbit_in (units) - kbit_in (bare)) * 25 / stream->sources->len;
}

static const gchar *const encoders[] = { "roih264enc", "roix264enc" };

GST_START_TEST (test_prediction_gains_at_the_same_rate)
{
  static const gchar *const ways[] = { "enhancement-prediction=none", "enhancement-prediction=past",
    "enhancement-prediction=both" };
  double psnr[3];

  for (int way = 0; way < 3; way++) {
    g_autofree gchar *properties = g_strconcat ("enhancement-bitrate=80 ", ways[way], NULL);
    g_autoptr (Stream) stream =
        stream_new (__i__ ? NULL : BC_TOP_FIRST, 2, encoders[__i__], properties);

    psnr[way] = mean_quality (stream, "roidec");
    g_assert_cmpfloat_with_epsilon (layer_rate (stream, stream->units), 76, 8);
  }
  g_assert_cmpfloat (psnr[1], >, psnr[0] + 0.5);
  g_assert_cmpfloat (psnr[2], >, psnr[1]);
}
GST_END_TEST

GST_START_TEST (test_key_frames_alone_share_the_rate_evenly)
{
  g_autoptr (Stream) stream =
      stream_new (NULL, 1, "roih264enc", "enhancement-bitrate=80 key-int-max=1");

  g_assert_cmpfloat_with_epsilon (layer_rate (stream, stream->units), 80, 4);
}
GST_END_TEST

static BcSeiEdit
damage_layer (const BcSeiMessage *message, GByteArray *payload, void *random)
{
  if (!bc_sei_has_uuid (message, uuid) || g_rand_int_range (random, 0, 5) < 2)
    return BC_SEI_KEEP;
  if (g_rand_int_range (random, 0, 4) == 0)
    return BC_SEI_DROP;
  g_byte_array_append (
      payload, message->payload, g_rand_int_range (random, BC_SEI_UUID_SIZE, (int) message->size));
  return BC_SEI_REPLACE;
}

/* Cuts or drops layers in the first two groups, and has none at all before `start`. */
static GPtrArray *
damage (const Stream *stream, GRand *random)
{
  GPtrArray *units = through (stream->units, "roitrim planes=0");
  const guint start = g_rand_boolean (random) ? g_rand_int_range (random, 1, GROUP) : 0;

  for (guint i = start; i < units->len; i++) {
    GstBuffer *unit = gst_buffer_copy (stream->units->pdata[i]);
    GByteArray *edited = g_byte_array_new ();
    GstMapInfo map;

    g_assert (gst_buffer_map (unit, &map, GST_MAP_READ));
    if (i < units->len * 2 / 3)
      bc_sei_edit (BC_H264_BYTE_STREAM, map.data, map.size, damage_layer, random, edited);
    else
      g_byte_array_append (edited, map.data, map.size);
    gst_buffer_unmap (unit, &map);
    gst_bc_buffer_replace_bytes (unit, edited);
    gst_buffer_unref (units->pdata[i]);
    units->pdata[i] = unit;
  }
  return units;
}

static const struct {
  const gchar *encoder, *caps, *properties;
} streams[] = {
  { "roih264enc", NULL, "enhancement-bitrate=100" },
  { "roih264enc", BC_TOP_FIRST, "enhancement-bitrate=-1 roi-planes=7" },
  { "roih264enc", NULL, "enhancement-bitrate=300 bframes=0" },
  { "roix264enc", NULL, "enhancement-bitrate=-1 enhancement-prediction=past" },
};

GST_START_TEST (test_cuts_losses_and_late_starts_are_gentle)
{
  g_autoptr (Stream) stream =
      stream_new (streams[__i__].caps, 3, streams[__i__].encoder, streams[__i__].properties);
  g_autoptr (GPtrArray) base = through (stream->units, "roitrim planes=0 ! roidec");
  g_autoptr (GPtrArray) whole = through (stream->units, "roidec");
  g_autoptr (GRand) random = g_rand_new_with_seed (__i__);

  for (int round = 0; round < 5; round++) {
    g_autoptr (GPtrArray) units = damage (stream, random);
    g_autoptr (GPtrArray) frames = through (units, "roidec");
    guint n_changed = 0;

    g_assert_cmpuint (frames->len, ==, whole->len);
    for (guint i = 0; i < frames->len; i++) {
      const gboolean exact =
          bc_test_same_picture (&stream->info, frames->pdata[i], whole->pdata[i]);

      g_assert_cmpfloat (
          quality (stream, frames->pdata[i], i), >, quality (stream, base->pdata[i], i) - 0.25);
      fail_unless (exact || i < 2 * GROUP, "frame %u of round %d", i, round);
      n_changed += !exact;
    }
    g_assert_cmpuint (n_changed, >, GROUP);
  }
}
GST_END_TEST

/* Frames are lost between the decoder and roienhance, as when they are late. */
GST_START_TEST (test_a_lost_frame_holds_up_no_other)
{
  g_autoptr (Stream) stream = stream_new (NULL, 3, "roih264enc", "enhancement-bitrate=100");
  g_autoptr (GPtrArray) base = through (stream->units, "seiextract ! avdec_h264");
  g_autoptr (GPtrArray) whole = through (stream->units, "roidec");
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  GstHarness *harness = bc_test_harness (&stream->info, "roienhance");
  g_autoptr (GArray) sent = g_array_new (FALSE, FALSE, sizeof (guint));

  for (guint i = 0; i < base->len; i++) {
    if (i < 2 * GROUP && g_rand_int_range (random, 0, 4) == 0)
      continue;
    gst_harness_push (harness, gst_buffer_ref (base->pdata[i]));
    g_array_append_val (sent, i);
    g_assert_cmpuint (sent->len - gst_harness_buffers_received (harness), <=, 7);
  }

  g_autoptr (GPtrArray) frames = bc_test_drain (harness);

  g_assert_cmpuint (frames->len, ==, sent->len);
  for (guint i = 0; i < frames->len; i++) {
    const guint n = g_array_index (sent, guint, i);

    g_assert_cmpuint (GST_BUFFER_PTS (frames->pdata[i]), ==, GST_BUFFER_PTS (base->pdata[n]));
    g_assert_cmpfloat (
        quality (stream, frames->pdata[i], n), >, quality (stream, base->pdata[n], n) - 0.25);
    fail_unless (
        n < 2 * GROUP || bc_test_same_picture (&stream->info, frames->pdata[i], whole->pdata[n]));
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

/* As after a seek: the segment starts within a frame of one group, and ends within the next. */
GST_START_TEST (test_frames_outside_the_segment_still_serve_as_references)
{
  const guint first = 3, end = GROUP + 5;
  g_autoptr (Stream) stream =
      stream_new (__i__ ? BC_TOP_FIRST : NULL, 3, "roih264enc", "enhancement-bitrate=100");
  g_autoptr (GPtrArray) whole = through (stream->units, "roidec");
  GstHarness *harness = receiver ("roidec");
  GstFlowReturn flow = GST_FLOW_OK;
  const GstSegment *told;
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = GST_BUFFER_PTS (whole->pdata[first]) + FRAME / 4;
  segment.stop = GST_BUFFER_PTS (whole->pdata[end]);
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
  for (guint i = 0; i < stream->units->len && flow == GST_FLOW_OK; i++)
    flow = gst_harness_push (harness, gst_buffer_ref (stream->units->pdata[i]));
  g_assert_cmpint (flow, ==, GST_FLOW_EOS);

  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (harness->sinkpad, GST_EVENT_SEGMENT, 0);
  g_autoptr (GPtrArray) frames = bc_test_drain (harness);

  gst_event_parse_segment (event, &told);
  fail_unless (gst_segment_is_equal (told, &segment));
  g_assert_cmpuint (frames->len, ==, end - first);
  bc_test_assert_same_frames (&stream->info, frames, whole, first);
  g_assert_cmpuint (GST_BUFFER_PTS (frames->pdata[0]), ==, segment.start);
  g_assert_cmpuint (GST_BUFFER_DURATION (frames->pdata[0]), ==, FRAME * 3 / 4);
  for (guint i = 0; i < frames->len; i++)
    g_assert_cmpint (GST_BUFFER_IS_DISCONT (frames->pdata[i]), ==, i == 0);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_the_latency_is_the_frames_held)
{
  static const struct {
    const gchar *properties;
    guint held;
  } cases[] = {
    { "enhancement-bitrate=100 bframes=7", 7 },
    { "enhancement-bitrate=100 bframes=2", 2 },
    { "enhancement-bitrate=100 bframes=0", 0 },
    { "enhancement-bitrate=100 bframes=7 enhancement-prediction=past", 0 },
  };
  g_autoptr (Stream) stream = stream_new (NULL, 1, "roih264enc", cases[__i__].properties);
  g_autoptr (GPtrArray) base = through (stream->units, "seiextract ! avdec_h264");
  GstHarness *harness = bc_test_harness (&stream->info, "roienhance");
  g_autoptr (GstMessage) message = NULL;
  guint most_held = 0;

  for (guint i = 0; i < base->len; i++) {
    gst_harness_push (harness, gst_buffer_ref (base->pdata[i]));
    most_held = MAX (most_held, i + 1 - gst_harness_buffers_received (harness));
    g_assert_cmpuint (gst_harness_query_latency (harness), ==, cases[__i__].held * FRAME);
  }
  g_assert_cmpuint (most_held, ==, cases[__i__].held);
  message = bc_test_pop_message (harness, GST_MESSAGE_LATENCY);
  g_assert_cmpint (message != NULL, ==, most_held > 0);
  bc_test_harness_free (harness);
}
GST_END_TEST

/* Frame 2 is a B frame, which is held, and frame 6 is dropped as late. */
GST_START_TEST (test_a_discont_stays_on_its_frame)
{
  g_autoptr (Stream) stream =
      stream_new (NULL, 2, "roih264enc", "enhancement-bitrate=100 bframes=3");
  g_autoptr (GPtrArray) base = through (stream->units, "seiextract ! avdec_h264");
  GstHarness *harness = bc_test_harness (&stream->info, "roienhance");

  for (guint i = 0; i < base->len; i++) {
    GstBuffer *frame = gst_buffer_copy (base->pdata[i]);

    GST_BUFFER_PTS (frame) = i * FRAME;
    GST_BUFFER_FLAGS (frame) = i == 2 ? GST_BUFFER_FLAG_DISCONT : 0;
    if (i == 6) {
      gst_harness_push_upstream_event (
          harness, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 1, 1, i * FRAME));
    }
    gst_harness_push (harness, frame);
  }

  g_autoptr (GPtrArray) frames = bc_test_drain (harness);

  g_assert_cmpuint (frames->len, ==, base->len - 1);
  for (guint i = 0; i < frames->len; i++) {
    const guint64 number = GST_BUFFER_PTS (frames->pdata[i]) / FRAME;

    g_assert_cmpint (GST_BUFFER_IS_DISCONT (frames->pdata[i]), ==, number == 2 || number == 7);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_the_position_follows_the_frames_that_were_held)
{
  g_autoptr (Stream) stream =
      stream_new (NULL, 1, "roih264enc", "enhancement-bitrate=100 bframes=3");
  g_autoptr (GPtrArray) base = through (stream->units, "seiextract ! avdec_h264");
  GstHarness *harness = bc_test_harness (&stream->info, "roienhance");
  gint64 position;

  for (guint i = 0; i < base->len; i++) {
    gst_harness_push (harness, gst_buffer_ref (base->pdata[i]));
    fail_unless (gst_pad_peer_query_position (harness->sinkpad, GST_FORMAT_TIME, &position));
    g_assert_cmpuint (position, ==,
        GST_BUFFER_PTS (base->pdata[0]) + gst_harness_buffers_received (harness) * FRAME);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

/* As two seeks into an intra refresh do, each of which lands on a wrong base picture. */
GST_START_TEST (test_a_wrong_base_picture_is_excused_after_each_flush)
{
  g_autoptr (Stream) stream = stream_new (NULL, 1, "roih264enc", "enhancement-bitrate=100");
  g_autoptr (GPtrArray) wrong = through (stream->units, "seiextract ! avdec_h264 ! deblock qp=45");
  GstHarness *harness = bc_test_harness (&stream->info, "roienhance");
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (int seek = 0; seek < 2; seek++) {
    gst_harness_push_event (harness, gst_event_new_flush_start ());
    gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
    gst_harness_push_event (harness, gst_event_new_segment (&segment));
    gst_harness_push (harness, gst_buffer_ref (wrong->pdata[0]));
  }
  g_assert_cmpint (bc_test_count_warnings (harness, ""), ==, 0);
  gst_harness_push (harness, gst_buffer_ref (wrong->pdata[0]));
  g_assert_cmpint (bc_test_count_warnings (harness, "not those"), ==, 1);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_a_filter_before_roienhance_gets_one_warning)
{
  g_autoptr (Stream) stream = stream_new (NULL, 3, "roih264enc", "enhancement-bitrate=100");
  g_autoptr (GPtrArray) filtered = through (stream->units, "avdec_h264 ! deblock qp=45");
  GstHarness *harness = receiver ("seiextract ! avdec_h264 ! deblock qp=45 ! roienhance");
  g_autoptr (GPtrArray) frames = push_all (harness, stream->units);

  bc_test_assert_same_frames (&stream->info, frames, filtered, 0);
  g_assert_cmpint (
      bc_test_count_warnings (harness, "not those that the encoder made it for"), ==, 1);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_a_frame_converted_after_decoding_gains_the_same)
{
  static const gchar *const convert =
      "videoconvert dither=none chroma-mode=none ! capsfilter caps=video/x-raw,format=";
  g_autoptr (Stream) stream =
      stream_new (__i__ ? BC_TOP_FIRST : NULL, 1, "roih264enc", "enhancement-bitrate=200");
  g_autofree gchar *launch = g_strdup_printf (
      "seiextract ! avdec_h264 ! %sI422_10LE ! roienhance ! %sI420", convert, convert);
  g_autoptr (GPtrArray) converted = through (stream->units, launch);
  g_autoptr (GPtrArray) plain = through (stream->units, "roidec");

  for (int c = 0; c < 3; c++)
    g_assert_cmpfloat (bc_test_mean_psnr (&stream->info, plain, converted, c), >, 55);
}
GST_END_TEST

typedef struct {
  gsize by_kind[2]; /* of layers that others predict from, and of the rest */
} Bytes;

static void
count_layer (const BcSeiMessage *message, void *bytes)
{
  const char *problem;
  BcLayer layer;

  if (bc_sei_has_uuid (message, uuid) &&
      bc_layer_parse (&layer, message->payload + BC_SEI_UUID_SIZE, message->size - BC_SEI_UUID_SIZE,
          &problem) == BC_LAYER_OK)
    ((Bytes *) bytes)->by_kind[!layer.header.links.kept] += message->size;
}

static Bytes
count_layers (GPtrArray *units)
{
  Bytes bytes = { 0 };
  GstMapInfo map;

  for (guint i = 0; i < units->len; i++) {
    g_assert (gst_buffer_map (units->pdata[i], &map, GST_MAP_READ));
    bc_sei_foreach (BC_H264_BYTE_STREAM, map.data, map.size, count_layer, &bytes);
    gst_buffer_unmap (units->pdata[i], &map);
  }
  return bytes;
}

GST_START_TEST (test_a_relay_takes_first_what_nothing_predicts_from)
{
  g_autoptr (Stream) stream =
      stream_new (NULL, 6, "roih264enc", "enhancement-bitrate=-1 roi-planes=6 bframes=3");
  const double rate = layer_rate (stream, stream->units);
  const Bytes before = count_layers (stream->units);
  double better = mean_quality (stream, "roidec");

  for (int percent = 80; percent >= 10; percent /= 2) {
    g_autofree gchar *trim =
        g_strdup_printf ("roitrim enhancement-bitrate=%.0f", rate * percent / 100);
    g_autofree gchar *launch = g_strconcat (trim, " ! roidec", NULL);
    g_autoptr (GPtrArray) units = through (stream->units, trim);
    const Bytes after = count_layers (units);
    const double psnr = mean_quality (stream, launch);

    /* It may be 0.3 s ahead of its rate, and the stream lasts 4 s. */
    g_assert_cmpfloat_with_epsilon (
        100 * layer_rate (stream, units) / rate, percent, 0.08 * percent);
    g_assert_cmpfloat ((double) after.by_kind[1] / (double) before.by_kind[1], <, 0.008 * percent);
    if (percent == 80)
      g_assert_cmpfloat ((double) after.by_kind[0] / (double) before.by_kind[0], >, 0.99);
    g_assert_cmpfloat (psnr, <, better);
    better = psnr;
  }
  g_assert_cmpfloat (better, >, mean_quality (stream, "avdec_h264") + 1);
}
GST_END_TEST

GST_START_TEST (test_a_relay_keeps_its_rate_after_each_discont)
{
  g_autoptr (Stream) stream = stream_new (NULL, 6, "roih264enc", "enhancement-bitrate=400");

  for (guint i = 0; i < stream->units->len; i += 4) {
    stream->units->pdata[i] = gst_buffer_make_writable (stream->units->pdata[i]);
    GST_BUFFER_FLAG_SET (stream->units->pdata[i], GST_BUFFER_FLAG_DISCONT);
  }

  g_autoptr (GPtrArray) units = through (stream->units, "roitrim enhancement-bitrate=100");

  g_assert_cmpfloat_with_epsilon (layer_rate (stream, units), 100, 8);
}
GST_END_TEST

static guint64
stat_of (const GstStructure *stats, const gchar *name)
{
  guint64 value;

  fail_unless (gst_structure_get_uint64 (stats, name, &value), "no %s", name);
  return value;
}

GST_START_TEST (test_receivers_count_and_post_their_work)
{
  g_autoptr (Stream) stream = stream_new (NULL, 2, "roih264enc", "enhancement-bitrate=-1");
  g_autoptr (GPtrArray) bare = through (stream->units, "roitrim planes=0");
  GstHarness *harness = receiver (
      "roitrim name=relay planes=4 stats-interval=400 ! roidec name=receiver stats-interval=400");
  g_autoptr (GstStructure) trimmed = NULL;
  g_autoptr (GstStructure) decoded = NULL;
  int n_posted[2] = { 0, 0 };

  /* The second group lacks the layer of its key frame, which four frames predict from. */
  gst_buffer_replace ((GstBuffer **) &stream->units->pdata[GROUP], bare->pdata[GROUP]);
  g_ptr_array_unref (push_all (harness, stream->units));
  gst_harness_get (harness, "roitrim", "stats", &trimmed, NULL);
  gst_harness_get (harness, "roidec", "stats", &decoded, NULL);
  g_assert_cmpuint (stat_of (trimmed, "layers"), ==, 2 * GROUP - 1);
  g_assert_cmpuint (
      stat_of (trimmed, "cut-layers") + stat_of (trimmed, "dropped-layers"), ==, 2 * GROUP - 1);
  g_assert_cmpuint (
      stat_of (trimmed, "enhancement-bytes-out"), <, stat_of (trimmed, "enhancement-bytes-in"));
  g_assert_cmpuint (
      stat_of (decoded, "enhancement-bytes"), ==, stat_of (trimmed, "enhancement-bytes-out"));
  g_assert_cmpuint (stat_of (decoded, "frames"), ==, 2 * GROUP);
  g_assert_cmpuint (stat_of (decoded, "enhanced-frames"), ==, 2 * GROUP - 1);
  g_assert_cmpuint (stat_of (decoded, "incomplete-frames"), ==, 4);
  g_assert_cmpuint (stat_of (decoded, "skipped-layers"), ==, 0);

  for (GstMessage *message; (message = bc_test_pop_message (harness, GST_MESSAGE_ELEMENT));
       gst_message_unref (message)) {
    const gboolean of_decoder = gst_message_has_name (message, "application/x-roi-decoder-stats");

    g_assert_cmpstr (GST_MESSAGE_SRC_NAME (message), ==, of_decoder ? "receiver" : "relay");
    n_posted[of_decoder]++;
  }
  g_assert_cmpint (n_posted[0], ==, 3);
  g_assert_cmpint (n_posted[1], ==, 3);
  bc_test_harness_free (harness);
}
GST_END_TEST

static Suite *
layer_suite (void)
{
  const int n_encoders = bc_test_have_elements ("roix264enc") ? 2 : 1;
  Suite *suite = suite_create ("layer");
  TCase *cases = tcase_create ("general");

  suite_add_tcase (suite, cases);
  tcase_add_loop_test (cases, test_prediction_gains_at_the_same_rate, 0, n_encoders);
  tcase_add_test (cases, test_key_frames_alone_share_the_rate_evenly);
  tcase_add_loop_test (cases, test_cuts_losses_and_late_starts_are_gentle, 0, 2 + n_encoders);
  tcase_add_test (cases, test_a_lost_frame_holds_up_no_other);
  tcase_add_loop_test (cases, test_frames_outside_the_segment_still_serve_as_references, 0, 2);
  tcase_add_loop_test (cases, test_the_latency_is_the_frames_held, 0, 4);
  tcase_add_test (cases, test_a_discont_stays_on_its_frame);
  tcase_add_test (cases, test_the_position_follows_the_frames_that_were_held);
  tcase_add_test (cases, test_a_wrong_base_picture_is_excused_after_each_flush);
  tcase_add_test (cases, test_a_filter_before_roienhance_gets_one_warning);
  tcase_add_loop_test (cases, test_a_frame_converted_after_decoding_gains_the_same, 0, 2);
  tcase_add_test (cases, test_a_relay_takes_first_what_nothing_predicts_from);
  tcase_add_test (cases, test_a_relay_keeps_its_rate_after_each_discont);
  tcase_add_test (cases, test_receivers_count_and_post_their_work);
  return suite;
}

BC_TEST_MAIN_NEEDING (layer, "avdec_h264 videoconvert")
