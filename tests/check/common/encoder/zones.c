/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Zones, as a decoder's QP map shows them, and as the enhancement layer restores them. */
#include <math.h>
#include <string.h>

#include "gst/broadcast/gstbcmaskmeta.h"
#include "suite.h"

/* Macroblocks with no residual carry no QP of their own, so the pictures are noisy; but not so
 * noisy that I_PCM wins, which has none either. */
#define NOISE 30

#define COLUMNS 8
#define WIDTH (16 * COLUMNS)

typedef struct {
  int qp[68][COLUMNS];
} QpMap;

/* A row ends its line, with two columns for each QP. Newer versions of ffmpeg add a ruler. */
static gboolean
read_qp_row (const gchar *line, int qp[COLUMNS])
{
  const gchar *digits = line + MAX (strlen (line), 2 * COLUMNS) - 2 * COLUMNS;

  for (int x = 0; x < COLUMNS; x++, digits += 2) {
    if (digits[0] == '\0' || !g_ascii_isdigit (digits[1]))
      return FALSE;
    qp[x] = 10 * MAX (g_ascii_digit_value (digits[0]), 0) + g_ascii_digit_value (digits[1]);
  }
  return TRUE;
}

/* One map for each frame, in display order. The rows of an interlaced frame's map belong to its
 * fields in turn. */
static GArray *
read_stream_maps (const gchar *path, int rows, guint n_frames)
{
  g_auto (GStrv) lines =
      bc_tool_lines ("ffmpeg -nostats -v repeat+debug -threads 1 -debug qp -i %s -f null -", path);
  GArray *maps = g_array_new (FALSE, FALSE, sizeof (QpMap));

  for (GStrv line = lines; *line; line++) {
    GStrv row = line + 1;
    QpMap map;

    if (!strstr (*line, "New frame, type"))
      continue;
    for (int y = 0; y < rows; row++) {
      if (*row == NULL) {
        ck_abort_msg ("a QP map is cut short");
        break;
      }
      y += read_qp_row (*row, map.qp[y]);
    }
    g_array_append_val (maps, map);
  }
  /* ffmpeg decodes some frames twice: first to learn the format. */
  fail_unless (maps->len >= n_frames);
  return g_array_remove_range (maps, 0, maps->len - n_frames);
}

static GArray *
read_qp_maps (BcEncoding *encoding)
{
  return read_stream_maps (
      bc_encoding_finish (encoding), (encoding->info.height + 15) / 16, encoding->n_pushed);
}

/* Of a row, the mean QP of the right half less that of the left, over some frames. Comparing
 * within the row leaves out what rate control does from row to row. */
static double
right_less_left (GArray *maps, guint from, guint to, int row)
{
  double sum = 0;

  for (guint i = from; i < to; i++) {
    for (int x = 0; x < COLUMNS; x++)
      sum += (x < COLUMNS / 2 ? -1 : 1) * g_array_index (maps, QpMap, i).qp[row][x];
  }
  return 2 * sum / COLUMNS / (to - from);
}

static void
assert_offset (GArray *maps, guint from, guint to, int row, double expected, double tolerance)
{
  const double offset = right_less_left (maps, from, to, row);

  fail_unless (fabs (offset - expected) <= tolerance,
      "frame %u on: row %d has an offset of %.1f, not %.1f", from, row, offset, expected);
}

