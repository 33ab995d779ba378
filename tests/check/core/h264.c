/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The H.264 encoder against decoders that share no code with it. */
#include <math.h>

#include "../common/h264_judge.h"
#include "../common/h264_sweep.h"
#include "core/bitstream/nal.h"

#define N_SEEDS 60

GST_START_TEST (test_reconstruction_equals_ffmpegs_decode)
{
  const BcH264Settings settings = bc_sweep_settings (__i__);
  g_autoptr (BcRun) run = bc_sweep_run (&settings, __i__);

  bc_run_assert_ffmpeg_agrees (run);
}
GST_END_TEST

GST_START_TEST (test_frames_and_fields_mix_without_complaint_from_ffmpegs_threads)
{
  BcH264Settings settings = bc_run_settings (96, 96);
  int n_fields = 0;

  settings.interlaced = true;
  settings.n_slices = 1 + __i__ / 2;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);

  run->input.scan = __i__ & 1 ? BC_SCAN_BOTTOM_FIRST : BC_SCAN_TOP_FIRST;
  bc_run_push (run, BC_CONTENT_STILL, 10);
  bc_run_push (run, BC_CONTENT_FAST, 10);
  bc_run_pull (run, true);
  for (guint i = 0; i < run->units->len; i++)
    n_fields += g_array_index (run->units, BcRunUnit, i).is_field;
  /* The last of all is always a frame. */
  assert_equals_int (n_fields, 18);
  g_bytes_unref (bc_test_command (
      "ffmpeg -nostdin -v error -xerror -threads 4 -i %s -f rawvideo -", bc_run_save (run)));
}
GST_END_TEST

static GBytes *
decode_with_openh264 (const BcRun *run)
{
  gchar *decoded;
  gsize size;

  g_ptr_array_unref (
      bc_test_run ("filesrc location=%s ! h264parse ! openh264dec ! filesink location=%s",
          bc_run_save (run), bc_test_path ("decoded.yuv")));
  fail_unless (g_file_get_contents (bc_test_path ("decoded.yuv"), &decoded, &size, NULL));
  return g_bytes_new_take (decoded, size);
}

GST_START_TEST (test_openh264_agrees_on_i_and_p_frames)
{
  BcH264Settings settings = bc_sweep_settings (2 * __i__);

  settings.depth = 8;
  settings.subsampling = BC_CHROMA_420;
  /* GStreamer pads the rows of other widths. */
  settings.width = bc_round_up (settings.width, 8);
  settings.bframes = 0;

  g_autoptr (BcRun) run = bc_sweep_run (&settings, 2 * __i__);
  g_autoptr (GBytes) decoded = decode_with_openh264 (run);
  bc_assert_same_bytes (run->reconstruction, g_bytes_get_data (decoded, NULL),
      g_bytes_get_size (decoded), "OpenH264's decode");
}
GST_END_TEST

/* OpenH264 2.3 gets a rare B macroblock wrong, and the order of frames next to an IDR frame,
 * whoever made the stream. So this takes one long group, and allows for a little error. */
GST_START_TEST (test_openh264_decodes_b_frames)
{
  BcH264Settings settings = bc_run_settings (176, 144);
  const size_t frame_size = 176 * 144 * 3 / 2;

  settings.bframes = 2 * __i__ - 1;
  settings.preset = __i__ % 3;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_push (run, BC_CONTENT_SCENE, 73);
  bc_run_pull (run, true);

  g_autoptr (GBytes) decoded = decode_with_openh264 (run);
  assert_equals_int (g_bytes_get_size (decoded), run->reconstruction->len);
  for (size_t at = 0; at < run->reconstruction->len; at += frame_size)
    fail_unless (bc_mean_squared_error ((const uint8_t *) g_bytes_get_data (decoded, NULL) + at,
                     run->reconstruction->data + at, frame_size) < 2,
        "frame %zu differs", at / frame_size);
}
GST_END_TEST

GST_START_TEST (test_stream_depends_on_neither_threads_nor_kernels_nor_lead)
{
  BcH264Settings settings = bc_sweep_settings (6 + __i__);

  settings.n_threads = 1;
  bc_cpu_restrict (BC_CPU_C);
  g_autoptr (BcRun) plain = bc_sweep_run (&settings, __i__);

  settings.n_threads = 2 + __i__ % 5;
  bc_cpu_restrict (BC_CPU_ALL);
  settings.preselect_lead = !settings.preselect_lead;
  g_autoptr (BcRun) fast = bc_sweep_run (&settings, __i__);

  bc_assert_same_bytes (plain->stream, fast->stream->data, fast->stream->len, "the stream");
}
GST_END_TEST

