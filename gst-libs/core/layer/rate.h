/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Spends a predicted layer's rate where it is inherited.
 *
 * A frame's step is given as its coarseness: BC_LAYER_SCALES for each doubling, from 0 for the
 * finest. All frames follow one running coarseness, each with an offset for its level. The frames
 * of level 0 move it, towards where their own size foretells the wanted rate. All is integer, so
 * that any machine makes the same choice. */
#pragma once

#include "core/layer/dsp.h"
#include "core/layer/grid.h"
#include "core/layer/order.h"

#define BC_LAYER_COARSEST (BC_LAYER_MAX_PLANES * BC_LAYER_SCALES - 1)

/* Starts out zeroed. */
typedef struct {
  bool started;
  int coarseness; /* of level 0, in sixteenths */
  int64_t key_number;
  /* Fading sums over the predicted frames. */
  int64_t anchor_bytes;
  int64_t other_bytes;
} BcLayerRate;

typedef struct {
  int coarseness; /* a guess until the frame's coefficients are known */
  int64_t bytes;  /* what it is expected to take */
  bool fills;     /* it is to take just those bytes, however fine that makes it */
} BcLayerPlan;

BcLayerPlan bc_layer_rate_guess (
    const BcLayerRate *rate, const BcLayerInput *input, const BcLayerRole *role);

/* `fixed` is what the frame takes without any plane, and `finest` what its deepest block allows. */
void bc_layer_rate_settle (BcLayerRate *rate, BcLayerPlan *plan, const BcLayerInput *input,
    const BcLayerRole *role, const BcLayerDsp *dsp, const BcLayerGrid *grid, int64_t fixed,
    int finest);

void bc_layer_rate_count (
    BcLayerRate *rate, const BcLayerInput *input, const BcLayerRole *role, int64_t bytes);

/* In quarters of a level, as bc_layer_step(). */
static inline int
bc_layer_step_at (int coarseness)
{
  const int step = bc_layer_step (BC_LAYER_MAX_PLANES - coarseness / BC_LAYER_SCALES);

  return step + bc_mul_q15 (step, bc_layer_growth[coarseness % BC_LAYER_SCALES]);
}