GST_START_TEST (test_zones_show_in_every_mode_and_preset)
{
  static const gchar *const modes[] = { "cqp", "vbr", "cbr" };
  static const gchar *const presets[] = { "superfast", "veryfast", "medium" };
  const guint n_streams = 2 * G_N_ELEMENTS (presets), length = 9;
  /* Under a bit rate, the encoders add offsets of their own, by the picture's content. */
  const double tolerance = __i__ == 0 ? 0.3 : 2.5;
  g_autoptr (GPtrArray) joined = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  g_autoptr (GArray) maps = NULL;

  for (guint i = 0; i < n_streams; i++) {
    g_autoptr (BcEncoding) encoding = bc_encoding_new (WIDTH, 96, NULL,
        "rate-control=%s speed-preset=%s %s qp=26 bitrate=1200 regions=64,32,64,32", modes[__i__],
        presets[i / 2], i % 2 ? "lookahead=6" : "bframes=0 lookahead=0");

    bc_encoding_push_scene (encoding, (int) length, NOISE);
    bc_encoding_finish (encoding);
    for (guint n = 0; n < length; n++)
      g_ptr_array_add (joined, gst_buffer_ref (encoding->output->pdata[n]));
  }
  maps = read_stream_maps (bc_test_save ("joined.264", joined), 6, joined->len);
  for (guint from = 0; from < joined->len; from += length) {
    for (int row = 0; row < 6; row++)
      assert_offset (maps, from, from + length, row, row / 2 == 1 ? -6 : 0, tolerance);
  }
}
GST_END_TEST

GST_START_TEST (test_zones_reach_both_fields_down_to_the_last_row)
{
  /* The second zone is the last eight lines, half of a macroblock row. */
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (WIDTH, 1080, __i__ ? BC_BOTTOM_FIRST : BC_TOP_FIRST,
          "rate-control=cqp qp=26 regions=\"64,512,64,64;64,1072,64,8\"");
  g_autoptr (GArray) maps = NULL;

  bc_encoding_push_scene (encoding, 4, NOISE);
  maps = read_qp_maps (encoding);
  for (int row = 0; row < 68; row++)
    assert_offset (maps, 0, 4, row, (row >= 32 && row < 36) || row >= 66 ? -6 : 0, 0.3);
}
GST_END_TEST

static void
add_mask (GstBuffer *frame, int height)
{
  GstBuffer *mask = gst_buffer_new_allocate (NULL, (gsize) WIDTH * height, NULL);

  gst_buffer_memset (mask, 0, 0, -1);
  for (int y = 48; y < 64; y++)
    gst_buffer_memset (mask, y * WIDTH + 64, 255, 64);
  gst_buffer_add_video_meta (mask, 0, GST_VIDEO_FORMAT_GRAY8, WIDTH, height);
  gst_buffer_add_bc_mask_meta (frame, mask, WIDTH, height);
  gst_buffer_unref (mask);
}

GST_START_TEST (test_zones_come_from_every_source_and_stay_with_their_frame)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (
      WIDTH, 80, NULL, "rate-control=cqp qp=28 roi-qp-offset=-8 regions=64,0,64,16,0.5");
  g_autoptr (GArray) maps = NULL;

  for (int i = 0; i < 10; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, NOISE);

    if (i == 6)
      g_object_set (encoding->harness->element, "regions", "64,64,64,16", NULL);
    if (i % 2) {
      gst_buffer_add_video_region_of_interest_meta (frame, "face", 64, 16, 64, 16);
      gst_video_region_of_interest_meta_add_param (
          gst_buffer_add_video_region_of_interest_meta (frame, "logo", 64, 32, 64, 16),
          gst_structure_new ("roi/vaapi", "delta-qp", G_TYPE_INT, -11, NULL));
    }
    if (i % 3 == 0)
      add_mask (frame, 80);
    bc_encoding_push (encoding, frame);
  }
  maps = read_qp_maps (encoding);
  for (guint i = 0; i < 10; i++) {
    const int expected[] = { i < 6 ? -4 : 0, i % 2 ? -8 : 0, i % 2 ? -11 : 0, i % 3 ? 0 : -8,
      i < 6 ? 0 : -8 };

    for (int row = 0; row < 5; row++)
      assert_offset (maps, i, i + 1, row, expected[row], 0);
  }
}
GST_END_TEST

GST_START_TEST (test_qp_is_that_of_the_background_in_p_pictures)
{
  static const int qps[] = { 0, 17, 36 };
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (WIDTH, 32, NULL, "rate-control=cqp qp=%d bframes=0", qps[__i__]);
  g_autoptr (GArray) maps = NULL;

  bc_encoding_push_scene (encoding, 3, 12);
  maps = read_qp_maps (encoding);
  fail_unless (g_array_index (maps, QpMap, 0).qp[0][0] <= MAX (qps[__i__] - 1, 0));
  fail_unless_equals_int (g_array_index (maps, QpMap, 2).qp[0][0], qps[__i__]);
}
GST_END_TEST

