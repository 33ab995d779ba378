/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ts_pacing.h"

#include "ts_pmt.h"

void
bc_test_pacing_free (BcTestPacing *run)
{
  bc_ts_pacer_free (run->pacer);
  bc_test_ts_free (run->ts);
  g_byte_array_unref (run->output);
  g_free (run);
}

BcTestPacing *
bc_test_pacing_new (int kbits, gboolean live, const BcTestChannel *channels, int n_channels)
{
  const BcTsPacerSettings settings = { INT64_C (1000) * kbits, live, 100 * BC_TS_MS, false };
  BcTestPacing *run = g_new (BcTestPacing, 1);

  gst_mpegts_initialize ();
  *run = (BcTestPacing){ .pacer = bc_ts_pacer_new (&settings),
    .ts = bc_test_ts_new (),
    .output = g_byte_array_new (),
    .live = live,
    .kbits = kbits };
  if (n_channels > 0)
    bc_test_channel_add_tables (run->ts, channels, n_channels);
  return run;
}

static void
take_notes (BcTestPacing *run)
{
  for (BcTsNote *note; (note = bc_ts_pacer_pop_note (run->pacer)); g_free (note)) {
    run->notes[note->kind]++;
    run->n_faults += note->kind != BC_TS_NOTE_DECISION;
    if (note->kind == BC_TS_NOTE_LOW_RATE) {
      run->last_needed = atoi (strpbrk (note->text, "123456789"));
      run->first_needed = run->first_needed ? run->first_needed : run->last_needed;
    }
  }
}

void
bc_test_pacing_pull (BcTestPacing *run)
{
  g_byte_array_set_size (run->output, run->output->len + BC_TEST_TS_PACKET);
  bc_ts_pacer_pull (run->pacer, run->output->data + run->output->len - BC_TEST_TS_PACKET);
}

void
bc_test_pacing_feed (BcTestPacing *run)
{
  for (; run->fed < run->ts->bytes->len; run->fed += BC_TEST_TS_PACKET) {
    bc_ts_pacer_push (run->pacer, run->ts->bytes->data + run->fed);
    while (!run->live && bc_ts_pacer_is_ready (run->pacer))
      bc_test_pacing_pull (run);
    run->most_waiting = MAX (run->most_waiting, bc_ts_pacer_get_stats (run->pacer).n_waiting);
  }
  take_notes (run);
}

void
bc_test_pacing_finish (BcTestPacing *run)
{
  bc_test_pacing_feed (run);
  bc_ts_pacer_finish (run->pacer);
  while (bc_ts_pacer_is_ready (run->pacer))
    bc_test_pacing_pull (run);
  fail_unless (bc_ts_pacer_is_done (run->pacer));
  take_notes (run);
}

int
bc_test_pacing_assert_faultless (BcTestPacing *run, const BcTestChannel *channel)
{
  int discontinuities;

  bc_test_pacing_finish (run);
  discontinuities = bc_test_channel_assert_paced (channel, run->ts->bytes, run->output, run->kbits);
  fail_unless_equals_int (run->n_faults, 0);
  return discontinuities;
}

double
bc_test_pacing_seconds (const BcTestPacing *run)
{
  return run->output->len * 8.0 / (1000 * run->kbits);
}
