/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The H.264 encoder's rate control and levels. */
#include <math.h>

#include "../common/h264_judge.h"
#include "core/h264/plan/rate_control.h"

static void
assert_buffer_holds (const BcRun *run)
{
  const BcH264Settings *settings = &run->settings;
  double fullness = settings->initial_fullness;
  int number = -1;

  for (guint i = 0; i < run->units->len; i++) {
    const BcRunUnit *unit = &g_array_index (run->units, BcRunUnit, i);

    fullness -= 8.0 * (double) (unit->size + (unit->number == number ? 0 : run->input.overhead));
    fail_unless (fullness >= 0, "unit %u is %.0f bits short", i, -fullness);
    fullness = MIN (
        fullness + settings->bitrate / BC_RUN_FPS / (1 + unit->is_field), settings->buffer_size);
    number = unit->number;
  }
}

/* Down to a buffer of two frames that starts nearly empty, at a rate that noise passes at QP 51. */
GST_START_TEST (test_noise_after_black_keeps_the_buffer)
{
  BcH264Settings settings = bc_run_settings (160, 128);

  settings.interlaced = __i__ & 1;
  settings.rate_mode = __i__ & 2 ? BC_H264_RATE_CBR : BC_H264_RATE_VBR;
  settings.bframes = settings.lookahead = __i__ % 3 ? -1 : 0;
  settings.n_threads = 1 + __i__ % 5;
  settings.bitrate = __i__ & 4 ? 40000 : 400000;
  settings.buffer_size = settings.bitrate * (__i__ & 8 ? 0.08 : 1);
  settings.initial_fullness = MAX (settings.buffer_size / 4, 1200);

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  run->input.overhead = 40;
  bc_run_push (run, BC_CONTENT_NOISE, 2);
  bc_run_push (run, BC_CONTENT_BLACK, 20);
  bc_run_push (run, BC_CONTENT_NOISE, 12);
  bc_run_push (run, BC_CONTENT_GRAPHIC, 4);
  bc_run_pull (run, true);
  assert_buffer_holds (run);
  if (__i__ % 3 == 1)
    bc_run_assert_ffmpeg_agrees (run);
}
GST_END_TEST

GST_START_TEST (test_rate_is_met_without_filler)
{
  BcH264Settings settings = bc_run_settings (128, 96);
  const int seconds = 8;

  settings.interlaced = __i__ & 1;
  settings.rate_mode = __i__ & 2 ? BC_H264_RATE_CBR : BC_H264_RATE_VBR;
  settings.bframes = settings.lookahead = __i__ % 3 ? -1 : 0;
  settings.key_int_max = 30;
  settings.bitrate = settings.buffer_size = 80000 * (1 + __i__);
  settings.initial_fullness = 0.75 * settings.buffer_size;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  run->input.reconstruct = false;
  bc_run_push (run, BC_CONTENT_SCENE, seconds * BC_RUN_FPS);
  bc_run_pull (run, true);
  assert_buffer_holds (run);

  const double share = 8.0 * run->stream->len / seconds / settings.bitrate;
  fail_unless (fabs (share - 1) < 0.05, "%.3f of the rate", share);
}
GST_END_TEST

/* A still costs nothing, which must teach the size model nothing about what follows it. */
GST_START_TEST (test_motion_after_a_still_is_as_good_as_any_other)
{
  static const double buffer_seconds[] = { 0.08, 0.3, 1, 2 };
  BcH264Settings settings = bc_run_settings (160, 128);
  const int n_still = 30, n_first = 12, n_moving = 60;
  const BcTestShot still = { .contrast = 90, .coarseness = 2, .patchy = TRUE };
  BcTestShot moving = still;

  settings.rate_mode = BC_H264_RATE_VBR;
  settings.aq_strength = 1;
  settings.bframes = settings.lookahead = __i__ & 4 ? 0 : -1;
  settings.bitrate = 150000;
  settings.buffer_size = settings.bitrate * buffer_seconds[__i__ % 4];
  settings.initial_fullness = 0.75 * settings.buffer_size;
  moving.speed_x = 1.4;
  moving.noise = 3;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_shoot (run, &still, n_still);
  /* From where it stands. */
  run->time = 0;
  bc_run_shoot (run, &moving, n_moving);
  bc_run_pull (run, true);
  assert_buffer_holds (run);

  const double loss = 10 *
      log10 (bc_run_error (run, n_still, n_first) /
          bc_run_error (run, n_still + n_moving / 2, n_moving / 2));
  fail_unless (loss < 1, "%.1f dB worse", loss);
}
GST_END_TEST

