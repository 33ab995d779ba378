/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/app/gstappsink.h>
#include <gst/broadcast/gstbcblockinfometa.h>

#include <math.h>

#include "../common/bctest.h"

#define FRAMES 14
/* A still texture that moves left by 2 samples a frame. */
#define PAN \
  "-f lavfi -i " \
  "nullsrc=s=256x112,geq=random(1)*255:128+X/4:128+Y/4,gblur=sigma=1.2,trim=end_frame=1," \
  "loop=-1:1,setpts=N/25/TB,crop=176:104:2*n:0"

#define MPEG2 "-c:v mpeg2video -bf 2 -g 6 -sc_threshold 1000000000 "
/* In some noise, the usual search misses the motion across B frames. */
#define FULL_SEARCH "-dia_size 1032 "
#define H264 "-c:v libx264 -bf 2 -g 6 -sc_threshold 0 -b_strategy 0 -i_qfactor 1 -b_qfactor 1 "

static const gchar *
encode (const gchar *options, const gchar *name)
{
  g_bytes_unref (
      bc_test_command ("ffmpeg -nostdin -v error -y " PAN " -frames %d -pix_fmt yuv420p %s %s",
          FRAMES, options, bc_test_path (name)));
  return bc_test_path (name);
}

static GstElement *
pipeline_of (const gchar *path, const gchar *elements)
{
  g_autofree gchar *launch =
      g_strdup_printf ("filesrc location=%s ! %s ! %s ! appsink name=sink sync=false", path,
          g_str_has_suffix (path, ".ts") && !strstr (elements, "dec") ? "tsdemux" : "parsebin",
          elements);
  GstElement *pipeline = gst_parse_launch (launch, NULL);

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND), GST_STATE_CHANGE_SUCCESS);
  return pipeline;
}

/* Takes the pipeline, and returns its samples. */
static GPtrArray *
play (GstElement *pipeline)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  GPtrArray *samples = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);
  GstSample *sample;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while ((sample = gst_app_sink_try_pull_sample (GST_APP_SINK (sink), 20 * GST_SECOND)))
    g_ptr_array_add (samples, sample);
  fail_unless (gst_app_sink_is_eos (GST_APP_SINK (sink)));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_object_unref (pipeline);
  return samples;
}

static GstBuffer *
buffer_at (GPtrArray *samples, guint i)
{
  return gst_sample_get_buffer (samples->pdata[i]);
}

static GstVideoInfo
info_at (GPtrArray *samples, guint i)
{
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, gst_sample_get_caps (samples->pdata[i])));
  return info;
}

static void
expect_same_frames (GPtrArray *ours, GPtrArray *theirs)
{
  const guint field_flags =
      GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF | GST_VIDEO_BUFFER_FLAG_RFF;

  fail_unless_equals_int (ours->len, theirs->len);
  for (guint i = 0; i < ours->len; i++) {
    const GstVideoInfo info = info_at (ours, i), other = info_at (theirs, i);
    GstBuffer *a = buffer_at (ours, i), *b = buffer_at (theirs, i);

    fail_unless (
        info.finfo == other.finfo && info.width == other.width && info.height == other.height);
    fail_unless (info.interlace_mode == other.interlace_mode && info.par_n == other.par_n &&
        info.fps_n == other.fps_n);
    fail_unless (bc_test_same_picture (&info, a, b), "frame %u", i);
    fail_unless_equals_uint64 (GST_BUFFER_PTS (a), GST_BUFFER_PTS (b));
    fail_unless_equals_int (GST_BUFFER_FLAGS (a) & field_flags, GST_BUFFER_FLAGS (b) & field_flags);
  }
}

static const struct {
  const gchar *options, *name, *peer;
  int qp;
} streams[] = {
  /* -q:v is half of quantiser_scale. */
  { MPEG2 FULL_SEARCH "-q:v 4", "a.ts", "avdec_mpeg2video", 22 },
  { MPEG2 FULL_SEARCH "-q:v 8 -flags +ildct+ilme -vf setfield=tff -aspect 16:9", "a.m2v",
      "avdec_mpeg2video", 28 },
  { MPEG2 FULL_SEARCH "-q:v 2 -flags +ildct -vf setfield=bff -pix_fmt yuv422p", "a.ts",
      "avdec_mpeg2video", 16 },
  { H264 "-qp 25", "a.mp4", "avdec_h264", 25 },
  { H264 "-qp 23 -x264-params bff=1:slices=3", "a.ts", "avdec_h264", 23 },
  /* x264 counts the QP of 10 bits from 12 lower. */
  { H264 "-qp 39 -pix_fmt yuv422p10le", "a.ts", "avdec_h264", 27 },
};

