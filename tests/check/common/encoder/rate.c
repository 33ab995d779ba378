/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rate and the decoder buffer, over both layers. */
#include <math.h>
#include <string.h>

#include "core/bitstream/sei.h"
#include "core/h264/census/census.h"
#include "core/layer/format.h"
#include "suite.h"

#define WIDTH 192
#define HEIGHT 128
#define ZONE "regions=40,30,100,70"

static int
paint_black (int component, int x, int y, gconstpointer data)
{
  return component == 0 ? 64 : 512;
}

static void
push_black (BcEncoding *encoding, int count)
{
  g_autoptr (GstBuffer) black = bc_test_paint (&encoding->info, 0, paint_black, NULL);

  while (count-- > 0)
    bc_encoding_push (encoding, gst_buffer_copy (black));
}

static double
kbits_a_second (BcEncoding *encoding, guint from, guint to)
{
  return 8e-3 * (double) bc_encoding_bytes (encoding, from, to) * encoding->info.fps_n /
      encoding->info.fps_d / (to - from);
}

static const struct {
  const gchar *caps;
  const gchar *properties;
  int buffer_ms;
} shocks[] = {
  { NULL, "rate-control=cbr", 500 },
  { NULL, "rate-control=vbr n-threads=3", 500 },
  { NULL, "rate-control=cbr enhancement-bitrate=100 speed-preset=superfast", 200 },
  { NULL, "rate-control=vbr enhancement-bitrate=-1 speed-preset=medium", 300 },
  { NULL, "rate-control=cbr enhancement-bitrate=100 bframes=0 lookahead=0 n-threads=2", 100 },
  { NULL, "rate-control=cbr key-int-max=1", 300 },
  { BC_TOP_FIRST ",framerate=30000/1001", "rate-control=cbr enhancement-bitrate=100", 300 },
  { BC_BOTTOM_FIRST, "rate-control=vbr enhancement-bitrate=100 key-int-max=7", 300 },
};

GST_START_TEST (test_noise_after_black_keeps_the_buffer)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (WIDTH, HEIGHT, shocks[__i__].caps,
      "bitrate=401 buffer-ms=%d " ZONE " %s", shocks[__i__].buffer_ms, shocks[__i__].properties);
  g_autoptr (GArray) units = NULL;
  const BcHrdUnit *opening;

  push_black (encoding, 20);
  bc_encoding_push_noise (encoding, 12);
  push_black (encoding, 5);
  bc_encoding_push_noise (encoding, 1);
  bc_encoding_push_scene (encoding, 12, 6);
  units = bc_encoding_finish_conforming (encoding);
  bc_encoding_check_times (encoding, units);

  opening = (BcHrdUnit *) units->data;
  fail_unless (opening->bitrate <= 401000 && opening->bitrate > 401000 - 64);
  fail_unless (
      fabs (opening->buffer_size / opening->bitrate - shocks[__i__].buffer_ms / 1e3) < 1e-3);
  fail_unless_equals_int (opening->constant, strstr (shocks[__i__].properties, "cbr") != NULL);
  fail_unless_equals_int (bc_encoding_stat (encoding, "filler-bytes") > 0, opening->constant);
}
GST_END_TEST

GST_START_TEST (test_the_reference_decoder_notices_faults)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, NULL, "rate-control=cbr bitrate=200 buffer-ms=200 key-int-max=8");
  g_autoptr (GArray) units = NULL;
  const struct {
    guint unit;
    gint64 bits;
    const gchar *words;
  } faults[] = { { 3, 40000, "underflow" }, { 9, -800, "overflow" }, { 3, 80, "initial delay" } };

  push_black (encoding, 16);
  units = bc_encoding_finish_conforming (encoding);
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autofree gchar *complaint = NULL;

    g_array_index (units, BcHrdUnit, faults[i].unit).bits += faults[i].bits;
    complaint = bc_hrd_verify (units);
    fail_unless (complaint && strstr (complaint, faults[i].words), "%s", GST_STR_NULL (complaint));
    g_array_index (units, BcHrdUnit, faults[i].unit).bits -= faults[i].bits;
  }
}
GST_END_TEST