/* As film in a signal of twice its rate. With no look-ahead, the frame at hand is not typical. */
GST_START_TEST (test_repeated_frames_do_not_rock_the_quantiser)
{
  BcH264Settings settings = bc_run_settings (128, 96);
  const int n_frames = 40, n_settling = 16;
  double steps = 0;

  settings.rate_mode = BC_H264_RATE_VBR;
  settings.bframes = settings.lookahead = 0;
  settings.bitrate = settings.buffer_size = 80000;
  settings.initial_fullness = 0.75 * settings.buffer_size;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  for (int i = 0; i < n_frames; i++) {
    run->time = i / 2;
    bc_run_push (run, BC_CONTENT_SCENE, 1);
  }
  assert_buffer_holds (run);

  const BcRunUnit *units = (const BcRunUnit *) run->units->data;
  for (int i = n_settling; i < n_frames; i++)
    steps += fabs (units[i].qp - units[i - 1].qp) / (n_frames - n_settling);
  fail_unless (steps < 2, "%.1f QPs from frame to frame", steps);
}
GST_END_TEST

/* Fine noise costs nothing until the quantiser reaches it, so a forecast for QPs far below those
 * that were tried is far out. */
GST_START_TEST (test_the_quantiser_feels_its_way_down)
{
  BcH264Settings settings = bc_run_settings (128, 96);
  /* The look-ahead, at half the size, overrates what an odd step leaves. */
  const BcTestShot shot = { .contrast = 110, .speed_x = 1, .speed_y = 1, .noise = 3 };
  double fall = 0;

  settings.rate_mode = BC_H264_RATE_VBR;
  settings.bitrate = settings.buffer_size = 100000;
  settings.initial_fullness = 0.75 * settings.buffer_size;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_shoot (run, &shot, 33);
  bc_run_pull (run, true);
  assert_buffer_holds (run);

  const BcRunUnit *units = (const BcRunUnit *) run->units->data;
  for (guint i = 2; i < run->units->len; i++)
    fall = MAX (fall, units[i - 1].qp - units[i].qp);
  fail_unless (fall < 6.5, "it fell by %.1f at once", fall);
}
GST_END_TEST

/* With no look-ahead a cut comes unannounced, so a short buffer must always have room for one. */
GST_START_TEST (test_a_short_buffer_is_ready_for_a_cut)
{
  BcH264Settings settings = bc_run_settings (160, 128);
  const BcTestShot shot = { .contrast = 90, .speed_x = 1.3, .noise = 2, .patchy = TRUE };
  double sum = 0;

  settings.rate_mode = BC_H264_RATE_VBR;
  settings.aq_strength = 1;
  settings.key_int_max = 50;
  settings.bframes = settings.lookahead = 0;
  settings.bitrate = 150000;
  settings.buffer_size = settings.initial_fullness = 0.16 * settings.bitrate;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_shoot (run, &shot, 40);

  double fullness = settings.initial_fullness;
  for (guint i = 0; i < run->units->len; i++) {
    fullness = MIN (settings.buffer_size,
        fullness + settings.bitrate / BC_RUN_FPS - 8.0 * (double) bc_run_bytes (run, (int) i, 1));
    sum += i >= 20 ? fullness / settings.buffer_size : 0;
  }
  fail_unless (sum / 20 > 0.7, "it is %.2f full", sum / 20);
}
GST_END_TEST

/* The rate falls to a fifth, and the buffer with it, while pictures that were planned for the old
 * one are under way. A forced key frame and a drain follow. */
static BcRun *
run_with_falling_rate (bool interlaced, int n_threads)
{
  BcH264Settings settings = bc_run_settings (128, 96);

  settings.interlaced = interlaced;
  settings.n_threads = n_threads;
  settings.rate_mode = BC_H264_RATE_VBR;
  settings.aq_strength = 1;
  settings.bitrate = settings.buffer_size = settings.initial_fullness = 400000;

  BcRun *run = bc_run_new (&settings, 1);
  bc_run_push (run, BC_CONTENT_SCENE, 20);

  const guint n_before = run->units->len;
  bc_h264_encoder_set_buffer (run->encoder, 80000, 80000, 3000);
  bc_run_push (run, BC_CONTENT_SCENE, 5);
  run->input.force_idr = true;
  bc_run_push (run, BC_CONTENT_SCENE, 1);
  run->input.force_idr = false;
  bc_run_push (run, BC_CONTENT_FADE, 5);
  bc_run_pull (run, true);

  g_array_remove_range (run->units, 0, n_before);
  run->settings.bitrate = run->settings.buffer_size = 80000;
  run->settings.initial_fullness = 3000;
  return run;
}