GST_START_TEST (test_equals_avdec_and_describes_every_frame)
{
  const gchar *path = encode (streams[__i__].options, streams[__i__].name);
  g_autoptr (GPtrArray) theirs = play (pipeline_of (path, streams[__i__].peer));
  g_autoptr (GPtrArray) ours = play (pipeline_of (path, "blockinfodec n-threads=3"));
  const gboolean h264 = g_str_has_suffix (streams[__i__].peer, "h264");

  fail_unless_equals_int (ours->len, FRAMES);
  expect_same_frames (ours, theirs);
  for (guint i = 0; i < FRAMES; i++) {
    const GstBcBlockInfoMeta *meta = gst_buffer_get_bc_block_info_meta (buffer_at (ours, i));
    const GstBcBlockInfo *blocks = gst_bc_block_info_meta_get_blocks (meta);
    guint intra = 0, predicted = 0;

    fail_unless (meta->columns == 22 && meta->rows == 13 && meta->loop_filtered == h264);
    for (guint n = 0; n < 22 * 13; n++) {
      fail_unless (blocks[n].flags & GST_BC_BLOCK_HAS_QP && blocks[n].qp == streams[__i__].qp &&
              blocks[n].transform_size == (h264 ? 0 : 8),
          "frame %u has QP %d", i, blocks[n].qp);
      intra += (blocks[n].flags & GST_BC_BLOCK_INTRA) != 0;
      predicted += (blocks[n].flags & (GST_BC_BLOCK_FORWARD | GST_BC_BLOCK_BACKWARD)) != 0;
    }
    fail_unless_equals_int (intra + predicted, 22 * 13);
    fail_unless (i % 6 == 0 ? predicted == 0 : predicted > intra, "frame %u", i);
  }
}
GST_END_TEST

GST_START_TEST (test_motion_is_in_quarter_samples)
{
  g_autoptr (GPtrArray) frames = play (pipeline_of (
      encode (__i__ ? H264 "-qp 25 -refs 1 -bf 0" : MPEG2 "-q:v 4 -bf 0", "a.ts"), "blockinfodec"));

  for (guint i = 1; i < FRAMES; i += 6) {
    const GstBcBlockInfo *block = 6 * 22 + 10 +
        gst_bc_block_info_meta_get_blocks (
            gst_buffer_get_bc_block_info_meta (buffer_at (frames, i)));

    fail_unless_equals_int (block->flags, GST_BC_BLOCK_HAS_QP | GST_BC_BLOCK_FORWARD);
    fail_unless (block->motion[0][0] == 8 && block->motion[0][1] == 0, "frame %u", i);
  }
}
GST_END_TEST

/* Rate control gives each frame its own quantiser, which the encoder logs in coding order. */
GST_START_TEST (test_quantisers_stay_on_their_frames)
{
  g_autofree gchar *options = g_strdup_printf (
      MPEG2 "-b:v 60k -b_qfactor 2 -pass 1 -passlogfile %s", bc_test_path ("rate"));
  g_autoptr (GPtrArray) frames = play (pipeline_of (encode (options, "a.ts"), "blockinfodec"));
  g_autofree gchar *log = NULL;
  g_auto (GStrv) lines = NULL;
  guint64 seen = 0;

  fail_unless (g_file_get_contents (bc_test_path ("rate-0.log"), &log, NULL, NULL));
  lines = g_strsplit (log, "\n", -1);
  for (int i = 0; i < FRAMES; i++) {
    /* "in:3 out:1 type:2 q:826 ...", with q in 118ths of half a quantiser_scale. */
    const gint64 frame = g_ascii_strtoll (lines[i] + strlen ("in:"), NULL, 10);
    const double scale = 2 * round (g_ascii_strtod (strstr (lines[i], " q:") + 3, NULL) / 118);
    const GstBcBlockInfo *block = gst_bc_block_info_meta_get_blocks (
        gst_buffer_get_bc_block_info_meta (buffer_at (frames, frame)));

    fail_unless_equals_int (block->qp, lrint (4 + 6 * log2 (scale)));
    seen |= G_GUINT64_CONSTANT (1) << block->qp;
  }
  fail_unless (__builtin_popcountll (seen) >= 3);
}
GST_END_TEST