GST_START_TEST (test_stream_is_the_same_without_reconstruction)
{
  const BcH264Settings settings = bc_run_settings (96, 64);
  g_autoptr (BcRun) with = bc_run_new (&settings, 1), without = bc_run_new (&settings, 1);

  without->input.reconstruct = false;
  bc_run_push (with, BC_CONTENT_SCENE, 20);
  bc_run_push (without, BC_CONTENT_SCENE, 20);
  bc_run_pull (with, true);
  bc_run_pull (without, true);
  bc_assert_same_bytes (with->stream, without->stream->data, without->stream->len, "the stream");
}
GST_END_TEST

/* Agreeing with a decoder says nothing of resembling the source. A uniform quantiser's error is a
 * twelfth of its step squared; a dead zone adds some. */
GST_START_TEST (test_error_follows_the_quantiser)
{
  BcH264Settings settings = bc_run_settings (112, 80);

  settings.bframes = settings.lookahead = 0;
  settings.interlaced = __i__ & 1;
  settings.preselect_cost = __i__ % 3;
  settings.qp = 10 + 5 * __i__;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  const double step = exp2 ((settings.qp - 4) / 6.0);
  for (int i = 0; i < 9; i++) {
    bc_run_push (run, i < 3 ? BC_CONTENT_SCENE : i < 6 ? BC_CONTENT_NOISE : BC_CONTENT_FAST, 1);
    assert_equals_int (run->n_pulled, i + 1);
    fail_unless (bc_run_error (run, i, 1) < 2.5 * step * step / 12,
        "frame %d: error %.1f at step %.1f", i, bc_run_error (run, i, 1), step);
  }
}
GST_END_TEST

GST_START_TEST (test_a_qp_means_the_same_in_every_format)
{
  double errors[4];

  for (int i = 0; i < 4; i++) {
    BcH264Settings settings = bc_run_settings (96, 64);

    settings.qp = 22 + 12 * __i__;
    settings.depth = i & 1 ? 10 : 8;
    settings.subsampling = i & 2 ? BC_CHROMA_422 : BC_CHROMA_420;

    g_autoptr (BcRun) run = bc_run_new (&settings, 1);
    bc_run_push (run, BC_CONTENT_SCENE, 9);
    bc_run_pull (run, true);
    errors[i] = bc_run_error (run, 0, 9);
    fail_unless (
        fabs (10 * log10 (errors[i] / errors[0])) < 0.6, "%.2f and %.2f", errors[0], errors[i]);
  }
}
GST_END_TEST

/* The picture moves up, so that what is refreshed would like to predict from what is not yet. */
GST_START_TEST (test_a_late_receiver_is_exact_after_one_wave_of_intra_refresh)
{
  const int period = 10, n_frames = 3 * period;
  BcH264Settings settings = bc_run_settings (96, 160);
  size_t start = 0;
  guint unit = 1;

  settings.interlaced = __i__ & 1;
  settings.n_slices = __i__ & 2 ? 3 : 1;
  settings.intra_refresh = true;
  settings.key_int_max = period;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_shoot (run,
      &(BcTestShot){ .contrast = 80, .speed_x = 5, .speed_y = -7.3, .noise = 2, .coarseness = 2 },
      n_frames);
  bc_run_pull (run, true);
  assert_equals_uint64_hex (run->idr_frames, 1);
  do
    start += g_array_index (run->units, BcRunUnit, unit - 1).size;
  while (!g_array_index (run->units, BcRunUnit, unit++).is_entry_point);
  g_byte_array_remove_range (run->stream, 0, start);

  const size_t exact = period * bc_run_frame_bytes (run);
  g_autoptr (GBytes) decoded = bc_test_command (
      "ffmpeg -nostdin -v quiet -flags2 +showall -f h264 -i %s -fps_mode passthrough -f rawvideo -",
      bc_run_save (run));
  const uint8_t *late = g_bytes_get_data (decoded, NULL), *whole = run->reconstruction->data;

  assert_equals_uint64 (g_bytes_get_size (decoded), 2 * exact);
  fail_if (memcmp (late, whole + exact, exact) == 0);
  fail_unless (memcmp (late + exact, whole + 2 * exact, exact) == 0);
}
GST_END_TEST

