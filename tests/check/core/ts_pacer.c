/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* tspacer's scheduler, on made-up programs and without a clock. */
#include "../common/ts_pacing.h"

#include "pacer/audio_frame.h"

#define PACKET BC_TEST_TS_PACKET
#define SECOND G_GINT64_CONSTANT (90000)
/* For one channel. */
#define KBITS 1500

GST_START_TEST (test_the_analyser_fails_a_muxers_own_timing)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);
  const BcTestTsModel video = bc_test_channel_video (&channel);
  BcTestTsService service = bc_test_channel_service (&channel, run->ts->bytes, 10000);
  BcTestTsReport report;

  bc_test_channel_add_frames (run->ts, &channel, 50);
  run->ts->bytes->data[10 * PACKET + 3] ^= 1;
  report = bc_test_ts_measure (&service);
  fail_unless_equals_int (report.counter_breaks, 2);
  fail_unless (report.pcr_error > 0.1 && report.pcr_gap > 0.04 && report.pat_gap > 0.2);
  fail_unless (bc_test_ts_decode (&service, &video).n_late > 0);
  fail_unless (bc_test_ts_decode (&service, &video).fullest_transport_buffer > 512);
}
GST_END_TEST

static const struct {
  int video_kbits, buffer_ms, kbits;
} rates[] = { { 1024, 1000, 1450 }, { 1024, 1000, 19392 }, { 1024, 120, 1450 },
  { 1024, 3000, 1500 }, { 512, 500, 900 }, { 8000, 1000, 8600 }, { 1024, 0, 1450 }, { 0, 0, 350 } };

GST_START_TEST (test_video_leaves_early_by_its_hrd_and_audio_just_in_time)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = NULL;

  channel.kbits = rates[__i__].video_kbits;
  channel.video_pid *= channel.kbits > 0;
  channel.without_hrd = rates[__i__].buffer_ms == 0;
  channel.buffer_ms = channel.without_hrd ? 1000 : rates[__i__].buffer_ms;
  run = bc_test_pacing_new (rates[__i__].kbits, FALSE, &channel, 1);
  bc_test_channel_add_frames (run->ts, &channel, 125);
  bc_test_pacing_feed (run);
  fail_unless (bc_test_pacing_seconds (run) > 4.5, "it holds more than it needs to");
  fail_unless_equals_int (bc_test_pacing_assert_faultless (run, &channel), 0);
}
GST_END_TEST

GST_START_TEST (test_the_hrd_changes_at_a_key_frame)
{
  const int kbits[] = { 512, 4096 };
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (5000, FALSE, &channel, 1);
  g_autoptr (GByteArray) end = g_byte_array_new ();
  BcTestTsService service = bc_test_channel_service (&channel, end, 5000);
  BcTestTsModel video;

  channel.kbits = kbits[__i__];
  bc_test_channel_add_frames (run->ts, &channel, 50);
  channel.kbits = kbits[!__i__];
  bc_test_channel_add_frames (run->ts, &channel, 100);
  video = bc_test_channel_video (&channel);
  channel.kbits = kbits[1];
  fail_unless_equals_int (bc_test_pacing_assert_faultless (run, &channel), 0);

  g_byte_array_append (end, run->output->data + 10000 * PACKET, run->output->len - 10000 * PACKET);
  bc_test_ts_assert_buffers (&service, &video);
}
GST_END_TEST

GST_START_TEST (test_pictures_without_a_stamp_leave_the_buffer_in_their_turn)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);
  g_autoptr (GArray) before = NULL;
  g_autoptr (GArray) after = NULL;
  const BcTestTsService service = bc_test_channel_service (&channel, run->output, KBITS);
  BcTestTsModel video;

  channel.buffer_ms = 400;
  bc_test_channel_add_frames (run->ts, &channel, 100);
  before = bc_test_ts_find (run->ts->bytes, channel.video_pid);
  for (guint i = 0, frame = 0; i < before->len; i++) {
    guint8 *packet = run->ts->bytes->data + g_array_index (before, guint, i) * PACKET;

    if (packet[1] & 0x40 && frame++ % 3 == 2)
      packet[11] = 0;
  }
  bc_test_pacing_finish (run);
  fail_unless_equals_int (run->n_faults, 0);

  /* The analyser gets the stamps back. */
  after = bc_test_ts_find (run->output, channel.video_pid);
  for (guint i = 0; i < after->len; i++) {
    guint8 *original = run->ts->bytes->data + g_array_index (before, guint, i) * PACKET;

    if (original[1] & 0x40) {
      original[11] = 0x80;
      run->output->data[g_array_index (after, guint, i) * PACKET + 11] = 0x80;
    }
  }
  video = bc_test_channel_video (&channel);
  video.max_delay += 0.04;
  bc_test_ts_assert_buffers (&service, &video);
}
GST_END_TEST