GST_START_TEST (test_cropping_moves_the_grid)
{
  /* One macroblock is coded finer; the stream crops 24 columns and 8 rows before it. */
  const gchar *path =
      encode (H264 "-crf 30 -x264-params crop-rect=24,8,0,0:mbtree=0:aq-strength=0.01 "
                   "-vf addroi=64:32:16:16:-1/3",
          "a.264");
  g_autoptr (GPtrArray) frames = play (pipeline_of (path, "blockinfodec"));
  g_autoptr (GBytes) expected = bc_test_command (
      "ffmpeg -nostdin -v error -flags unaligned -i %s -frames 1 -f rawvideo -", path);
  const GstBcBlockInfoMeta *meta = gst_buffer_get_bc_block_info_meta (buffer_at (frames, 0));
  const GstBcBlockInfo *blocks = gst_bc_block_info_meta_get_blocks (meta);

  fail_unless (meta->width == 152 && meta->height == 96);
  fail_unless (gst_buffer_memcmp (
                   buffer_at (frames, 0), 0, g_bytes_get_data (expected, NULL), 152 * 96) == 0);
  for (guint n = 0; n < meta->columns * meta->rows; n++) {
    const guint x = n % meta->columns, y = n / meta->columns;

    fail_unless_equals_int (blocks[n].qp + 8 < blocks[0].qp, x >= 5 && x < 7 && y >= 3 && y < 5);
  }
}
GST_END_TEST

GST_START_TEST (test_seeks_like_avdec)
{
  const gchar *path = encode (__i__ % 2 ? H264 "-qp 25" : MPEG2 "-q:v 4", "a.mkv");
  const gchar *decoders[] = { "blockinfodec", __i__ % 2 ? "avdec_h264" : "avdec_mpeg2video" };
  GPtrArray *frames[2];

  for (int i = 0; i < 2; i++) {
    GstElement *pipeline = pipeline_of (path, decoders[i]);

    fail_unless (gst_element_seek (pipeline, __i__ / 2 ? -1 : 1, GST_FORMAT_TIME,
        GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET, 280 * GST_MSECOND,
        GST_SEEK_TYPE_SET, 520 * GST_MSECOND));
    frames[i] = play (pipeline);
  }
  fail_unless (frames[0]->len >= 4 && frames[0]->len <= 6, "%u frames", frames[0]->len);
  expect_same_frames (frames[0], frames[1]);
  g_ptr_array_unref (frames[0]);
  g_ptr_array_unref (frames[1]);
}
GST_END_TEST

static GPtrArray *
packets_of (const gchar *options)
{
  return play (pipeline_of (encode (options, "a.ts"),
      strstr (options, "x264") ? "h264parse ! video/x-h264,alignment=au,stream-format=byte-stream"
                               : "mpegvideoparse"));
}

/* Returns the frames that have left by then. */
static GPtrArray *
finish (GstHarness *harness, int damage_warnings)
{
  GPtrArray *frames = bc_test_drain (harness);

  fail_unless_equals_int (bc_test_count_complaints (harness, ""), damage_warnings);
  bc_test_harness_free (harness);
  return frames;
}

static void
send_caps (GstHarness *harness, GPtrArray *packets)
{
  gst_harness_set_src_caps (harness, gst_caps_ref (gst_sample_get_caps (packets->pdata[0])));
}

static GstBuffer *
packet_at (GPtrArray *packets, guint i)
{
  return gst_buffer_copy_deep (buffer_at (packets, i));
}

GST_START_TEST (test_caps_changes_lose_no_frame)
{
  static const gchar *const options[] = { MPEG2 "-s 176x104", MPEG2 "-s 64x48",
    MPEG2 "-s 64x48 -pix_fmt yuv422p", H264 "-s 80x64", MPEG2 "-s 720x486 -flags +ildct" };
  static const gsize sizes[] = { 176 * 156, 64 * 72, 64 * 96, 80 * 96, 720 * (486 + 244) };
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec");
  g_autoptr (GPtrArray) frames = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (options); i++) {
    g_autoptr (GPtrArray) packets = packets_of (options[i]);

    send_caps (harness, packets);
    for (guint n = 0; n < packets->len; n++) {
      /* A parser that learns more in the middle of a GOP. */
      if (n == 3) {
        GstCaps *caps = gst_caps_copy (gst_sample_get_caps (packets->pdata[0]));

        gst_caps_set_simple (caps, "pixel-aspect-ratio", GST_TYPE_FRACTION, 7, 5, NULL);
        gst_harness_set_src_caps (harness, caps);
      }
      fail_unless_equals_int (gst_harness_push (harness, packet_at (packets, n)), GST_FLOW_OK);
    }
  }
  frames = finish (harness, 0);
  fail_unless_equals_int (frames->len, FRAMES * G_N_ELEMENTS (options));
  for (guint i = 0; i < frames->len; i++)
    fail_unless_equals_int (gst_buffer_get_size (frames->pdata[i]), sizes[i / FRAMES]);
}
GST_END_TEST