GST_START_TEST (test_the_checker_of_levels_notices_faults)
{
  const BcHrdUnit field = { .bitrate = 25e6,
    .buffer_size = 25e6,
    .tick = 0.02,
    .profile_idc = 100,
    .level_idc = 40,
    .frame_mbs = 8160,
    .dpb_frames = 4,
    .has_fields = TRUE,
    .is_field = TRUE,
    .nal_bytes = 391680,
    .idr_id = -1,
    .ct_type = 1 };
  static const gchar *const words[] = { NULL, "fields", "in store", "VCL", "MinCR allows at unit 0",
    "MinCR allows at unit 1", "idr_pic_id", "clock" };

  for (gsize i = 0; i < G_N_ELEMENTS (words); i++) {
    g_autoptr (GArray) units = g_array_new (FALSE, FALSE, sizeof (BcHrdUnit));
    BcHrdUnit pair[2] = { field, field };
    g_autofree gchar *complaint = NULL;

    pair[1].removal_time = 0.02;
    pair[0].level_idc += i == 1 ? 2 : 0;
    pair[0].dpb_frames += i == 2;
    pair[0].bitrate += i == 3 ? 64 : 0;
    pair[0].nal_bytes += i == 4;
    pair[1].nal_bytes = 471859 + (i == 5);
    pair[0].idr_id = pair[1].idr_id = i == 6 ? 0 : -1;
    pair[1].clock = i == 7 ? 0 : 0.02;
    complaint = bc_level_verify (g_array_append_vals (units, pair, 2));
    fail_unless (words[i] ? complaint && strstr (complaint, words[i]) : !complaint, "%s",
        GST_STR_NULL (complaint));
  }
}
GST_END_TEST

/* The buffer would take far more than MinCR allows: first of the base layer, then of the other. */
GST_START_TEST (test_no_unit_is_larger_than_the_level_allows)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (256, 192, __i__ ? BC_TOP_FIRST : NULL,
      "rate-control=vbr bitrate=4900 speed-preset=superfast bframes=0 %s",
      __i__ ? "enhancement-bitrate=-1 background-planes=7 enhancement-prediction=none" : "");

  bc_encoding_push_noise (encoding, 1);
  push_black (encoding, 2);
  bc_encoding_push_noise (encoding, 1);
  g_array_unref (bc_encoding_finish_conforming (encoding));
  fail_unless (bc_encoding_bytes (encoding, 0, 1) > 15000);
}
GST_END_TEST

GST_START_TEST (test_pictures_with_many_bins_get_zero_words)
{
  static const gchar *const cases[][2] = {
    { NULL, "rate-control=cqp qp=20 ! video/x-h264,profile=main ! identity" },
    { "format=Y42B", "rate-control=cbr bitrate=1500 buffer-ms=400 slices=2" }
  };
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (96, 64, cases[__i__][0], "%s", cases[__i__][1]);
  g_autoptr (BcH264Census) census = bc_h264_census_new ();
  int n_padded = 0;

  bc_encoding_push_noise (encoding, 12);
  bc_encoding_finish (encoding);
  for (guint i = 0; i < 12; i++) {
    BcH264Count count;
    GstMapInfo map;

    fail_unless (gst_buffer_map (encoding->output->pdata[i], &map, GST_MAP_READ));
    bc_h264_census_learn (census, map.data, map.size);
    fail_unless (bc_h264_census_count (census, map.data, map.size, &count));
    fail_unless_equals_int (count.zero_words, 0);
    n_padded += memcmp (map.data + map.size - 3, "\0\0\3", 3) == 0;
    gst_buffer_unmap (encoding->output->pdata[i], &map);
  }
  fail_unless (n_padded > 0);
}
GST_END_TEST

GST_START_TEST (test_idr_pictures_differ_where_sequences_meet)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, NULL, "rate-control=cbr slices=2 key-int-max=1");
  g_autoptr (GPtrArray) frames = NULL;

  for (int i = 0; i < 4; i++) {
    g_object_set (encoding->harness->element, "bitrate", 900 + 50 * i, NULL);
    bc_encoding_push_scene (encoding, 1, 0);
  }
  g_array_unref (bc_encoding_finish_conforming (encoding));
  frames = bc_ffmpeg_decode (bc_test_path ("stream.264"), &encoding->info);
  fail_unless_equals_int (frames->len, 4);
  for (int i = 0; i < 4; i++) {
    g_autoptr (GstBuffer) source = bc_test_scene (&encoding->info, i, 0);

    fail_unless (bc_test_psnr (&encoding->info, source, frames->pdata[i], 0, NULL) > 34);
  }
}
GST_END_TEST

