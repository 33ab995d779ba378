/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The predicted layer from encoder to decoder, in every format and order. */
#include "../common/scene.h"
#include "core/bitstream/sei.h"
#include "core/layer/decoder.h"
#include "core/layer/order.h"
#include "gst/broadcast/glue/frame.h"

#define N_FRAMES 13
#define ENTRY 8
#define INTERLACED "interlace-mode=interleaved,field-order=top-field-first"

static const int hierarchy[N_FRAMES] = { 0, 4, 2, 1, 3, 8, 6, 5, 7, 12, 9, 10, 11 };

/* A zone that moves over a panning texture. The base pictures lack its detail. */
typedef struct {
  GstVideoInfo info;
  GPtrArray *sources;
  GPtrArray *bases;
  GByteArray *payloads[N_FRAMES];
  BcLayerPrediction prediction;
  gboolean reordered;
  int planes;
} Clip;

/* At the higher speed, interlaced pictures are combed. */
#define SLOW 1.25
#define FAST 9.25

static Clip *
clip_new (GstVideoFormat format, int width, int height, const gchar *more, double speed)
{
  BcTestShot shot = { .contrast = 60, .speed_x = speed, .speed_y = -0.5, .colourful = TRUE };
  Clip *clip = g_new (Clip, 1);

  *clip = (Clip){ bc_test_info (format, width, height, more), .prediction = BC_PREDICT_BOTH,
    .reordered = TRUE, .planes = 5 };
  clip->sources = bc_test_shoot (NULL, &clip->info, shot, N_FRAMES);
  shot.contrast = 30;
  clip->bases = bc_test_shoot (NULL, &clip->info, shot, N_FRAMES);
  for (int i = 0; i < N_FRAMES; i++)
    clip->payloads[i] = g_byte_array_new ();
  return clip;
}

static void
clip_free (Clip *clip)
{
  for (int i = 0; i < N_FRAMES; i++)
    g_byte_array_unref (clip->payloads[i]);
  g_ptr_array_unref (clip->sources);
  g_ptr_array_unref (clip->bases);
  g_free (clip);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Clip, clip_free)

/* It reaches the frame's right and lower edges. */
static GstVideoRectangle
zone_of (const Clip *clip, int number)
{
  return (GstVideoRectangle){ 16 + 2 * number, 16, clip->info.width - 16 - 2 * number,
    clip->info.height - 16 };
}

static BcPicture
map_picture (const GstVideoInfo *info, GstBuffer *buffer, GstVideoFrame *frame, GstMapFlags flags)
{
  g_assert (gst_video_frame_map (frame, info, buffer, flags));
  return gst_bc_frame_read (frame, NULL);
}

/* Returns the bytes of the frames that are no entry point. */
static gsize
encode (Clip *clip, int n_threads)
{
  const int width = clip->info.width, height = clip->info.height;
  g_autofree guint8 *levels = g_malloc_n (width, height);
  BcLayerEncoder *encoder = bc_layer_encoder_new ();
  BcWorkers *workers = bc_workers_new (n_threads);
  gsize bytes = 0;

  for (int i = 0; i < N_FRAMES; i++) {
    const int n = clip->reordered ? hierarchy[i] : i;
    const GstVideoRectangle zone = zone_of (clip, n);
    GstVideoFrame frames[2];
    const BcPicture source =
        map_picture (&clip->info, clip->sources->pdata[n], &frames[0], GST_MAP_READ);
    const BcPicture base =
        map_picture (&clip->info, clip->bases->pdata[n], &frames[1], GST_MAP_READ);

    for (int at = 0; at < width * height; at++)
      levels[at] = at % width >= zone.x && at / width >= zone.y ? 255 : 0;
    fail_unless (bc_layer_encode (encoder,
        &(BcLayerInput){ .source = &source,
            .base = &base,
            .scan = gst_bc_buffer_scan (clip->sources->pdata[n], &clip->info),
            .mask = &(BcPlane){ levels, width, width, height },
            .settings = { clip->planes, 0, BC_MIXED_WHOLE, clip->prediction },
            .budget = BC_LAYER_NO_LIMIT,
            .position = { n, n % ENTRY == 0, clip->reordered ? 3 : 0, ENTRY } },
        workers, clip->payloads[n]));
    bytes += n % ENTRY ? clip->payloads[n]->len : 0;
    gst_video_frame_unmap (&frames[0]);
    gst_video_frame_unmap (&frames[1]);
  }
  bc_workers_free (workers);
  bc_layer_encoder_free (encoder);
  return bytes;
}