/* Programmes of the same size follow one another, as when a channel goes from 4:3 to 16:9. */
GST_START_TEST (test_a_change_of_aspect_or_scan_loses_no_frame)
{
  static const gchar *const options[][3] = {
    { MPEG2 "-aspect 4:3", MPEG2 "-aspect 16:9", MPEG2 "-aspect 16:9 -flags +ildct" },
    { H264 "-aspect 4:3", H264 "-aspect 16:9", H264 "-aspect 16:9 -flags +ildct" },
  };
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec");
  g_autoptr (GPtrArray) frames = NULL;

  for (guint i = 0; i < 3; i++) {
    g_autoptr (GPtrArray) packets = packets_of (options[__i__][i]);

    send_caps (harness, packets);
    for (guint n = 0; n < packets->len; n++)
      fail_unless_equals_int (gst_harness_push (harness, packet_at (packets, n)), GST_FLOW_OK);
  }
  frames = finish (harness, 0);
  fail_unless_equals_int (frames->len, 3 * FRAMES);
}
GST_END_TEST

GST_START_TEST (test_metas_leave_on_their_frames_and_delay_is_reported)
{
  g_autoptr (GPtrArray) packets = packets_of (__i__ ? H264 : MPEG2);
  g_autoptr (GstCaps) clock = gst_caps_new_empty_simple ("timestamp/x-test");
  g_autoptr (GPtrArray) frames = NULL;
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec");

  send_caps (harness, packets);
  for (guint i = 0; i < FRAMES; i++) {
    GstBuffer *packet = packet_at (packets, i);

    gst_buffer_add_reference_timestamp_meta (packet, clock, GST_BUFFER_PTS (packet), 0);
    gst_buffer_add_video_bar_meta (packet, 0, TRUE, 10, 90);
    gst_harness_push (harness, packet);
  }
  fail_unless_equals_uint64 (gst_harness_query_latency (harness),
      (FRAMES - gst_harness_buffers_received (harness)) * 40 * GST_MSECOND);
  frames = finish (harness, 0);
  fail_unless_equals_int (frames->len, FRAMES);
  for (guint i = 0; i < FRAMES; i++) {
    GstBuffer *frame = frames->pdata[i];

    fail_unless_equals_int (gst_buffer_get_n_meta (frame, GST_VIDEO_BAR_META_API_TYPE), 1);
    fail_unless_equals_uint64 (
        gst_buffer_get_reference_timestamp_meta (frame, clock)->timestamp, GST_BUFFER_PTS (frame));
  }
}
GST_END_TEST

GST_START_TEST (test_late_frames_are_dropped_only_with_qos)
{
  g_autoptr (GPtrArray) packets = packets_of (__i__ / 2 ? H264 : MPEG2);
  g_autoptr (GPtrArray) frames = NULL;
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec qos=%d", __i__ % 2);
  const GstClockTime late_until = GST_BUFFER_PTS (buffer_at (packets, 0)) + 400 * GST_MSECOND;

  send_caps (harness, packets);
  for (guint i = 0; i < FRAMES; i++) {
    gst_harness_push_upstream_event (
        harness, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2, 1, late_until));
    gst_harness_push (harness, packet_at (packets, i));
  }
  frames = finish (harness, 0);
  fail_unless ((frames->len < FRAMES) == __i__ % 2, "%u frames", frames->len);
}
GST_END_TEST