GST_START_TEST (test_the_rate_changes_while_playing)
{
  const guint rates[] = { 300, 900, __i__ == 0 ? 1200 : 151 }, stretch = 40;
  g_autoptr (BcEncoding) encoding = bc_encoding_new (128, 96, __i__ == 2 ? BC_TOP_FIRST : NULL,
      "rate-control=%s buffer-ms=200 " ZONE, __i__ == 0 ? "vbr" : "cbr");
  g_autoptr (GArray) units = NULL;
  g_autoptr (GPtrArray) frames = NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_object_set (encoding->harness->element, "bitrate", rates[i], "enhancement-bitrate",
        i == 1 ? 200 : 0, NULL);
    bc_encoding_push_scene (encoding, (int) stretch, 20);
  }
  units = bc_encoding_finish_conforming (encoding);
  bc_encoding_check_times (encoding, units);
  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    const double rate = kbits_a_second (encoding, i * stretch, (i + 1) * stretch);
    const guint unit = (2 * i + 1) * units->len / (2 * G_N_ELEMENTS (rates));

    fail_unless (fabs (g_array_index (units, BcHrdUnit, unit).bitrate - rates[i] * 1e3) < 64);
    /* The buffer is an eighth of a stretch. */
    fail_unless (rate < 1.13 * rates[i] && rate > (__i__ == 0 ? 0.7 : 0.87) * rates[i],
        "%.0f kbit/s for %u", rate, rates[i]);
  }
  frames = bc_ffmpeg_decode (bc_test_path ("stream.264"), &encoding->info);
  fail_unless_equals_int (frames->len, encoding->n_pushed);
}
GST_END_TEST

/* Each change asks for a key frame of noise from a buffer that the last has drained. */
GST_START_TEST (test_a_restless_rate_keeps_the_buffer)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (WIDTH, HEIGHT, __i__ ? BC_TOP_FIRST : NULL,
      "rate-control=cbr buffer-ms=300 enhancement-bitrate=50 " ZONE);
  g_autoptr (GRand) random = g_rand_new_with_seed (__i__);

  for (int change = 0; change < 16; change++) {
    g_object_set (
        encoding->harness->element, "bitrate", g_rand_int_range (random, 300, 1500), NULL);
    (change % 5 == 4 ? push_black : bc_encoding_push_noise) (
        encoding, g_rand_int_range (random, 1, 5));
  }
  g_array_unref (bc_encoding_finish_conforming (encoding));
}
GST_END_TEST

GST_START_TEST (test_the_buffer_carries_over_new_caps)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (128, 96, BC_TOP_FIRST, "rate-control=cbr bitrate=500 buffer-ms=400");

  bc_encoding_push_scene (encoding, 11, 10);
  bc_encoding_set_format (encoding, 96, 64, "framerate=60000/1001");
  bc_encoding_push_scene (encoding, 11, 10);
  bc_encoding_set_format (encoding, 64, 54, BC_BOTTOM_FIRST ",framerate=30000/1001");
  bc_encoding_push_scene (encoding, 11, 10);
  g_array_unref (bc_encoding_finish_conforming (encoding));
}
GST_END_TEST

GST_START_TEST (test_side_data_counts_against_the_buffer)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (128, 96, NULL, "rate-control=cbr bitrate=150 buffer-ms=300");
  guint8 captions[3 * 93];

  /* Two fifths of the rate. */
  memset (captions, 0xfa, sizeof captions);
  for (int i = 0; i < 50; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 20);

    gst_buffer_add_video_caption_meta (
        frame, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, captions, sizeof captions);
    bc_encoding_push (encoding, frame);
  }
  g_array_unref (bc_encoding_finish_conforming (encoding));
}
GST_END_TEST