static BcLayer
parse (const Clip *clip, int number)
{
  const GByteArray *payload = clip->payloads[number];
  const char *problem;
  BcLayer layer;

  g_assert_cmpint (bc_layer_parse (&layer, payload->data + BC_SEI_UUID_SIZE,
                       payload->len - BC_SEI_UUID_SIZE, &problem),
      ==, BC_LAYER_OK);
  return layer;
}

static BcLayerOutcome
apply (BcLayerDecoder *decoder, const Clip *clip, int number, GstBuffer *buffer)
{
  const BcLayer layer = parse (clip, number);
  GstVideoFrame frame;
  const BcPicture picture = map_picture (&clip->info, buffer, &frame, GST_MAP_READWRITE);
  const char *problem;
  const BcLayerOutcome outcome = bc_layer_decode (
      decoder, &layer, &picture, gst_bc_buffer_scan (buffer, &clip->info), NULL, &problem);

  gst_video_frame_unmap (&frame);
  return outcome;
}

/* As a receiver does: each frame as late as it may be, and references let go as frames are shown.
 */
static GPtrArray *
decode (const Clip *clip, GPtrArray *bases, BcLayerOutcome outcomes[N_FRAMES])
{
  GPtrArray *frames =
      g_ptr_array_copy (bases, (GCopyFunc) (void (*) (void)) gst_buffer_copy_deep, NULL);
  BcLayerDecoder *decoder = bc_layer_decoder_new ();
  gboolean done[N_FRAMES] = { FALSE };

  for (int shown = 0; shown < N_FRAMES; shown++) {
    const BcLayerLinks links = parse (clip, shown).header.links;

    while (!done[shown]) {
      int n = shown;

      for (int ahead;
           (ahead = parse (clip, n).header.links.distance[BC_LAYER_FUTURE]) && !done[n + ahead];)
        n += ahead;
      g_assert_cmpint (n - shown, <=, links.delay);
      outcomes[n] = apply (decoder, clip, n, frames->pdata[n]);
      done[n] = TRUE;
    }
    bc_layer_decoder_shown (decoder, &links);
  }
  bc_layer_decoder_free (decoder);
  return frames;
}

static const GstVideoFormat formats[] = { GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_Y42B,
  GST_VIDEO_FORMAT_I420_10LE, GST_VIDEO_FORMAT_I422_10LE };

/* Each format progressive, woven and as fields. */
#define N_CLIPS 12

static Clip *
clip_for (int index)
{
  return clip_new (formats[index % 4], 78, index >= 4 ? 76 : 58, index >= 4 ? INTERLACED : NULL,
      index < 8 ? SLOW : FAST);
}

