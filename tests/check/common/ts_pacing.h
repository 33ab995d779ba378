/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drives tspacer's scheduler with a made-up stream, and keeps what it sends and says. */
#pragma once

#include "bctest.h"
#include "ts_channel.h"

#include "pacer/pacer.h"

typedef struct {
  BcTsPacer *pacer;
  BcTestTs *ts; /* the input */
  guint fed;    /* its bytes that the pacer has had */
  GByteArray *output;
  gboolean live;
  int kbits;
  int notes[BC_TS_N_NOTES], n_faults;
  int first_needed, last_needed; /* the kbit/s that its warnings asked for */
  gint64 most_waiting;
} BcTestPacing;

/* Its input starts with the channels' tables. */
BcTestPacing *bc_test_pacing_new (
    int kbits, gboolean live, const BcTestChannel *channels, int n_channels);
void bc_test_pacing_free (BcTestPacing *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (BcTestPacing, bc_test_pacing_free)

/* Pushes the new input and, unless it is live, pulls what is ready. */
void bc_test_pacing_feed (BcTestPacing *run);
void bc_test_pacing_pull (BcTestPacing *run);
void bc_test_pacing_finish (BcTestPacing *run);

/* Finishes, and returns the number of discontinuities in a faultless output. */
int bc_test_pacing_assert_faultless (BcTestPacing *run, const BcTestChannel *channel);

/* The length of the output so far. */
double bc_test_pacing_seconds (const BcTestPacing *run);
