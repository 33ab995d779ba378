/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* If a share w of a block's error lives on in each next frame, its error counts 1 + w + w^2 + ...
 * times. Dividing lambda by that sum would take 3 QPs off for each doubling of it; somewhat less is
 * better, since the frames that inherit are coded more coarsely too. */
#include "core/h264/plan/heritage.h"

#include <math.h>

#define QPS_PER_DOUBLING 2.2
/* The boost that the hierarchy's fixed offsets stand for. */
#define USUAL_BOOST 6.5
/* Of an anchor's boost: what a B frame between the anchors gets. It halves at each depth. */
#define B_SHARE 0.5
/* How much the B frames before an anchor count, which lean on the other anchor too. */
#define BACKWARD 0.25
/* A change between frames hides behind this multiple of what prediction saves, and behind so many
 * quantiser steps, which leave it uncoded. */
#define SAVING_WEIGHT 3.0
#define STEP_WEIGHT 12.0
#define MAX_HEIRS 100
#define MAX_GROWTH 2.0
/* One macroblock's estimate is rough, so it gets only this share of its lead over the others. */
#define SPREAD 0.7
#define KEY_OFFSET_FIXED (-3.0)
#define KEY_OFFSET (-3.5)

void
bc_h264_heritage_init (
    BcH264Heritage *heritage, const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  *heritage = (BcH264Heritage){ settings, sequence, g_new0 (float, bc_h264_frame_mbs (sequence)),
    .kept = 0.8 };
}

void
bc_h264_heritage_clear (BcH264Heritage *heritage)
{
  g_clear_pointer (&heritage->boosts, g_free);
}

/* In energies. `hidden` is one already. */
static inline float
kept_share (int intra, int inter, float hidden)
{
  const float change = (float) MIN (intra, inter) * (float) MIN (intra, inter);
  const float kept = (float) SAVING_WEIGHT * ((float) intra * (float) intra - change) + hidden;

  return kept / (kept + change);
}

/* Near enough to w + w^2 + ... + w^n. */
static inline float
series (float w, int n)
{
  return (float) n * w / (1 + (float) n * (1 - w));
}

static inline float
boost_for (float heirs)
{
  return (float) QPS_PER_DOUBLING * log2f (1 + heirs);
}

static void
set_offsets (const BcH264Heritage *heritage, BcH264Plan *plans, int length, double boost)
{
  const double strength = MIN (heritage->settings->aq_strength, 1);

  for (BcH264Plan *plan = plans; plan < plans + length; plan++) {
    const double share = !plan->is_predictor ? 0 : plan->depth ? B_SHARE / plan->depth : 1;

    plan->qp_offset = -strength * share * (boost - USUAL_BOOST);
    if (plan->is_fresh)
      plan->qp_offset += KEY_OFFSET_FIXED + strength * (KEY_OFFSET - KEY_OFFSET_FIXED);
    /* Fields have more references to choose from, and so lean on them more. */
    if (plan->type == BC_H264_SLICE_B)
      plan->qp_offset += plan->depth + (plan->is_predictor ? 1 : 2) + plan->source->as_fields;
    else if (plan->source)
      plan->qp_offset += plan->source->advised_qp_offset;
  }
}

void
bc_h264_heritage_guess (const BcH264Heritage *heritage, BcH264Plan *plans, int length)
{
  const float kept = (float) heritage->kept;

  set_offsets (heritage, plans, length,
      boost_for (series (kept, MIN (plans->n_heirs, MAX_HEIRS)) +
          (float) BACKWARD * series (kept, length - 1)));
}

double
bc_h264_heritage_usual_offset (const BcH264Heritage *heritage)
{
  BcH264Plan plan = { .is_predictor = true, .n_heirs = heritage->settings->key_int_max / 2 };

  bc_h264_heritage_guess (heritage, &plan, 1);
  return plan.qp_offset;
}

typedef struct {
  const BcH264Sequence *sequence;
  const BcH264Source *anchor;
  BcH264Source *const *later;
  int n_later, n_unknown, n_before;
  float hidden;
  float growths[MAX_HEIRS]; /* a fade's weights scale the errors too */
} Heirs;

/* Follows a macroblock through the frames that are known, and assumes that it goes on as it has.
 * `kept` is what it then keeps from frame to frame. */