/* Any difference between the two sides' references would show at this quality. */
GST_START_TEST (test_seven_planes_restore_the_zone_in_every_format_and_order)
{
  g_autoptr (Clip) clip = clip_for (__i__);

  clip->planes = BC_LAYER_MAX_PLANES;
  for (int way = 0; way < 4; way++) {
    BcLayerOutcome outcomes[N_FRAMES];

    clip->prediction = MIN (way, BC_PREDICT_BOTH);
    clip->reordered = way < 3;
    encode (clip, 1);

    g_autoptr (GPtrArray) frames = decode (clip, clip->bases, outcomes);

    for (int i = 0; i < 3 * N_FRAMES; i++) {
      const int n = i / 3;
      const GstVideoRectangle zone = zone_of (clip, n), outside = { 0, 0, 16, clip->info.height };

      g_assert_cmpint (outcomes[n], ==, BC_LAYER_APPLIED);
      g_assert_cmpfloat (
          bc_test_psnr (&clip->info, clip->sources->pdata[n], frames->pdata[n], i % 3, &zone), >,
          51);
      g_assert_cmpfloat (
          bc_test_psnr (&clip->info, clip->bases->pdata[n], frames->pdata[n], i % 3, &outside), ==,
          99);
    }
  }
}
GST_END_TEST

GST_START_TEST (test_prediction_saves_bytes_in_every_format)
{
  g_autoptr (Clip) clip = clip_for (__i__);
  gsize bytes[3];

  for (int way = BC_PREDICT_NONE; way <= BC_PREDICT_BOTH; way++) {
    clip->prediction = way;
    bytes[way] = encode (clip, 1);
    g_assert_cmpint (
        parse (clip, 1).header.version, ==, way == BC_PREDICT_NONE && __i__ % 4 == 0 ? 1 : 2);
  }
  g_assert_cmpuint (bytes[BC_PREDICT_PAST], <, bytes[BC_PREDICT_NONE] * 3 / 4);
  g_assert_cmpuint (bytes[BC_PREDICT_BOTH], <, bytes[BC_PREDICT_PAST]);
}
GST_END_TEST

GST_START_TEST (test_fields_are_woven_until_a_key_frame_is_combed)
{
  g_autoptr (Clip) clip = clip_new (GST_VIDEO_FORMAT_I420, 78, 76, INTERLACED, __i__ ? FAST : SLOW);
  g_autoptr (Clip) other =
      clip_new (GST_VIDEO_FORMAT_I420, 78, 76, INTERLACED, __i__ ? SLOW : FAST);
  BcLayerOutcome outcomes[N_FRAMES];

  for (int n = ENTRY / 2; n < N_FRAMES; n++) {
    gst_buffer_replace ((GstBuffer **) &clip->sources->pdata[n], other->sources->pdata[n]);
    gst_buffer_replace ((GstBuffer **) &clip->bases->pdata[n], other->bases->pdata[n]);
  }
  clip->reordered = FALSE;
  encode (clip, 1);
  g_ptr_array_unref (decode (clip, clip->bases, outcomes));
  for (int n = 0; n < N_FRAMES; n++) {
    const BcLayerHeader header = parse (clip, n).header;

    g_assert_cmpint (header.fields, ==, n < ENTRY ? __i__ : !__i__);
    g_assert_cmpint (bc_layer_is_predicted (&header.links), ==, n % ENTRY > 0);
    g_assert_cmpint (outcomes[n], ==, BC_LAYER_APPLIED);
  }
}
GST_END_TEST

GST_START_TEST (test_threads_change_no_predicted_byte)
{
  g_autoptr (Clip) clip = clip_new (GST_VIDEO_FORMAT_I420, 200, 130, NULL, SLOW);
  GBytes *alone[N_FRAMES];

  encode (clip, 1);
  for (int i = 0; i < N_FRAMES; i++)
    alone[i] = g_bytes_new (clip->payloads[i]->data, clip->payloads[i]->len);
  encode (clip, 4);
  for (int i = 0; i < N_FRAMES; i++) {
    g_assert_cmpmem (clip->payloads[i]->data, (int) clip->payloads[i]->len,
        g_bytes_get_data (alone[i], NULL), (int) g_bytes_get_size (alone[i]));
    g_bytes_unref (alone[i]);
  }
}
GST_END_TEST

/* As on joining an intra refresh, whose entry points are no IDR pictures: until the next of them
 * the base pictures are not the encoder's. */