GST_START_TEST (test_the_clock_wraps_without_a_discontinuity)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);

  /* In the second case the output starts before a time of 0. */
  bc_test_channel_set_time (
      &channel, __i__ ? SECOND / 5 : (G_GINT64_CONSTANT (1) << 33) - 2 * SECOND);
  bc_test_channel_add_frames (run->ts, &channel, 100);
  fail_unless_equals_int (bc_test_pacing_assert_faultless (run, &channel), 0);
}
GST_END_TEST

static const struct {
  gint64 step;
  gboolean flagged, audio_first;
  int discontinuities;
} jumps[] = { { -3 * SECOND, FALSE, FALSE, 1 }, { -3 * SECOND, FALSE, TRUE, 1 },
  { 1000 * SECOND, FALSE, FALSE, 1 }, { 1000 * SECOND, TRUE, TRUE, 1 },
  { -SECOND / 4, FALSE, FALSE, 1 }, { 3 * SECOND, TRUE, FALSE, 1 }, { 3 * SECOND, FALSE, FALSE, 0 },
  { 0, TRUE, FALSE, 0 } };

GST_START_TEST (test_a_jump_in_time_is_flagged_and_a_gap_is_filled)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);
  guint joint;

  bc_test_channel_add_frames (run->ts, &channel, 75);
  bc_test_channel_set_time (&channel, channel.time + jumps[__i__].step);
  if (jumps[__i__].discontinuities)
    memset (run->ts->counters + channel.video_pid, 5, 2);
  if (jumps[__i__].audio_first) {
    const guint8 frame[576] = { 0xff, 0xfd, 0xa4 };

    bc_test_ts_add_pes (run->ts, channel.audio_pid, 0xc0, channel.time - 2160, frame, sizeof frame);
  }
  joint = run->ts->bytes->len;
  bc_test_channel_add_frames (run->ts, &channel, 75);
  run->ts->bytes->data[joint + 5] |= jumps[__i__].flagged ? 0x80 : 0;
  fail_unless_equals_int (
      bc_test_pacing_assert_faultless (run, &channel), jumps[__i__].discontinuities);
}
GST_END_TEST

GST_START_TEST (test_other_pids_keep_their_time)
{
  const int unlisted = 0x777;
  const guint8 data[400] = { 0xfc };
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = NULL;
  g_autoptr (GArray) before = NULL;
  g_autoptr (GArray) after = NULL;
  BcTestTsService service;

  channel.data_pid = 0x103;
  run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);
  for (int i = 0; i < 12; i++) {
    bc_test_channel_add_frames (run->ts, &channel, 7);
    bc_test_ts_add_pes (
        run->ts, channel.data_pid, 0xbd, channel.time + i * 9000, data, sizeof data);
    bc_test_ts_add_unit (run->ts, unlisted, data, 100);
  }
  bc_test_channel_add_frames (run->ts, &channel, 1);
  bc_test_pacing_assert_faultless (run, &channel);

  service = bc_test_channel_service (&channel, run->ts->bytes, 0);
  before = bc_test_ts_clock (&service);
  service = bc_test_channel_service (&channel, run->output, KBITS);
  after = bc_test_ts_clock (&service);
  for (int i = 0; i < 2; i++) {
    const int pid = i ? unlisted : channel.data_pid;
    g_autoptr (GArray) in = bc_test_ts_find (run->ts->bytes, pid);
    g_autoptr (GArray) out = bc_test_ts_find (run->output, pid);

    bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, pid);
    for (guint n = 0; n < in->len; n++) {
      const double shift = g_array_index (after, double, g_array_index (out, guint, n)) -
          g_array_index (before, double, g_array_index (in, guint, n));

      fail_unless (shift >= 0 && shift < 0.015, "PID %d is moved by %g s", pid, shift);
    }
  }
}
GST_END_TEST