GST_START_TEST (test_motion_is_found)
{
  BcH264Settings settings = bc_run_settings (192, 144);
  size_t sizes[2];

  settings.preset = __i__;
  for (int i = 0; i < 2; i++) {
    settings.key_int_max = i ? 100 : 1;

    g_autoptr (BcRun) run = bc_run_new (&settings, 1);
    bc_run_push (run, BC_CONTENT_SCENE, 17);
    bc_run_pull (run, true);
    sizes[i] = run->stream->len;
  }
  fail_unless (sizes[1] * 3 < sizes[0], "%zu bytes with motion, %zu without", sizes[1], sizes[0]);
}
GST_END_TEST

static BcRun *
code_noise (int size, int qp, int n_frames)
{
  BcH264Settings settings = bc_run_settings (size, size);
  BcRun *run;

  settings.qp = qp;
  settings.bframes = 1;
  run = bc_run_new (&settings, 1);
  bc_run_push (run, BC_CONTENT_NOISE, n_frames);
  bc_run_pull (run, true);
  bc_run_assert_ffmpeg_agrees (run);
  return run;
}

/* Sixteen macroblocks show their mean with neighbours, and a picture of one its own size. */
GST_START_TEST (test_no_macroblock_passes_3200_bits)
{
  const size_t most_header_bytes = 10;
  g_autoptr (BcRun) many = code_noise (64, 3 * __i__, 5), one = code_noise (16, 3 * __i__, 20);
  BcNalReader reader;
  BcNal nal;

  for (guint i = 0; i < many->units->len; i++)
    fail_unless (g_array_index (many->units, BcRunUnit, i).size <= 16 * 3200 / 8);
  bc_nal_reader_init (&reader, BC_H264_BYTE_STREAM, one->stream->data, one->stream->len);
  while (bc_nal_reader_next (&reader, &nal))
    fail_unless (nal.size <= most_header_bytes + 3200 / 8, "%zu bytes", nal.size);
}
GST_END_TEST

GST_START_TEST (test_frames_still_held_are_dropped_safely)
{
  BcH264Settings settings = bc_run_settings (160, 128);

  settings.n_threads = 3;
  for (int n_frames = 0; n_frames < 14; n_frames++) {
    g_autoptr (BcRun) run = bc_run_new (&settings, 1);

    bc_run_push (run, BC_CONTENT_SCENE, n_frames);
  }
}
GST_END_TEST

static Suite *
h264_suite (void)
{
  Suite *suite = suite_create ("h264");
  TCase *tcase = tcase_create ("general");
  /* BC_H264_SEEDS=2000 makes a longer sweep. */
  const gchar *n_seeds = g_getenv ("BC_H264_SEEDS");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, test_reconstruction_equals_ffmpegs_decode, 0,
      n_seeds ? (int) g_ascii_strtoll (n_seeds, NULL, 10) : N_SEEDS);
  tcase_add_loop_test (
      tcase, test_frames_and_fields_mix_without_complaint_from_ffmpegs_threads, 0, 4);
  tcase_add_loop_test (tcase, test_openh264_agrees_on_i_and_p_frames, 0, 12);
  tcase_add_loop_test (tcase, test_openh264_decodes_b_frames, 0, 4);
  tcase_add_loop_test (tcase, test_stream_depends_on_neither_threads_nor_kernels_nor_lead, 0, 10);
  tcase_add_test (tcase, test_stream_is_the_same_without_reconstruction);
  tcase_add_loop_test (tcase, test_error_follows_the_quantiser, 0, 6);
  tcase_add_loop_test (tcase, test_a_qp_means_the_same_in_every_format, 0, 2);
  tcase_add_loop_test (tcase, test_a_late_receiver_is_exact_after_one_wave_of_intra_refresh, 0, 4);
  tcase_add_loop_test (tcase, test_motion_is_found, 0, 4);
  tcase_add_loop_test (tcase, test_no_macroblock_passes_3200_bits, 0, 4);
  tcase_add_test (tcase, test_frames_still_held_are_dropped_safely);
  return suite;
}

BC_TEST_MAIN_NEEDING (h264, "h264parse openh264dec")
