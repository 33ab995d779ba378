/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the H.264 encoder plans for what a programme brings: cuts, fades, film and gradients. */
#include <math.h>

#include "../common/h264_judge.h"

static const BcTestShot street = {
  .contrast = 60, .speed_x = 1.3, .speed_y = 0.4, .noise = 2, .coarseness = 2
};

GST_START_TEST (test_cuts_start_groups_but_noise_does_not)
{
  BcH264Settings settings = bc_run_settings (192, 128);

  settings.interlaced = __i__;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_push (run, BC_CONTENT_BLACK, 12);
  bc_run_push (run, BC_CONTENT_SCENE, 13);
  bc_run_push (run, BC_CONTENT_NOISE, 12);
  bc_run_pull (run, true);
  assert_equals_uint64_hex (run->idr_frames, 1 << 0 | 1 << 12 | 1 << 25);
}
GST_END_TEST

GST_START_TEST (test_a_flash_or_a_change_of_tint_is_no_cut)
{
  const BcH264Settings settings = bc_run_settings (192, 128);
  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  BcTestShot changed = street;

  *(__i__ ? &changed.tint : &changed.brightness) = 50;
  bc_run_shoot (run, &street, 16);
  bc_run_shoot (run, &changed, __i__ ? 8 : 1);
  bc_run_shoot (run, &street, 8);
  bc_run_pull (run, true);
  assert_equals_uint64_hex (run->idr_frames, 1);
}
GST_END_TEST

static guint64
key_frames_with_cuts_at_5_and_23 (bool scene_cut)
{
  static const int lengths[] = { 5, 18, 40 };
  BcH264Settings settings = bc_run_settings (128, 96);
  BcTestShot shot = street;

  settings.key_int_max = 30;
  settings.scene_cut = scene_cut;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  for (shot.scene = 0; shot.scene < 3; shot.scene++)
    bc_run_shoot (run, &shot, lengths[shot.scene]);
  bc_run_pull (run, true);
  return run->idr_frames;
}

GST_START_TEST (test_key_frames_keep_their_distance_or_their_grid)
{
  assert_equals_uint64_hex (key_frames_with_cuts_at_5_and_23 (true), 1 | 1 << 23 | 1ULL << 53);
  assert_equals_uint64_hex (key_frames_with_cuts_at_5_and_23 (false), 1 | 1 << 30 | 1ULL << 60);
}
GST_END_TEST

/* Without weights every block needs a new level, which takes 1.6 to 4.7 times the bytes. */
GST_START_TEST (test_a_fade_costs_little_more_than_steady_light)
{
  BcH264Settings settings = bc_run_settings (160, 128);
  BcTestShot shot = street;
  size_t sizes[2];

  settings.bframes = __i__ & 1 ? -1 : 0;
  settings.interlaced = __i__ & 2;
  shot.speed_x = 4;
  for (int i = 0; i < 2; i++) {
    g_autoptr (BcRun) run = bc_run_new (&settings, 1);

    shot.fade = -3 * i;
    bc_run_shoot (run, &shot, 17);
    bc_run_pull (run, true);
    sizes[i] = bc_run_bytes (run, 1, 16);
  }
  fail_unless (sizes[1] < (settings.bframes ? 1.8 : 1.3) * sizes[0], "%zu bytes, and %zu in a fade",
      sizes[0], sizes[1]);
}
GST_END_TEST

GST_START_TEST (test_film_in_an_interlaced_signal_is_coded_as_frames)
{
  BcH264Settings settings = bc_run_settings (256, 192);
  size_t sizes[2];

  for (int i = 0; i < 2; i++) {
    settings.interlaced = i;

    g_autoptr (BcRun) run = bc_run_new (&settings, 1);
    run->is_film = true;
    bc_run_push (run, BC_CONTENT_SCENE, 17);
    bc_run_pull (run, true);
    assert_equals_int (run->units->len, 17);
    sizes[i] = run->stream->len;
  }
  fail_unless (sizes[1] < 1.06 * sizes[0], "%zu bytes, and %zu as interlaced", sizes[0], sizes[1]);
}
GST_END_TEST

/* They look combed, and make a field almost as unlike its own frame's other as the one before. */
GST_START_TEST (test_fine_lines_do_not_make_film_pass_for_video)
{
  BcH264Settings settings = bc_run_settings (256, 192);
  const BcTestShot shot = { .contrast = 90, .speed_x = 1.5, .lines = 60 };
  const int n_frames = 6;

  settings.interlaced = true;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  run->is_film = __i__;
  bc_run_shoot (run, &shot, n_frames);
  bc_run_pull (run, true);
  /* The first frame has nothing to go by, and the last is never two fields. */
  assert_equals_int (run->units->len, run->is_film ? n_frames + 1 : 2 * n_frames - 1);
}
GST_END_TEST