/* Hides or restores the payloads of video and audio, between two shares of their packets. */
static void
toggle_scrambling (GByteArray *stream, const BcTestChannel *channel, double from, double to)
{
  for (int i = 0; i < 2; i++) {
    g_autoptr (GArray) numbers =
        bc_test_ts_find (stream, i ? channel->audio_pid : channel->video_pid);

    for (guint n = (guint) (from * numbers->len); n < (guint) (to * numbers->len); n++) {
      guint8 *packet = stream->data + g_array_index (numbers, guint, n) * PACKET;

      packet[3] ^= 0x80;
      for (int at = packet[3] & 0x20 ? 5 + packet[4] : 4; at < PACKET; at++)
        packet[at] ^= 0x5a;
    }
  }
}

/* As in a relay behind a scrambler, which may start and stop. */
GST_START_TEST (test_scrambled_packets_keep_a_lawful_schedule)
{
  const double from = __i__ & 1 ? 0.3 : 0, to = __i__ & 2 ? 0.7 : 1;
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) sender = bc_test_pacing_new (KBITS, FALSE, &channel, 1);
  g_autoptr (BcTestPacing) relay = bc_test_pacing_new (2 * KBITS, FALSE, NULL, 0);
  const BcTestTsService service = bc_test_channel_service (&channel, relay->output, relay->kbits);
  BcTestTsModel models[2];

  bc_test_channel_add_frames (sender->ts, &channel, 150);
  bc_test_pacing_assert_faultless (sender, &channel);
  g_byte_array_append (relay->ts->bytes, sender->output->data, sender->output->len);
  toggle_scrambling (relay->ts->bytes, &channel, from, to);
  bc_test_pacing_finish (relay);
  toggle_scrambling (relay->output, &channel, from, to);

  fail_unless_equals_int (relay->n_faults, 0);
  fail_unless_equals_int (bc_test_ts_assert_timing (&service), 0);
  models[0] = bc_test_channel_video (&channel);
  models[1] = bc_test_channel_audio (&channel);
  for (int i = 0; i < 2; i++) {
    const BcTestTsBuffers decoded = bc_test_ts_decode (&service, &models[i]);

    bc_test_ts_assert_same_payloads (sender->output, relay->output, models[i].pid);
    fail_unless_equals_int (decoded.n_late, 0);
    fail_unless (decoded.fullest_buffer <= models[i].buffer, "%g bytes on PID %d",
        decoded.fullest_buffer, models[i].pid);
  }
}
GST_END_TEST

static guint
place (const GByteArray *stream, int pid, gboolean last)
{
  g_autoptr (GArray) numbers = bc_test_ts_find (stream, pid);

  return g_array_index (numbers, guint, last ? numbers->len - 1 : 0);
}

/* Where the PMT's version 1 starts; version 0 must not follow. */
static guint
place_of_change (const GByteArray *stream, int pid)
{
  g_autoptr (GArray) numbers = bc_test_ts_find (stream, pid);
  guint first = 0;

  for (guint i = 0; i < numbers->len; i++) {
    const guint at = g_array_index (numbers, guint, i), version = stream->data[at * PACKET + 10];

    fail_unless (version == 0xc3 || !first);
    first = version == 0xc3 && !first ? at : first;
  }
  fail_unless (first > 0);
  return first;
}