/* An A/53 message, which no parser has seen, goes in before the first slice of each picture. */
GST_START_TEST (test_captions_in_the_stream_leave_once)
{
  g_autoptr (GPtrArray) packets = packets_of (MPEG2);
  g_autoptr (GPtrArray) frames = NULL;
  GstHarness *harness =
      bc_test_harness (NULL, __i__ ? "mpegvideoparse ! blockinfodec" : "blockinfodec");

  send_caps (harness, packets);
  for (guint i = 0; i < FRAMES; i++) {
    GstBuffer *packet = packet_at (packets, i);
    const guint8 mark = (guint8) (GST_BUFFER_PTS (packet) / (40 * GST_MSECOND) % 64 + 32);
    const guint8 message[] = { 0, 0, 1, 0xb2, 'G', 'A', '9', '4', 3, 0x41, 0xff, 0xfc, mark, 0x20,
      0xff };
    GstBuffer *whole;
    gsize slice = 0;

    while (gst_buffer_memcmp (packet, slice, "\0\0\1\1", 4) != 0)
      slice++;
    whole = gst_buffer_copy_region (packet, GST_BUFFER_COPY_ALL, 0, slice);
    whole = gst_buffer_append (whole, gst_buffer_new_memdup (message, sizeof message));
    gst_harness_push (harness, gst_buffer_append_region (whole, packet, (gssize) slice, -1));
  }
  frames = finish (harness, 0);
  fail_unless_equals_int (frames->len, FRAMES);
  for (guint i = 0; i < FRAMES; i++) {
    GstBuffer *frame = frames->pdata[i];
    const GstVideoCaptionMeta *captions = gst_buffer_get_video_caption_meta (frame);

    fail_unless_equals_int (gst_buffer_get_n_meta (frame, GST_VIDEO_CAPTION_META_API_TYPE), 1);
    fail_unless (
        captions->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_RAW && captions->size == 3);
    fail_unless_equals_int (
        captions->data[1], GST_BUFFER_PTS (frame) / (40 * GST_MSECOND) % 64 + 32);
  }
}
GST_END_TEST

GST_START_TEST (test_field_pictures_make_one_frame)
{
  const gchar *path = bc_test_path ("fields.ts");
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec");
  g_autoptr (GPtrArray) fields = NULL;
  g_autoptr (GPtrArray) frames = NULL;

  g_ptr_array_unref (
      bc_test_run ("videotestsrc num-buffers=4 pattern=checkers-1 horizontal-speed=1 ! "
                   "video/x-raw,format=I420,width=64,height=64,"
                   "framerate=25/1,interlace-mode=interleaved ! roih264enc ! h264parse ! mpegtsmux "
                   "! filesink location=%s",
          path));
  fields = play (pipeline_of (path, "h264parse ! video/x-h264,alignment=au"));
  /* The encoder codes its last picture, which is the third to be shown, as a frame. */
  fail_unless_equals_int (fields->len, 7);
  send_caps (harness, fields);
  for (guint i = 0; i < fields->len; i++) {
    GstBuffer *field = packet_at (fields, i);

    gst_buffer_add_video_caption_meta (
        field, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, (const guint8 *) "\xfc\x80\x80", 3);
    gst_buffer_add_video_bar_meta (field, 0, TRUE, 10, 50);
    gst_harness_push (harness, field);
  }
  frames = finish (harness, 0);
  fail_unless_equals_int (frames->len, 4);
  for (guint i = 0; i < frames->len; i++) {
    fail_unless_equals_uint64 (GST_BUFFER_DURATION (frames->pdata[i]), 40 * GST_MSECOND);
    fail_unless_equals_int (
        gst_buffer_get_n_meta (frames->pdata[i], GST_VIDEO_CAPTION_META_API_TYPE), i == 2 ? 1 : 2);
    fail_unless_equals_int (
        gst_buffer_get_n_meta (frames->pdata[i], GST_VIDEO_BAR_META_API_TYPE), 1);
  }
}
GST_END_TEST

/* A stream is joined late, then has packets cut, garbled and emptied; then it comes again whole. */
GST_START_TEST (test_recovers_from_damage)
{
  g_autoptr (GPtrArray) packets = packets_of (__i__ ? H264 "-qp 20" : MPEG2 "-q:v 3");
  g_autoptr (GPtrArray) clean = play (pipeline_of (bc_test_path ("a.ts"), "blockinfodec"));
  g_autoptr (GPtrArray) frames = NULL;
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec");
  const GstVideoInfo info = info_at (clean, 0);
  const guint damaged = 6 * FRAMES;

  send_caps (harness, packets);
  for (guint i = 2; i < damaged + FRAMES; i++) {
    GstBuffer *packet = packet_at (packets, i % FRAMES);
    const gint32 size = (gint32) gst_buffer_get_size (packet);

    GST_BUFFER_PTS (packet) += i / FRAMES * FRAMES * 40 * GST_MSECOND;
    GST_BUFFER_DTS (packet) = GST_CLOCK_TIME_NONE;
    if (i < damaged && i % 3 == 0)
      gst_buffer_set_size (packet, i % 9 ? g_rand_int_range (rand, 1, size) : 0);
    else if (i < damaged && i % 3 == 1)
      gst_buffer_memset (packet, g_rand_int_range (rand, size / 2, size), g_rand_int (rand), 4);
    fail_unless_equals_int (gst_harness_push (harness, packet), GST_FLOW_OK);
  }
  frames = finish (harness, 1);
  for (guint i = 0; i < FRAMES; i++)
    fail_unless (bc_test_same_picture (
        &info, frames->pdata[frames->len - FRAMES + i], buffer_at (clean, i)));
}
GST_END_TEST