/* With seven planes of noise to code, the layer takes all that it is given. */
static BcEncoding *
encode_hungry_layer (const gchar *properties)
{
  BcEncoding *encoding = bc_encoding_new (
      128, 96, NULL, "roi-planes=7 background-planes=7 enhancement-prediction=none %s", properties);
  gsize bytes = 0;

  bc_encoding_push_scene (encoding, 25, 12);
  bc_encoding_finish (encoding);
  for (guint i = 0; i < encoding->output->len; i++)
    bytes += gst_buffer_get_size (encoding->output->pdata[i]);
  fail_unless_equals_int (bc_encoding_stat (encoding, "frames"), 25);
  fail_unless_equals_int (bytes,
      bc_encoding_stat (encoding, "base-bytes") + bc_encoding_stat (encoding, "enhancement-bytes") +
          bc_encoding_stat (encoding, "filler-bytes"));
  return encoding;
}

static void
count_sealed_layer (const BcSeiMessage *message, void *count)
{
  static const guint8 uuid[] = BC_LAYER_UUID;
  g_autofree guint8 *sealed = NULL;

  if (!bc_sei_has_uuid (message, uuid))
    return;
  sealed = g_memdup2 (message->payload, message->size);
  bc_layer_seal (sealed + BC_SEI_UUID_SIZE, message->size - BC_SEI_UUID_SIZE);
  *(int *) count += memcmp (sealed, message->payload, message->size) == 0;
}

/* A receiver cannot check a layer that is shorter than its header says. */
GST_START_TEST (test_a_layer_cut_to_fit_keeps_a_true_checksum)
{
  g_autoptr (BcEncoding) encoding =
      encode_hungry_layer ("enhancement-bitrate=60 rate-control=cqp qp=35");
  g_autofree gchar *stream = NULL;
  gsize size = 0;
  int sealed = 0;

  fail_unless (g_file_get_contents (bc_test_path ("stream.264"), &stream, &size, NULL));
  bc_sei_foreach (BC_H264_BYTE_STREAM, (guint8 *) stream, size, count_sealed_layer, &sealed);
  fail_unless_equals_int (sealed, encoding->n_pushed);
}
GST_END_TEST

GST_START_TEST (test_the_enhancement_keeps_to_its_rate)
{
  g_autoptr (BcEncoding) encoding =
      encode_hungry_layer (__i__ ? "enhancement-bitrate=160 rate-control=cqp qp=35"
                                 : "enhancement-bitrate=160 rate-control=vbr bitrate=300");
  const guint64 bytes = bc_encoding_stat (encoding, "enhancement-bytes");

  fail_unless (bytes <= 160000 / 8 && bytes > 150000 / 8, "%" G_GUINT64_FORMAT " bytes", bytes);
}
GST_END_TEST

GST_START_TEST (test_the_enhancement_takes_what_would_be_filler)
{
  /* The offset keeps the base layer coarse, so that it cannot use its share. */
  const gchar *rate = "rate-control=cbr bitrate=300 buffer-ms=200 regions=0,0,128,96 "
                      "roi-qp-offset=51 enhancement-bitrate=";
  g_autofree gchar *off = g_strconcat (rate, "0", NULL), *on = g_strconcat (rate, "8", NULL);
  g_autoptr (BcEncoding) plain = encode_hungry_layer (off), layered = encode_hungry_layer (on);
  const guint64 filler = bc_encoding_stat (plain, "filler-bytes");

  fail_unless_equals_int (bc_encoding_stat (plain, "enhancement-bytes"), 0);
  fail_unless (filler > 10000, "%" G_GUINT64_FORMAT " bytes of filler", filler);
  fail_unless (bc_encoding_stat (layered, "filler-bytes") < filler / 50);
  fail_unless (bc_encoding_stat (layered, "enhancement-bytes") > filler * 9 / 10);
}
GST_END_TEST