GST_START_TEST (test_a_new_pmt_goes_between_the_streams_that_it_ends_and_adds)
{
  const gboolean new_audio = __i__ & 1, new_video = __i__ & 2;
  BcTestChannel old = bc_test_channel (1), channel;
  g_autoptr (BcTestPacing) run = NULL;
  BcTestTsService service;
  BcTestTsModel model;
  guint change;

  /* With a stream that stays, the program keeps its clock. */
  old.data_pid = __i__ & 4 ? 0x103 : 0;
  run = bc_test_pacing_new (KBITS, FALSE, &old, 1);
  bc_test_channel_add_frames (run->ts, &old, 75);
  channel = old;
  channel.version++;
  channel.audio_pid += 16 * new_audio;
  channel.video_pid += 16 * !!new_video;
  bc_test_channel_add_tables (run->ts, &channel, 1);
  bc_test_channel_add_frames (run->ts, &channel, 75);
  bc_test_pacing_finish (run);
  fail_unless_equals_int (run->n_faults, 0);

  change = place_of_change (run->output, channel.pmt_pid);
  for (int i = 0; i < 2; i++) {
    const int before = i ? old.audio_pid : old.video_pid;
    const int after = i ? channel.audio_pid : channel.video_pid;

    bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, before);
    bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, after);
    fail_unless (before == after ||
        (place (run->output, before, TRUE) < change && change < place (run->output, after, FALSE)));
  }
  service = bc_test_channel_service (&channel, run->output, KBITS);
  fail_unless_equals_int (bc_test_ts_assert_timing (&service), new_audio && new_video);
  model = bc_test_channel_video (&channel);
  bc_test_ts_assert_buffers (&service, &model);
  model = bc_test_channel_audio (&channel);
  bc_test_ts_assert_buffers (&service, &model);
}
GST_END_TEST

GST_START_TEST (test_each_program_has_its_own_clock)
{
  BcTestChannel channels[] = { bc_test_channel (1), bc_test_channel (2), bc_test_channel (3) };
  g_autoptr (BcTestPacing) run = NULL;

  bc_test_channel_set_time (&channels[1], 77777);
  channels[1].buffer_ms = 400;
  channels[2].video_pid = 0;
  run = bc_test_pacing_new (3300, FALSE, channels, 3);
  for (int frame = 0; frame < 200; frame++) {
    if (frame == 75)
      bc_test_channel_set_time (&channels[1], 500 * SECOND);
    /* The last falls silent, and is not waited for. */
    for (int i = 0; i < (frame < 50 ? 3 : 2); i++)
      bc_test_channel_add_frames (run->ts, &channels[i], 1);
  }
  bc_test_pacing_feed (run);
  fail_unless (bc_test_pacing_seconds (run) > 7);
  for (int i = 0; i < 3; i++)
    fail_unless_equals_int (bc_test_pacing_assert_faultless (run, &channels[i]), i == 1);
}
GST_END_TEST

GST_START_TEST (test_any_mix_of_jumps_and_new_tables_stays_lawful)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (__i__);
  BcTestChannel channels[] = { bc_test_channel (1), bc_test_channel (2) };
  const int n_channels = 1 + __i__ % 2;
  g_autoptr (BcTestPacing) run = NULL;
  int kbits = 0;

  for (int i = 0; i < n_channels; i++) {
    channels[i].kbits = 64 * g_rand_int_range (random, 8, 24);
    channels[i].buffer_ms = 100 * g_rand_int_range (random, 2, 11);
    kbits += channels[i].kbits * 103 / 100 + 80 + 256 + 80;
  }
  run = bc_test_pacing_new (kbits * (__i__ % 3 == 2 ? 2 : 1), FALSE, channels, n_channels);
  for (int part = 0; part < 6; part++) {
    BcTestChannel *channel = &channels[g_rand_int_range (random, 0, n_channels)];

    for (int frame = 25 * g_rand_int_range (random, 1, 3); frame > 0; frame--) {
      for (int i = 0; i < n_channels; i++)
        bc_test_channel_add_frames (run->ts, &channels[i], 1);
    }
    if (g_rand_boolean (random))
      bc_test_channel_set_time (channel, g_rand_int (random) * G_GINT64_CONSTANT (2));
    else if (g_rand_boolean (random))
      bc_test_channel_set_time (
          channel, channel->time + g_rand_int_range (random, -9, 3) * SECOND / 3);
    channel->version += g_rand_boolean (random);
    bc_test_channel_add_tables (run->ts, channels, n_channels);
  }
  for (int i = 0; i < n_channels; i++)
    bc_test_pacing_assert_faultless (run, &channels[i]);
}
GST_END_TEST

GST_START_TEST (test_a_stream_is_joined_in_the_middle)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, NULL, 0);

  channel.buffer_ms = 400;
  bc_test_channel_add_frames (run->ts, &channel, 10);
  g_byte_array_remove_range (run->ts->bytes, 0, 20 * PACKET);
  bc_test_channel_add_tables (run->ts, &channel, 1);
  bc_test_channel_add_frames (run->ts, &channel, 75);
  fail_unless_equals_int (bc_test_pacing_assert_faultless (run, &channel), 0);
}
GST_END_TEST

