/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* tspacer's scheduler behind a live source that stalls, jumps and drifts, on a made-up clock. */
#include <math.h>

#include "../common/ts_pacing.h"

#include "pacer/drift.h"

#define SECOND G_GINT64_CONSTANT (90000)
#define KBITS 1500

/* A live source, and the clock of its pipeline. */
typedef struct {
  BcTestChannel channel;
  BcTestPacing *run;
  double now, frame_time;
} Live;

static Live
live_new (void)
{
  Live live = { bc_test_channel (1), NULL, 0, 0.04 };

  live.run = bc_test_pacing_new (KBITS, TRUE, &live.channel, 1);
  return live;
}

static void
pass_time (Live *live, double seconds)
{
  live->now += seconds;
  while ((double) bc_ts_pacer_get_time (live->run->pacer) / BC_TS_SECOND + 0.1 < live->now)
    bc_test_pacing_pull (live->run);
}

static void
send_frames (Live *live, int n_frames)
{
  for (int i = 0; i < n_frames; i++) {
    bc_test_channel_add_frames (live->run->ts, &live->channel, 1);
    bc_test_pacing_feed (live->run);
    pass_time (live, live->frame_time);
  }
}

GST_START_TEST (test_a_stall_that_loses_its_frames_is_filled)
{
  Live live = live_new ();
  g_autoptr (BcTestPacing) run = live.run;
  const int seconds = __i__ ? 30 : 2;

  live.channel.buffer_ms = __i__ ? 3000 : 1000;
  send_frames (&live, 50);
  pass_time (&live, seconds);
  bc_test_channel_set_time (&live.channel, live.channel.time + seconds * SECOND);
  send_frames (&live, 50);
  fail_unless_equals_int (bc_test_pacing_assert_faultless (run, &live.channel), 0);
}
GST_END_TEST

GST_START_TEST (test_after_a_stall_that_delays_its_frames_the_clock_goes_back)
{
  Live live = live_new ();
  g_autoptr (BcTestPacing) run = live.run;

  send_frames (&live, 50);
  pass_time (&live, 2);
  /* They may come in a burst, or stay behind for good. */
  bc_test_channel_add_frames (run->ts, &live.channel, __i__ ? 50 : 0);
  send_frames (&live, 75);
  bc_test_pacing_finish (run);
  fail_unless_equals_int (
      bc_test_channel_assert_paced (&live.channel, run->ts->bytes, run->output, KBITS), 1);
  fail_unless (run->n_faults == 1 && run->notes[BC_TS_NOTE_SLIP] == 1);
}
GST_END_TEST

GST_START_TEST (test_a_short_stall_does_not_leave_every_key_frame_late)
{
  Live live = live_new ();
  g_autoptr (BcTestPacing) run = live.run;
  const BcTestTsService service = bc_test_channel_service (&live.channel, run->output, KBITS);
  const BcTestTsModel video = bc_test_channel_video (&live.channel);
  int n_late;

  live.channel.audio_pid = 0;
  send_frames (&live, 50);
  pass_time (&live, 0.8);
  send_frames (&live, 50);
  n_late = bc_test_ts_decode (&service, &video).n_late;
  send_frames (&live, 100);
  bc_test_pacing_finish (run);
  fail_unless_equals_int (bc_test_ts_decode (&service, &video).n_late, n_late);
  fail_unless_equals_int (bc_test_ts_assert_timing (&service), 1);
  fail_unless_equals_int (run->notes[BC_TS_NOTE_LOW_RATE], 0);
}
GST_END_TEST

GST_START_TEST (test_the_last_packets_before_a_stall_cost_no_discontinuity)
{
  Live live = live_new ();
  g_autoptr (BcTestPacing) run = live.run;
  const BcTestTsService service = bc_test_channel_service (&live.channel, run->output, KBITS);

  send_frames (&live, 49);
  pass_time (&live, 3);
  bc_test_channel_add_frames (run->ts, &live.channel, 1);
  bc_test_channel_set_time (&live.channel, live.channel.time + 3 * SECOND - BC_TEST_CHANNEL_FRAME);
  send_frames (&live, 50);
  bc_test_pacing_finish (run);
  fail_unless_equals_int (bc_test_ts_assert_timing (&service), 0);
  fail_unless (run->n_faults == 1 && run->notes[BC_TS_NOTE_LATE] == 1);
}
GST_END_TEST

GST_START_TEST (test_live_jumps_do_not_add_up_to_an_endless_delay)
{
  Live live = live_new ();
  g_autoptr (BcTestPacing) run = live.run;
  const BcTestTsService service = bc_test_channel_service (&live.channel, run->output, KBITS);

  for (int i = 0; i < 24; i++) {
    send_frames (&live, 100);
    bc_test_channel_set_time (&live.channel, 0);
    if (i == 2)
      fail_unless_equals_int (run->n_faults, 0);
  }
  bc_test_pacing_finish (run);
  fail_unless_equals_int (bc_test_ts_assert_timing (&service), 23);
  fail_unless (bc_test_pacing_seconds (run) < live.now + 6, "%g s behind",
      bc_test_pacing_seconds (run) - live.now);
  fail_unless (run->notes[BC_TS_NOTE_HURRY] > 0);
  bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, live.channel.audio_pid);
}
GST_END_TEST

GST_START_TEST (test_the_output_follows_a_sender_whose_clock_drifts)
{
  const double drift = (__i__ - 1) * 100e-6, hour = 3600;
  BcTsDrift follower = { 0 };
  double worst = 0;

  for (BcTsTime now = 0; now < 24 * hour * BC_TS_SECOND; now += BC_TS_SECOND) {
    const double sender = (double) bc_ts_drift_correct (&follower, now) * (1 + drift);
    const BcTsTime jitter = now / BC_TS_SECOND * 7 % 10 * 5 * BC_TS_MS;

    bc_ts_drift_observe (&follower, now, (BcTsTime) sender - now - jitter);
    worst = MAX (worst, fabs (sender - (double) now) / BC_TS_SECOND);
  }
  fail_unless (worst <= (drift ? 0.065 : 0), "%g s apart", worst);
}
GST_END_TEST

GST_START_TEST (test_a_live_pacer_gives_its_times_by_the_senders_clock)
{
  Live live = live_new ();
  g_autoptr (BcTestPacing) run = live.run;

  live.channel.video_pid = 0;
  live.channel.version++;
  bc_test_channel_add_tables (run->ts, &live.channel, 1);
  live.frame_time = 0.04 * 0.999;
  send_frames (&live, 1500);
  fail_unless (bc_test_pacing_seconds (run) >
      (double) bc_ts_pacer_get_time (run->pacer) / BC_TS_SECOND + 5e-4);
}
GST_END_TEST

static Suite *
ts_pacer_live_suite (void)
{
  Suite *suite = suite_create ("ts_pacer_live");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_a_stall_that_loses_its_frames_is_filled, 0, 2);
  tcase_add_loop_test (tests, test_after_a_stall_that_delays_its_frames_the_clock_goes_back, 0, 2);
  tcase_add_test (tests, test_a_short_stall_does_not_leave_every_key_frame_late);
  tcase_add_test (tests, test_the_last_packets_before_a_stall_cost_no_discontinuity);
  tcase_add_test (tests, test_live_jumps_do_not_add_up_to_an_endless_delay);
  tcase_add_loop_test (tests, test_the_output_follows_a_sender_whose_clock_drifts, 0, 3);
  tcase_add_test (tests, test_a_live_pacer_gives_its_times_by_the_senders_clock);
  return suite;
}

GST_CHECK_MAIN (ts_pacer_live)