/* Properties, the words of the error, and further caps. */
static const gchar *const impossible[][3] = {
  { "bitrate=500 enhancement-bitrate=500", "enhancement-bitrate=500" },
  { "bitrate=500 buffer-ms=30", "buffer-ms=30" },
  { "bitrate=900000 buffer-ms=9000", "bitrate=900000" },
  { "bitrate=500 max-bitrate=400", "max-bitrate=400" },
  { "slices=5", "slices=5" },
  { "intra-refresh=true key-int-max=1", "intra-refresh" },
  { "bitrate=25000 ! capsfilter caps=\"video/x-h264,level=(string)3.1\"",
      "level 3.2 for bitrate=25000" },
  { "! capsfilter caps=\"video/x-h264,level=4\"", "level=(string)4" },
  { "bitrate=65000", "bitrate=65000 with buffer-ms=1000 in interlaced", BC_TOP_FIRST },
};

GST_START_TEST (test_impossible_settings_are_named)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, impossible[__i__][2], "%s", impossible[__i__][0]);

  fail_if (gst_harness_push (encoding->harness, bc_encoding_next (encoding, 0)) == GST_FLOW_OK);
  fail_unless (bc_test_count_complaints (encoding->harness, impossible[__i__][1]) > 0);
}
GST_END_TEST

GST_START_TEST (test_an_impossible_change_leaves_the_stream_on_air)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, NULL, "rate-control=cbr bitrate=320 enhancement-bitrate=200");
  g_autoptr (GArray) units = NULL;

  bc_encoding_push_scene (encoding, 5, 4);
  g_object_set (encoding->harness->element, "bitrate", 100, NULL);
  bc_encoding_push_scene (encoding, 5, 4);
  bc_encoding_set_format (encoding, 96, 64, NULL);
  bc_encoding_push_scene (encoding, 5, 4);
  fail_unless_equals_int (bc_test_count_warnings (encoding->harness, "bitrate=100"), 1);
  units = bc_encoding_finish_conforming (encoding);
  fail_unless_equals_float (g_array_index (units, BcHrdUnit, units->len - 1).bitrate, 320000);
}
GST_END_TEST

GST_START_TEST (test_a_rate_too_low_for_the_video_is_reported_once)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "bitrate=40 buffer-ms=500");
  guint8 captions[3 * 93];

  /* More than the whole rate. */
  memset (captions, 0xfa, sizeof captions);
  for (int i = 0; i < 40; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 4);

    gst_buffer_add_video_caption_meta (
        frame, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, captions, sizeof captions);
    bc_encoding_push (encoding, frame);
  }
  gst_harness_push_event (encoding->harness, gst_event_new_eos ());
  fail_unless_equals_int (bc_test_count_complaints (encoding->harness, "decoder buffer"), 1);
  bc_encoding_finish (encoding);
}
GST_END_TEST

TCase *
bc_encoder_rate_tests (void)
{
  TCase *tests = tcase_create ("rate");

  tcase_add_loop_test (tests, test_noise_after_black_keeps_the_buffer, 0, G_N_ELEMENTS (shocks));
  tcase_add_test (tests, test_the_reference_decoder_notices_faults);
  tcase_add_test (tests, test_the_checker_of_levels_notices_faults);
  tcase_add_loop_test (tests, test_no_unit_is_larger_than_the_level_allows, 0, 2);
  tcase_add_loop_test (tests, test_pictures_with_many_bins_get_zero_words, 0, 2);
  tcase_add_test (tests, test_idr_pictures_differ_where_sequences_meet);
  tcase_add_loop_test (tests, test_the_rate_changes_while_playing, 0, 3);
  tcase_add_loop_test (tests, test_a_restless_rate_keeps_the_buffer, 0, 2);
  tcase_add_test (tests, test_the_buffer_carries_over_new_caps);
  tcase_add_test (tests, test_side_data_counts_against_the_buffer);
  tcase_add_loop_test (tests, test_the_enhancement_keeps_to_its_rate, 0, 2);
  tcase_add_test (tests, test_a_layer_cut_to_fit_keeps_a_true_checksum);
  tcase_add_test (tests, test_the_enhancement_takes_what_would_be_filler);
  tcase_add_loop_test (tests, test_impossible_settings_are_named, 0, G_N_ELEMENTS (impossible));
  tcase_add_test (tests, test_an_impossible_change_leaves_the_stream_on_air);
  tcase_add_test (tests, test_a_rate_too_low_for_the_video_is_reported_once);
  return tests;
}