static inline float
count_heirs (const Heirs *heirs, int mb_x, int mb_y, float *kept)
{
  const int width = heirs->sequence->mb_width, height = heirs->sequence->frame_mb_height;
  int x = 64 * mb_x + 32, y = 64 * mb_y + 32, i = mb_y * width + mb_x;
  BcH264Difficulty last = heirs->anchor->difficulty[i];
  float alive = 1;

  *kept = kept_share (last.intra, last.usual, heirs->hidden);

  float sum = (float) BACKWARD * series (*kept, heirs->n_before);

  for (int k = 0; k < heirs->n_later; k++) {
    x -= heirs->later[k]->velocity[i].x;
    y -= heirs->later[k]->velocity[i].y;
    if ((unsigned) x >= 64U * width || (unsigned) y >= 64U * height)
      return sum;
    i = (y >> 6) * width + (x >> 6);
    last = heirs->later[k]->difficulty[i];
    alive *= kept_share (last.intra, last.inter, heirs->hidden) * heirs->growths[k];
    sum += alive;
  }
  *kept = kept_share (last.intra, last.usual, heirs->hidden);
  return sum + alive * series (*kept, heirs->n_unknown);
}

/* Returns the mean boost. */
static double
find_boosts (BcH264Heritage *heritage, const Heirs *heirs)
{
  const int width = heirs->sequence->mb_width, n_mbs = bc_h264_frame_mbs (heirs->sequence);
  double boost = 0, lasting = 0;

  for (int y = 0, i = 0; i < n_mbs; y++) {
    for (int x = 0; x < width; x++, i++) {
      float kept;

      heritage->boosts[i] = boost_for (count_heirs (heirs, x, y, &kept));
      boost += heritage->boosts[i];
      lasting += log2f (1 + series (kept, MAX_HEIRS / 4));
    }
  }
  /* The share that would give the same mean if all macroblocks had it: series(), inverted. */
  lasting = exp2 (lasting / n_mbs) - 1;
  heritage->kept = lasting * (1 + 4.0 / MAX_HEIRS) / (1 + lasting);
  return boost / n_mbs;
}

static void
spread (const BcH264Heritage *heritage, BcH264Source *source, float share, float mean)
{
  const int width = heritage->sequence->mb_width, pair = source->as_fields;

  for (int y = 0; y < heritage->sequence->frame_mb_height; y++) {
    const float *upper = heritage->boosts + (y & ~pair) * width, *lower = upper + pair * width;
    int16_t *offsets = source->qp_offsets + y * width;

    for (int x = 0; x < width; x++)
      offsets[x] =
          (int16_t) (offsets[x] - (int) (2 * SPREAD * share * (upper[x] + lower[x] - 2 * mean)));
  }
}

void
bc_h264_heritage_apply (BcH264Heritage *heritage, BcH264Plan *plans, int length,
    BcH264Source *const *later, int n_later, double base_qp)
{
  const double strength = MIN (heritage->settings->aq_strength, 1);
  const int n_heirs = MIN (plans->n_heirs, MAX_HEIRS);
  Heirs heirs = { heritage->sequence, plans->source, later, .n_before = length - 1,
    .hidden = (float) (STEP_WEIGHT * STEP_WEIGHT * exp2 ((base_qp - 4) / 3)) };

  if (strength <= 0) {
    set_offsets (heritage, plans, length, USUAL_BOOST);
    return;
  }
  while (heirs.n_later < MIN (n_later, n_heirs) && !later[heirs.n_later]->is_cut &&
      !later[heirs.n_later]->force_idr)
    heirs.n_later++;
  heirs.n_unknown = heirs.n_later < n_later ? 0 : n_heirs - heirs.n_later;

  for (int k = 0; k < heirs.n_later; k++)
    heirs.growths[k] = (float) MIN (later[k]->light_gain, MAX_GROWTH);

  const double boost = find_boosts (heritage, &heirs);

  set_offsets (heritage, plans, length, boost);
  for (const BcH264Plan *plan = plans; plan < plans + length; plan++)
    if (plan->is_predictor)
      spread (heritage, plan->source,
          (float) (strength * (plan->depth ? B_SHARE / plan->depth : 1)), (float) boost);
}