GST_START_TEST (test_pictures_under_way_keep_a_buffer_that_shrinks)
{
  g_autoptr (BcRun) alone = run_with_falling_rate (__i__, 1);
  g_autoptr (BcRun) shared = run_with_falling_rate (__i__, 4);

  assert_buffer_holds (shared);
  assert_equals_uint64_hex (shared->idr_frames, 1 | 1 << 25);
  assert_equals_int (shared->stream->len, alone->stream->len);
  fail_unless (memcmp (shared->stream->data, alone->stream->data, alone->stream->len) == 0);
  bc_run_assert_ffmpeg_agrees (shared);
}
GST_END_TEST

/* Below some QP noise is coded, and sizes leap. B frames that start before that is known would all
 * leap too, and leave those after them to starve. */
GST_START_TEST (test_no_picture_starts_early_while_sizes_may_leap)
{
  static const struct {
    double qp, bits;
    bool can_guess;
  } steps[] = { { 29, 0, true }, { 20, 0, false }, { 20, 1e5, true }, { 20, 0, false },
    { 20, 0, false }, { 20, 0, false }, { 20, 0, true } };
  BcH264Settings settings = bc_run_settings (192, 128);
  const BcH264Plan plan = { .source = &(BcH264Source){ 0 }, .type = BC_H264_SLICE_P, .span = 8 };
  BcH264RateControl control;

  settings.rate_mode = BC_H264_RATE_VBR;
  settings.bitrate = settings.buffer_size = settings.initial_fullness = 1e6;

  const BcH264Sequence sequence = bc_h264_sequence (&settings);

  bc_h264_rate_control_init (&control, &settings, &sequence);
  control.detail_qp = 30;
  for (size_t i = 0; i < G_N_ELEMENTS (steps); i++) {
    control.base_qp = steps[i].qp;
    bc_h264_rate_control_budget (&control, &plan, 0, 0);
    fail_unless (bc_h264_rate_control_can_guess (&control) == steps[i].can_guess, "step %zu", i);
    bc_h264_rate_control_learn (&control, steps[i].qp, steps[i].bits);
    bc_h264_rate_control_spend (&control, steps[i].qp, steps[i].bits);
  }
  bc_h264_rate_control_clear (&control);
}
GST_END_TEST

GST_START_TEST (test_constant_quality_takes_what_it_needs_up_to_the_rate)
{
  static const struct {
    int qp;
    double bitrate;
  } cases[] = { { 26, 2e6 }, { 26, 8e6 }, { 32, 2e6 }, { 26, 3e4 } };
  const int n_frames = 2 * BC_RUN_FPS;
  double errors[4], sizes[4];

  for (int i = 0; i < 4; i++) {
    BcH264Settings settings = bc_run_settings (128, 96);

    settings.rate_mode = BC_H264_RATE_CRF;
    settings.aq_strength = 1;
    settings.qp = cases[i].qp;
    settings.bitrate = settings.buffer_size = settings.initial_fullness = cases[i].bitrate;

    g_autoptr (BcRun) run = bc_run_new (&settings, 1);
    bc_run_push (run, BC_CONTENT_SCENE, n_frames);
    bc_run_pull (run, true);
    assert_buffer_holds (run);
    errors[i] = bc_run_error (run, 0, n_frames);
    sizes[i] = run->stream->len;
  }
  fail_unless (fabs (sizes[1] / sizes[0] - 1) < 0.01 && fabs (errors[1] / errors[0] - 1) < 0.01);
  fail_unless (sizes[2] < 0.7 * sizes[0] && errors[2] > 1.5 * errors[0]);
  fail_unless (sizes[3] < 0.7 * sizes[0] && errors[3] > 1.5 * errors[0]);
}
GST_END_TEST