GST_START_TEST (test_a_lost_packet_still_shows_and_a_doubled_one_is_sent_once)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);
  const BcTestTsService service = bc_test_channel_service (&channel, run->output, KBITS);
  const BcTestTsModel video = bc_test_channel_video (&channel);

  bc_test_channel_add_frames (run->ts, &channel, 50);
  memcpy (run->ts->bytes->data + 21 * PACKET, run->ts->bytes->data + 20 * PACKET, PACKET);
  bc_test_pacing_finish (run);
  g_byte_array_remove_range (run->ts->bytes, 21 * PACKET, PACKET);
  bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, channel.video_pid);
  bc_test_ts_assert_buffers (&service, &video);
  fail_unless_equals_int (bc_test_ts_measure (&service).counter_breaks, 1);
}
GST_END_TEST

static BcTestPacing *
run_channel (int kbits, gboolean without_hrd, int n_frames, BcTestChannel *channel)
{
  BcTestPacing *run;

  *channel = bc_test_channel (1);
  channel->without_hrd = without_hrd;
  run = bc_test_pacing_new (kbits, FALSE, channel, 1);
  bc_test_channel_add_frames (run->ts, channel, n_frames);
  bc_test_pacing_finish (run);
  return run;
}

GST_START_TEST (test_a_low_rate_is_reported_with_one_that_is_enough)
{
  BcTestChannel channel;
  g_autoptr (BcTestPacing) low = run_channel (__i__ & 1 ? 700 : 1200, __i__ & 2, 250, &channel);
  g_autoptr (BcTestPacing) enough = run_channel (low->last_needed, __i__ & 2, 250, &channel);

  fail_unless_equals_int (low->n_faults, low->notes[BC_TS_NOTE_LOW_RATE]);
  bc_test_ts_assert_same_payloads (low->ts->bytes, low->output, channel.video_pid);
  bc_test_ts_assert_same_payloads (low->ts->bytes, low->output, channel.audio_pid);
  /* Its packets, with PCRs and tables, come to 1400 kbit/s. */
  fail_unless (low->first_needed > 1350 && low->last_needed < 1600, "%d, then %d",
      low->first_needed, low->last_needed);
  bc_test_pacing_assert_faultless (enough, &channel);
}
GST_END_TEST

GST_START_TEST (test_memory_is_bounded_and_nothing_lost_at_the_lowest_rate)
{
  BcTestChannel channel;
  g_autoptr (BcTestPacing) run = run_channel (100, FALSE, 600, &channel);

  fail_unless (run->ts->bytes->len / PACKET > 21000 && run->most_waiting <= 20000);
  fail_unless (run->notes[BC_TS_NOTE_LOW_RATE] > 0);
  bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, channel.video_pid);
  bc_test_ts_assert_same_payloads (run->ts->bytes, run->output, channel.audio_pid);
}
GST_END_TEST

GST_START_TEST (test_video_beyond_its_own_hrd_is_in_time_and_reported)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (20000, FALSE, &channel, 1);
  const BcTestTsService service = bc_test_channel_service (&channel, run->output, 20000);
  BcTestTsModel video = bc_test_channel_video (&channel);

  /* The first picture names the buffer, and the others are each larger than it. */
  channel.kbits = 256;
  bc_test_channel_add_frames (run->ts, &channel, 1);
  channel.kbits = 8000;
  channel.buffer_ms = 10;
  bc_test_channel_add_frames (run->ts, &channel, 24);
  bc_test_pacing_finish (run);
  video.drain_rate = 20e6;
  fail_unless_equals_int (bc_test_ts_decode (&service, &video).n_late, 0);
  fail_unless (run->n_faults > 0 && run->n_faults == run->notes[BC_TS_NOTE_MODEL]);
}
GST_END_TEST

GST_START_TEST (test_a_damaged_pmt_is_reported_and_the_last_repeated)
{
  BcTestChannel channel = bc_test_channel (1);
  g_autoptr (BcTestPacing) run = bc_test_pacing_new (KBITS, FALSE, &channel, 1);

  bc_test_channel_add_frames (run->ts, &channel, 25);
  bc_test_channel_add_tables (run->ts, &channel, 1);
  run->ts->bytes->data[run->ts->bytes->len - 1] ^= 1;
  bc_test_channel_add_frames (run->ts, &channel, 25);
  bc_test_pacing_finish (run);
  fail_unless_equals_int (run->notes[BC_TS_NOTE_TABLE], 1);
  bc_test_channel_assert_paced (&channel, run->ts->bytes, run->output, KBITS);
}
GST_END_TEST