/* One wrong byte in a sequence header makes the pictures 8 samples wide. */
static GstBuffer *
narrowed (GstBuffer *packet)
{
  if (gst_buffer_memcmp (packet, 0, "\0\0\1\xb3", 4) == 0)
    gst_buffer_fill (packet, 4, "\0\x80", 2);
  return packet;
}

/* Plays the stream `sound` times, then `damaged` times with wrong headers, then once more. */
GST_START_TEST (test_an_impossible_size_is_an_error_only_at_the_start_or_if_it_lasts)
{
  static const struct {
    guint sound, damaged;
    GstFlowReturn flow;
  } cases[] = { { 1, 1, GST_FLOW_OK }, { 0, 1, GST_FLOW_NOT_NEGOTIATED },
    { 1, 30, GST_FLOW_NOT_NEGOTIATED } };
  const guint sound = cases[__i__].sound, end = sound + cases[__i__].damaged;
  g_autoptr (GPtrArray) packets = packets_of (MPEG2 "-bf 0 -flags +low_delay");
  GstHarness *harness = bc_test_harness (NULL, "blockinfodec");
  GstFlowReturn flow = GST_FLOW_OK;

  send_caps (harness, packets);
  for (guint i = 0; i < (end + 1) * FRAMES && flow == GST_FLOW_OK; i++) {
    GstBuffer *packet = packet_at (packets, i % FRAMES);

    GST_BUFFER_PTS (packet) = GST_BUFFER_DTS (packet) = i * 40 * GST_MSECOND;
    flow = gst_harness_push (
        harness, i / FRAMES >= sound && i / FRAMES < end ? narrowed (packet) : packet);
  }
  fail_unless_equals_int (flow, cases[__i__].flow);
  fail_unless_equals_int (
      gst_harness_buffers_received (harness), (sound + (flow == GST_FLOW_OK)) * FRAMES);
  fail_unless_equals_int (bc_test_count_complaints (harness, "not supported"), flow != GST_FLOW_OK);
  bc_test_harness_free (harness);
}
GST_END_TEST

static Suite *
blockinfodec_suite (void)
{
  Suite *suite = suite_create ("blockinfodec");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (tc, test_equals_avdec_and_describes_every_frame, 0, G_N_ELEMENTS (streams));
  tcase_add_loop_test (tc, test_motion_is_in_quarter_samples, 0, 2);
  tcase_add_test (tc, test_quantisers_stay_on_their_frames);
  tcase_add_test (tc, test_cropping_moves_the_grid);
  tcase_add_loop_test (tc, test_seeks_like_avdec, 0, 4);
  tcase_add_test (tc, test_caps_changes_lose_no_frame);
  tcase_add_loop_test (tc, test_a_change_of_aspect_or_scan_loses_no_frame, 0, 2);
  tcase_add_loop_test (tc, test_metas_leave_on_their_frames_and_delay_is_reported, 0, 2);
  tcase_add_loop_test (tc, test_late_frames_are_dropped_only_with_qos, 0, 4);
  tcase_add_loop_test (tc, test_captions_in_the_stream_leave_once, 0, 2);
  tcase_add_test (tc, test_field_pictures_make_one_frame);
  tcase_add_loop_test (tc, test_recovers_from_damage, 0, 2);
  tcase_add_loop_test (
      tc, test_an_impossible_size_is_an_error_only_at_the_start_or_if_it_lasts, 0, 3);
  return suite;
}

BC_TEST_MAIN_NEEDING (blockinfodec,
    "blockinfodec avdec_h264 avdec_mpeg2video parsebin h264parse mpegvideoparse tsdemux qtdemux "
    "mpegtsmux "
    "matroskademux")