/* In dB, for an intra frame. */
static double
gain_from_adapting (const BcTestShot *shot, bool tune_psnr, int zone_offset)
{
  BcH264Settings settings = bc_run_settings (128, 96);
  int8_t zones[8 * 6];
  double errors[2];

  memset (zones, zone_offset, sizeof zones);
  settings.qp = 34;
  settings.key_int_max = 1;
  settings.tune_psnr = tune_psnr;
  for (int i = 0; i < 2; i++) {
    settings.aq_strength = i;

    g_autoptr (BcRun) run = bc_run_new (&settings, 1);
    run->input.qp_offsets = i ? zones : NULL;
    bc_run_shoot (run, shot, 1);
    bc_run_pull (run, true);
    errors[i] = bc_run_error (run, 0, 1);
  }
  return 10 * log10 (errors[0] / errors[1]);
}

GST_START_TEST (test_the_quantiser_moves_bits_from_texture_to_dark_gradients)
{
  const BcTestShot dusk = { .contrast = 12, .coarseness = 8, .brightness = -95 };
  const BcTestShot gravel = { .contrast = 110, .coarseness = 1 };
  const double on_dusk = gain_from_adapting (&dusk, false, 0),
               on_gravel = gain_from_adapting (&gravel, false, 0);

  fail_unless (on_dusk > gain_from_adapting (&dusk, true, 0) + 4, "%.1f dB", on_dusk);
  fail_unless (on_gravel < gain_from_adapting (&gravel, true, 0) - 1, "%.1f dB", on_gravel);
  fail_unless (gain_from_adapting (&gravel, false, -6) > on_gravel + 3);
}
GST_END_TEST

/* All that follows predicts from a still picture, and nothing from noise. */
GST_START_TEST (test_a_key_frame_is_finer_the_more_is_inherited_from_it)
{
  BcH264Settings settings = bc_run_settings (128, 96);
  double errors[2];

  settings.aq_strength = 1;
  settings.lookahead = 12;
  settings.scene_cut = false;
  for (int i = 0; i < 2; i++) {
    g_autoptr (BcRun) run = bc_run_new (&settings, 1);

    bc_run_push (run, BC_CONTENT_STILL, 1);
    bc_run_push (run, i ? BC_CONTENT_NOISE : BC_CONTENT_STILL, 14);
    bc_run_pull (run, true);
    errors[i] = bc_run_error (run, 0, 1);
  }
  fail_unless (3 * errors[0] < errors[1], "%.1f and %.1f", errors[0], errors[1]);
}
GST_END_TEST

/* Only the letters that come in at the edge are new. */
GST_START_TEST (test_a_ticker_is_followed)
{
  static const int speeds[] = { 4, 7, 12 };
  const BcH264Settings settings = bc_run_settings (320, 128);
  const BcTestShot shot = { .contrast = 90, .ticker = speeds[__i__] };
  g_autoptr (BcRun) run = bc_run_new (&settings, 1);

  bc_run_shoot (run, &shot, 9);
  bc_run_pull (run, true);

  const double share = (double) bc_run_bytes (run, 1, 8) / (double) bc_run_bytes (run, 0, 1);
  fail_unless (share < 0.75, "%.2f of the key frame's bytes", share);
}
GST_END_TEST

GST_START_TEST (test_quality_does_not_sag_before_a_key_frame_or_the_end)
{
  BcH264Settings settings = bc_run_settings (128, 96);
  const BcTestShot shot = { .contrast = 90, .speed_x = 1.3, .zoom = 0.004, .patchy = TRUE };

  settings.aq_strength = 1;
  settings.key_int_max = __i__ ? 96 : 48;
  settings.bframes = 0;
  settings.lookahead = __i__ ? 12 : 0;

  g_autoptr (BcRun) run = bc_run_new (&settings, 1);
  bc_run_shoot (run, &shot, 48);
  bc_run_pull (run, true);

  const double loss = 10 * log10 (bc_run_error (run, 47, 1) / bc_run_error (run, 20, 8));
  fail_unless (loss < (__i__ ? 2 : 1.5), "%.1f dB worse", loss);
}
GST_END_TEST

static Suite *
h264_programme_suite (void)
{
  Suite *suite = suite_create ("h264_programme");
  TCase *tcase = tcase_create ("general");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, test_cuts_start_groups_but_noise_does_not, 0, 2);
  tcase_add_loop_test (tcase, test_a_flash_or_a_change_of_tint_is_no_cut, 0, 2);
  tcase_add_test (tcase, test_key_frames_keep_their_distance_or_their_grid);
  tcase_add_loop_test (tcase, test_a_fade_costs_little_more_than_steady_light, 0, 4);
  tcase_add_test (tcase, test_film_in_an_interlaced_signal_is_coded_as_frames);
  tcase_add_loop_test (tcase, test_fine_lines_do_not_make_film_pass_for_video, 0, 2);
  tcase_add_test (tcase, test_the_quantiser_moves_bits_from_texture_to_dark_gradients);
  tcase_add_test (tcase, test_a_key_frame_is_finer_the_more_is_inherited_from_it);
  tcase_add_loop_test (tcase, test_a_ticker_is_followed, 0, 3);
  tcase_add_loop_test (tcase, test_quality_does_not_sag_before_a_key_frame_or_the_end, 0, 2);
  return suite;
}

GST_CHECK_MAIN (h264_programme);