/* From the tables of frame sizes in the standards. */
static const struct {
  BcTsKind kind;
  guint8 header[BC_TS_AUDIO_HEADER_SIZE];
  int size, microseconds;
} frames[] = {
  { BC_TS_KIND_MPEG_AUDIO, { 0xff, 0xfd, 0xe4 }, 1152, 24000 },
  { BC_TS_KIND_MPEG_AUDIO, { 0xff, 0xfb, 0x92 }, 418, 26122 },
  { BC_TS_KIND_MPEG_AUDIO, { 0xff, 0xf5, 0x84 }, 384, 48000 },
  { BC_TS_KIND_MPEG_AUDIO, { 0xff, 0xfd, 0xfc }, 0, 0 },
  { BC_TS_KIND_ADTS, { 0xff, 0xf1, 0x4c, 0x80, 0x2e, 0x7f }, 371, 21333 },
  { BC_TS_KIND_LATM, { 0x56, 0xe1, 0x55 }, 344, 0 },
  { BC_TS_KIND_AC3, { 0x0b, 0x77, 0, 0, 0x1e, 0x40 }, 1792, 32000 },
  { BC_TS_KIND_AC3, { 0x0b, 0x77, 0, 0, 0x55, 0x40 }, 836, 34829 },
  { BC_TS_KIND_AC3, { 0x0b, 0x77, 0x01, 0x7f, 0x34, 0x87 }, 768, 32000 },
};

GST_START_TEST (test_audio_headers_give_size_and_duration)
{
  for (gsize i = 0; i < G_N_ELEMENTS (frames); i++) {
    const BcTsAudioFrame frame = bc_ts_audio_frame_read (frames[i].kind, frames[i].header);

    fail_unless_equals_int (frame.size, frames[i].size);
    fail_unless_equals_int (frame.duration / 27, frames[i].microseconds);
  }
}
GST_END_TEST

static Suite *
ts_pacer_suite (void)
{
  Suite *suite = suite_create ("ts_pacer");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_the_analyser_fails_a_muxers_own_timing);
  tcase_add_loop_test (
      tests, test_video_leaves_early_by_its_hrd_and_audio_just_in_time, 0, G_N_ELEMENTS (rates));
  tcase_add_loop_test (tests, test_the_hrd_changes_at_a_key_frame, 0, 2);
  tcase_add_test (tests, test_pictures_without_a_stamp_leave_the_buffer_in_their_turn);
  tcase_add_loop_test (tests, test_the_clock_wraps_without_a_discontinuity, 0, 2);
  tcase_add_loop_test (
      tests, test_a_jump_in_time_is_flagged_and_a_gap_is_filled, 0, G_N_ELEMENTS (jumps));
  tcase_add_test (tests, test_other_pids_keep_their_time);
  tcase_add_loop_test (tests, test_scrambled_packets_keep_a_lawful_schedule, 0, 4);
  tcase_add_loop_test (tests, test_a_new_pmt_goes_between_the_streams_that_it_ends_and_adds, 0, 8);
  tcase_add_test (tests, test_each_program_has_its_own_clock);
  tcase_add_loop_test (tests, test_any_mix_of_jumps_and_new_tables_stays_lawful, 0, 4);
  tcase_add_test (tests, test_a_stream_is_joined_in_the_middle);
  tcase_add_test (tests, test_a_lost_packet_still_shows_and_a_doubled_one_is_sent_once);
  tcase_add_loop_test (tests, test_a_low_rate_is_reported_with_one_that_is_enough, 0, 4);
  tcase_add_test (tests, test_memory_is_bounded_and_nothing_lost_at_the_lowest_rate);
  tcase_add_test (tests, test_video_beyond_its_own_hrd_is_in_time_and_reported);
  tcase_add_test (tests, test_a_damaged_pmt_is_reported_and_the_last_repeated);
  tcase_add_test (tests, test_audio_headers_give_size_and_duration);
  return suite;
}

GST_CHECK_MAIN (ts_pacer)