GST_START_TEST (test_no_picture_passes_its_own_limit)
{
  BcH264Settings settings = bc_run_settings (96, 96);

  settings.interlaced = __i__ & 1;
  settings.rate_mode = __i__ & 2 ? BC_H264_RATE_VBR : BC_H264_RATE_CQP;
  settings.qp = 10;
  settings.bitrate = settings.buffer_size = settings.initial_fullness = 1e7;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  run->input.max_bytes = 3000;
  bc_run_push (run, BC_CONTENT_NOISE, 10);
  bc_run_pull (run, true);
  for (guint i = 0; i < run->units->len; i++)
    fail_unless (g_array_index (run->units, BcRunUnit, i).size <= run->input.max_bytes);
  fail_unless (run->stream->len > run->units->len * run->input.max_bytes / 4);
  bc_run_assert_ffmpeg_agrees (run);
}
GST_END_TEST

/* Table A-1: level 4 has four frame buffers at this size, and level 5 no fields. */
GST_START_TEST (test_b_frames_give_way_to_the_level)
{
  BcH264Settings settings = bc_run_settings (1920, 1080);

  settings.bframes = 15;
  assert_equals_int (bc_h264_sequence (&settings).level_idc, 50);
  settings.max_level_idc = 40;
  assert_equals_int (bc_h264_sequence (&settings).level_idc, 40);
  assert_equals_int (bc_h264_sequence (&settings).bframes, 7);
  settings.max_level_idc = 0;
  settings.interlaced = true;
  assert_equals_int (bc_h264_sequence (&settings).level_idc, 40);
  assert_equals_int (bc_h264_sequence (&settings).bframes, 3);
}
GST_END_TEST

GST_START_TEST (test_b_frames_and_delay_follow_the_preset_and_the_buffer)
{
  BcH264Settings settings = bc_run_settings (640, 360);

  settings.rate_mode = BC_H264_RATE_VBR;
  settings.bitrate = settings.buffer_size = 1e6;
  settings.preset = BC_H264_PRESET_ULTRAFAST;
  assert_equals_int (bc_h264_sequence (&settings).bframes, 3);
  assert_equals_int (bc_h264_sequence (&settings).delay, 7);
  settings.preset = BC_H264_PRESET_MEDIUM;
  assert_equals_int (bc_h264_sequence (&settings).bframes, 7);
  assert_equals_int (bc_h264_sequence (&settings).delay, 24);
  settings.buffer_size = 0.08 * settings.bitrate;
  assert_equals_int (bc_h264_sequence (&settings).bframes, 0);
}
GST_END_TEST

GST_START_TEST (test_broadcast_formats_get_their_usual_levels)
{
  static const struct {
    int width, height, fps;
    bool interlaced;
    int level_idc;
  } formats[] = { { 1920, 1080, 30, true, 40 }, { 1920, 1080, 30, false, 40 },
    { 1920, 1080, 60, false, 42 }, { 1280, 720, 60, false, 32 }, { 720, 576, 25, true, 30 },
    { 720, 488, 25, true, 30 } };

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    BcH264Settings settings = bc_run_settings (formats[i].width, formats[i].height);

    settings.fps_n = formats[i].fps;
    settings.interlaced = formats[i].interlaced;
    assert_equals_int (bc_h264_sequence (&settings).level_idc, formats[i].level_idc);
  }
}
GST_END_TEST

static Suite *
h264_rate_suite (void)
{
  Suite *suite = suite_create ("h264_rate");
  TCase *tcase = tcase_create ("general");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, test_noise_after_black_keeps_the_buffer, 0, 16);
  tcase_add_loop_test (tcase, test_rate_is_met_without_filler, 0, 4);
  tcase_add_loop_test (tcase, test_motion_after_a_still_is_as_good_as_any_other, 0, 8);
  tcase_add_test (tcase, test_repeated_frames_do_not_rock_the_quantiser);
  tcase_add_test (tcase, test_the_quantiser_feels_its_way_down);
  tcase_add_test (tcase, test_a_short_buffer_is_ready_for_a_cut);
  tcase_add_loop_test (tcase, test_pictures_under_way_keep_a_buffer_that_shrinks, 0, 2);
  tcase_add_test (tcase, test_no_picture_starts_early_while_sizes_may_leap);
  tcase_add_test (tcase, test_constant_quality_takes_what_it_needs_up_to_the_rate);
  tcase_add_loop_test (tcase, test_no_picture_passes_its_own_limit, 0, 4);
  tcase_add_test (tcase, test_b_frames_give_way_to_the_level);
  tcase_add_test (tcase, test_b_frames_and_delay_follow_the_preset_and_the_buffer);
  tcase_add_test (tcase, test_broadcast_formats_get_their_usual_levels);
  return suite;
}

GST_CHECK_MAIN (h264_rate);
