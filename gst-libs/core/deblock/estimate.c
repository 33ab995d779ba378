/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/deblock/estimate.h"

#include <math.h>
#include <stdlib.h>

#include "core/deblock/rules.h"

/* Blockiness is the mean logarithm of the step on the grid, less that off it, in these units. */
#define OCTAVE BC_DEBLOCK_OCTAVE
/* Clean pictures and the output of H.264 decoders stay below this. */
#define MIN_BLOCKINESS (OCTAVE / 3)
/* Fitted on MPEG-2 intra pictures: the QP at a blockiness of one octave, and what doubling adds. */
#define QP_AT_OCTAVE 29
#define QP_PER_DOUBLING 7
#define MAX_ESTIMATED_QP 35
/* A predicted picture borrows at most this many times its own blockiness, at a lower QP. */
#define MAX_BORROWING 8
#define BORROWED_QP_DROP 5
/* Places looked at in each direction; more would add time and no accuracy. */
#define SITES 12000
/* A step of 48 levels or more is drawn, not made by a quantiser. */
#define MAX_STEP 96

typedef struct {
  int excess;
  int sites;
  int busy_sites;
  int line_excess; /* kept apart: steps between plain areas that go on past their block */
  int line_sites;
} Tally;

/* The third difference, which is twice the height of a step and 0 on any ramp. */
static BC_ALWAYS_INLINE int
step_at (const uint8_t *q0, ptrdiff_t across, int depth)
{
  int x[4];

  for (int i = 0; i < 4; i++) {
    const uint8_t *sample = q0 + (i - 2) * across;

    x[i] = depth > 8 ? *(const uint16_t *) sample : *sample;
  }
  return abs (x[3] - x[0] - 3 * (x[2] - x[1])) >> (depth - 8);
}

/* Rounding alone makes a third difference of 1, so that counts as none. */
static inline int
log_of_step (int step)
{
  return bc_deblock_log (MAX (step, 1) + 1);
}

/* Compares the edge at q0 with a place `inside` samples before it. `next_block` leads along the
 * edge. */
static BC_ALWAYS_INLINE void
tally_site (
    Tally *tally, const uint8_t *q0, ptrdiff_t across, ptrdiff_t next_block, int inside, int depth)
{
  const int on = step_at (q0, across, depth), off = step_at (q0 - inside * across, across, depth);

  tally->sites++;
  if (on >= MAX_STEP || off >= MAX_STEP)
    return;
  if (off == 0 && on > 1 && on == step_at (q0 + next_block, across, depth)) {
    tally->line_excess += log_of_step (on) - log_of_step (0);
    tally->line_sites++;
  } else {
    tally->excess += log_of_step (on) - log_of_step (off);
    tally->busy_sites += (on | off) != 0;
  }
}

/* Straight lines and chequers are a drawing, unless they are everywhere. Blank areas such as black
 * bars do not count, unless there is little else. What chance could explain is taken off. */
static int
blockiness_of (const Tally *tally)
{
  const bool with_lines = tally->line_sites > tally->sites * 2 / 3;
  const int busy_sites = tally->busy_sites + (with_lines ? tally->line_sites : 0);
  const int excess = tally->excess + (with_lines ? tally->line_excess : 0);

  return (int) (excess - 5 * OCTAVE * sqrt (busy_sites)) / MAX (busy_sites, tally->sites / 3 + 1);
}

static BC_ALWAYS_INLINE int
measure (const BcPlane *luma, bool is_field, int depth)
{
  const int bytes = bc_sample_bytes (depth), all_sites = luma->width * luma->height / 8;
  /* Odd spacings visit every phase of the grid. */
  const int spacing = all_sites / SITES | 1, edge_spacing = spacing >= 9 ? 3 : 1;
  Tally vertical = { 0 }, horizontal = { 0 };
  int a, b;

  for (int y = 0; y + 8 < luma->height; y += spacing) {
    for (int x = 8; x + 2 <= luma->width; x += 8)
      tally_site (&vertical, bc_plane_row (luma, y) + x * bytes, bytes, 8 * luma->stride, 4, depth);
  }
  /* In a field, the middle of a block may be an edge too. */
  for (int y = 8; y + 2 <= luma->height; y += 8 * edge_spacing) {
    for (int x = 0; x + 8 < luma->width; x += spacing / edge_spacing | 1)
      tally_site (&horizontal, bc_plane_row (luma, y) + x * bytes, luma->stride, 8 * bytes,
          is_field ? 2 : 4, depth);
  }
  a = blockiness_of (&vertical);
  b = blockiness_of (&horizontal);
  /* Steps in one direction only are bars or stripes. */
  return MAX (0, MIN ((a + b) / 2, 3 * MIN (a, b)));
}

int
bc_estimate_qp (BcEstimator *estimator, const BcPicture *frame, bool interlaced)
{
  const BcPlane luma =
      bc_plane_field (&frame->plane[0], interlaced ? BC_PARITY_TOP : BC_PARITY_FRAME);
  const int now =
      frame->depth > 8 ? measure (&luma, interlaced, 10) : measure (&luma, interlaced, 8);
  int peak = 0, blockiness, qp;

  estimator->recent[estimator->next] = now;
  estimator->next = (estimator->next + 1) % BC_ESTIMATE_MEMORY;
  for (int i = 0; i < BC_ESTIMATE_MEMORY; i++)
    peak = MAX (peak, estimator->recent[i]);

  /* Intra pictures show the quantiser. Prediction moves their steps off the grid, so the pictures
   * that follow borrow the recent peak, as far as their own blocking bears it out. */
  blockiness = MIN (peak, MAX_BORROWING * now);
  if (blockiness < MIN_BLOCKINESS)
    return 0;
  qp = MIN (QP_AT_OCTAVE + (int) lrint (QP_PER_DOUBLING * log2 ((double) blockiness / OCTAVE)),
      MAX_ESTIMATED_QP);
  return MAX (qp - BORROWED_QP_DROP * (blockiness - now) / blockiness, BC_DEBLOCK_MIN_QP);
}