static const struct {
  const gchar *caps;
  int height;
  const gchar *properties;
} layered[] = {
  { NULL, 96, "n-threads=1" },
  { "format=NV12", 90, "n-threads=3" },
  { "format=YV12", 96, "n-threads=3 bframes=0 lookahead=0" },
  { BC_TOP_FIRST, 96, "speed-preset=superfast" },
  { BC_BOTTOM_FIRST, 86, "speed-preset=medium" },
  { BC_BOTTOM_FIRST ",format=NV12", 86, "n-threads=2 bframes=0 lookahead=0" },
};

/* Seven planes restore the source only if the encoder's reconstruction is the decoder's. */
GST_START_TEST (test_the_layer_restores_the_zone)
{
  const int height = layered[__i__].height;
  g_autoptr (BcEncoding) encoding = bc_encoding_new (WIDTH, height, layered[__i__].caps,
      "rate-control=cqp qp=38 enhancement-bitrate=-1 roi-planes=7 regions=52,20,76,80 %s ! "
      "h264parse ! roidec ! videoconvert ! capsfilter caps=video/x-raw,format=I420",
      layered[__i__].properties);
  const GstVideoRectangle zone = { 56, 24, 72, height - 24 }, background = { 0, 0, 40, height };
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo coded, source = encoding->info;

  bc_encoding_push_scene (encoding, 9, 8);
  bc_encoding_finish (encoding);
  caps = gst_pad_get_current_caps (encoding->harness->sinkpad);
  fail_unless (gst_video_info_from_caps (&coded, caps));
  fail_unless_equals_int (coded.height, height == 86 ? 88 : height);
  for (int i = 0; i < 9; i++) {
    g_autoptr (GstBuffer) frame = bc_test_scene (&source, i, 8);
    g_autofree guint16 *sent = bc_test_unpack (&source, frame);
    g_autofree guint16 *received = bc_test_unpack (&coded, encoding->output->pdata[i]);
    int worst[2] = { 0, 0 };

    for (int n = 0; n < 4 * WIDTH * height; n++) {
      const int x = n / 4 % WIDTH, y = n / 4 / WIDTH, error = abs (sent[n] - received[n]) >> 8;

      if (x >= zone.x && y >= zone.y)
        worst[0] = MAX (worst[0], error);
      else if (x < background.w)
        worst[1] = MAX (worst[1], error);
    }
    fail_unless (worst[0] <= 3 && worst[1] > 8, "frame %d is off by %d in the zone and %d outside",
        i, worst[0], worst[1]);
  }
}
GST_END_TEST

GST_START_TEST (test_malformed_regions_are_quoted)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "regions=1,2,three,4");

  fail_unless_equals_int (
      gst_harness_push (encoding->harness, bc_encoding_next (encoding, 0)), GST_FLOW_ERROR);
  fail_unless_equals_int (bc_test_count_complaints (encoding->harness, "three"), 1);
}
GST_END_TEST

TCase *
bc_encoder_zone_tests (void)
{
  TCase *tests = tcase_create ("zones");

  tcase_add_loop_test (tests, test_zones_show_in_every_mode_and_preset, 0, 3);
  tcase_add_loop_test (tests, test_zones_reach_both_fields_down_to_the_last_row, 0, 2);
  tcase_add_test (tests, test_zones_come_from_every_source_and_stay_with_their_frame);
  tcase_add_loop_test (tests, test_qp_is_that_of_the_background_in_p_pictures, 0, 3);
  tcase_add_loop_test (tests, test_the_layer_restores_the_zone, 0, G_N_ELEMENTS (layered));
  tcase_add_test (tests, test_malformed_regions_are_quoted);
  return tests;
}