GST_START_TEST (test_wrong_base_pictures_stay_and_an_entry_point_starts_anew)
{
  g_autoptr (Clip) clip = clip_for (0);
  g_autoptr (GPtrArray) joined =
      bc_test_shoot (NULL, &clip->info, (BcTestShot){ .scene = 1, .contrast = 30 }, ENTRY - 1);
  BcLayerOutcome outcomes[N_FRAMES];

  clip->reordered = __i__;
  encode (clip, 1);
  for (int n = ENTRY - 1; n < N_FRAMES; n++)
    g_ptr_array_add (joined, gst_buffer_ref (clip->bases->pdata[n]));

  g_autoptr (GPtrArray) whole = decode (clip, clip->bases, outcomes);
  g_autoptr (GPtrArray) late = decode (clip, joined, outcomes);

  for (int n = 0; n < N_FRAMES; n++) {
    g_assert_cmpint (outcomes[n], ==,
        n >= ENTRY           ? BC_LAYER_APPLIED
            : n == ENTRY - 1 ? BC_LAYER_INCOMPLETE
                             : BC_LAYER_WRONG_BASE);
    if (n != ENTRY - 1)
      fail_unless (bc_test_same_picture (
          &clip->info, late->pdata[n], (n < ENTRY ? joined : whole)->pdata[n]));
  }
}
GST_END_TEST

/* Past, future, level and whether it is kept, in display order. */
static const struct {
  BcLayerPrediction prediction;
  int delay;
  const char *links;
} orders[] = {
  { BC_PREDICT_BOTH, 3, "000k 112- 221k 112- 400k 112- 221k 112- 000k 131k 122k 113- 400k " },
  { BC_PREDICT_PAST, 3, "000k 102- 201k 102- 400k 102- 201k 102- 000k 101k 102k 103- 400k " },
  { BC_PREDICT_BOTH, 0, "000k 102- 201k 102- 400k 102- 201k 102- 000k 102- 201k 102- 400k " },
};

GST_START_TEST (test_references_follow_the_base_layers_order)
{
  g_autoptr (GString) text = g_string_new (NULL);
  BcLayerOrder order = { 0 };
  BcLayerLinks links[N_FRAMES];

  for (int i = 0; i < N_FRAMES; i++) {
    const int n = orders[__i__].delay ? hierarchy[i] : i;

    links[n] = bc_layer_order_next (&order,
        &(BcLayerPosition){ n, n % ENTRY == 0, orders[__i__].delay, ENTRY },
        orders[__i__].prediction)
                   .links;
  }
  for (int n = 0; n < N_FRAMES; n++) {
    g_string_append_printf (text, "%d%d%d%c ", links[n].distance[BC_LAYER_PAST],
        links[n].distance[BC_LAYER_FUTURE], links[n].level, links[n].kept ? 'k' : '-');
    g_assert_cmpint (links[n].delay, ==, __i__ == 0 ? 3 : 0);
  }
  g_assert_cmpstr (text->str, ==, orders[__i__].links);
}
GST_END_TEST

static Suite *
layer_prediction_suite (void)
{
  Suite *suite = suite_create ("layer_prediction");
  TCase *cases = tcase_create ("general");

  suite_add_tcase (suite, cases);
  tcase_add_loop_test (
      cases, test_seven_planes_restore_the_zone_in_every_format_and_order, 0, N_CLIPS);
  tcase_add_loop_test (cases, test_prediction_saves_bytes_in_every_format, 0, N_CLIPS);
  tcase_add_loop_test (cases, test_fields_are_woven_until_a_key_frame_is_combed, 0, 2);
  tcase_add_test (cases, test_threads_change_no_predicted_byte);
  tcase_add_loop_test (cases, test_wrong_base_pictures_stay_and_an_entry_point_starts_anew, 0, 2);
  tcase_add_loop_test (
      cases, test_references_follow_the_base_layers_order, 0, G_N_ELEMENTS (orders));
  return suite;
}

GST_CHECK_MAIN (layer_prediction);
