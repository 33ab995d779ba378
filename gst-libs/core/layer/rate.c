/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/layer/rate.h"

#define FINE 16
#define SAMPLED_TILES 128
/* The curve is measured at every half octave. */
#define CURVE_STEP (BC_LAYER_SCALES / 2)
#define CURVE_POINTS (BC_LAYER_COARSEST / CURVE_STEP + 2)

/* Savings are put right over at least and at most so many frames. */
#define SHORTEST_HORIZON 8
#define LONGEST_HORIZON 60

/* A first key frame takes this part of the income of the frames that inherit from it. Later ones
 * follow the running coarseness, between a fifth of that and twice it. */
#define KEY_PERCENT 13
/* Frames of level 0 move the coarseness half way in about so many frames. */
#define INERTIA 12

/* A frame's bytes of planes at each coarseness, as its coefficients foretell them. */
typedef struct {
  int64_t bytes[BC_LAYER_COARSEST + 1];
} Curve;

/* A key frame is half an octave finer than level 0, and a frame that nothing inherits from is an
 * octave coarser. */
static int
level_offset (const BcLayerLinks *links)
{
  if (links->level == 0)
    return bc_layer_is_predicted (links) ? 0 : -4;
  return links->kept ? 3 + MIN (links->level, 3) : 8;
}

static void
count_block (int64_t *counts, const BcLayerDsp *dsp, const int16_t *coefs, int peak, int depth)
{
  for (int i = (BC_LAYER_MAX_PLANES - depth) * 2; i < CURVE_POINTS - 1; i++) {
    const int step = bc_layer_step_at (i * CURVE_STEP);

    if (peak < step)
      break;
    counts[i] += __builtin_popcountll (dsp->reaching (coefs, step));
  }
}

static void
measure_curve (Curve *curve, const BcLayerDsp *dsp, const BcLayerGrid *grid)
{
  int64_t counts[BC_LAYER_MAX_PLANES + 1][CURVE_POINTS] = { 0 }, bytes[CURVE_POINTS] = { 0 };
  int n_sampled = 0;

  for (BcLayerWalk walk = bc_layer_walk_start (grid->n_tiles);
       walk.left > 0 && n_sampled < SAMPLED_TILES; bc_layer_walk_next (&walk), n_sampled++) {
    const BcLayerTile *tile = &grid->tiles[walk.index];

    for (int block = 0; block < BC_LAYER_TILE_BLOCKS; block++)
      count_block (counts[tile->depth[block]], dsp, grid->coefs[walk.index].block[block],
          tile->peak[block], tile->depth[block]);
  }
  /* A coefficient costs some five bits in the last plane, and more for each plane before that. */
  for (int i = 0; i < CURVE_POINTS; i++) {
    int64_t quarter_bits = 0;

    for (int depth = 1; depth <= BC_LAYER_MAX_PLANES; depth++) {
      const int at = MAX (i, (BC_LAYER_MAX_PLANES - depth) * 2);

      quarter_bits += 21 * counts[depth][at];
      for (int earlier = at + 2; earlier < CURVE_POINTS; earlier += 2)
        quarter_bits += 4 * counts[depth][earlier];
    }
    bytes[i] = quarter_bits * grid->n_tiles / (32 * MAX (n_sampled, 1));
  }
  for (int c = 0; c <= BC_LAYER_COARSEST; c++) {
    const int i = c / CURVE_STEP;

    curve->bytes[c] = bytes[i] + (bytes[i + 1] - bytes[i]) * (c % CURVE_STEP) / CURVE_STEP;
  }
}

/* The finest that fits. */
static int
coarseness_for (const Curve *curve, int64_t bytes)
{
  int coarseness = 0;

  while (coarseness < BC_LAYER_COARSEST && curve->bytes[coarseness] > bytes)
    coarseness++;
  return coarseness;
}

static bool
is_unplanned (const BcLayerInput *input)
{
  return input->budget == BC_LAYER_NO_LIMIT || input->settings.prediction == BC_PREDICT_NONE;
}

/* The bytes for each frame that leave the savings full for the next key frame. */
static int64_t
wanted_rate (const BcLayerRate *rate, const BcLayerInput *input)
{
  const int64_t left = rate->key_number + input->position.key_interval - input->position.number;
  const int64_t income = (int64_t) input->funds.income;
  const int64_t excess = (int64_t) input->budget - (int64_t) input->funds.capacity * 3 / 4;

  return MAX (income + excess / CLAMP (left, SHORTEST_HORIZON, LONGEST_HORIZON), income / 4);
}

/* The most for a frame with no reference. It saves each later frame of its group some bytes. */
static int64_t
key_allowance (const BcLayerInput *input, int percent)
{
  const int64_t heirs = MIN (input->position.key_interval, LONGEST_HORIZON) - 1;
  const int64_t income = (int64_t) input->funds.income;

  return income + income * heirs * percent / 100 +
      (int64_t) MAX (input->budget, input->funds.capacity) - (int64_t) input->funds.capacity;
}

static int64_t
anchor_allowance (const BcLayerRate *rate, const BcLayerInput *input, int span)
{
  /* Until more is known, level 0 takes half. */
  const int64_t doubt = 1 + (int64_t) input->funds.income;
  const int64_t all = wanted_rate (rate, input) * span;

  return span == 1 && rate->other_bytes == 0 ? all
                                             : all *
          (256 * (rate->anchor_bytes + doubt) /
              (rate->anchor_bytes + rate->other_bytes + 2 * doubt)) /
          256;
}

BcLayerPlan
bc_layer_rate_guess (const BcLayerRate *rate, const BcLayerInput *input, const BcLayerRole *role)
{
  const int64_t room = (int64_t) MIN (input->budget, BC_LAYER_MAX_BODY);
  BcLayerPlan plan = { .bytes = room, .fills = true };

  if (is_unplanned (input))
    return plan;
  plan.coarseness = bc_clip (
      (rate->coarseness + FINE / 2) / FINE + level_offset (&role->links), 0, BC_LAYER_COARSEST);
  /* With only key frames nothing is inherited, and all get the same. */
  plan.fills = input->position.key_interval == 1;
  if (!plan.fills && !bc_layer_is_predicted (&role->links))
    plan.bytes = key_allowance (input, KEY_PERCENT);
  else if (!plan.fills && role->span > 0)
    plan.bytes = anchor_allowance (rate, input, role->span);
  else
    plan.bytes = wanted_rate (rate, input);
  plan.bytes = MIN (MAX (plan.bytes, (int64_t) input->funds.surplus), room);
  return plan;
}

void
bc_layer_rate_settle (BcLayerRate *rate, BcLayerPlan *plan, const BcLayerInput *input,
    const BcLayerRole *role, const BcLayerDsp *dsp, const BcLayerGrid *grid, int64_t fixed,
    int finest)
{
  const int offset = level_offset (&role->links);
  const int64_t room = (int64_t) MIN (input->budget, BC_LAYER_MAX_BODY),
                surplus = (int64_t) input->funds.surplus;
  /* The frames that follow must at least be able to send their motion. */
  int64_t most =
      role->links.kept ? MAX (room * 7 / 8, MIN (room, (int64_t) input->funds.income)) : room;
  Curve curve;

  if (plan->fills) {
    plan->coarseness = finest;
    return;
  }
  measure_curve (&curve, dsp, grid);

  const int fitting = FINE * (coarseness_for (&curve, plan->bytes - fixed) - offset);

  if (!rate->started) {
    rate->coarseness = fitting;
    rate->started = true;
  } else if (!bc_layer_is_predicted (&role->links)) {
    /* It may be a new scene, of which the running coarseness knows nothing. */
    const int least = coarseness_for (&curve, key_allowance (input, 2 * KEY_PERCENT) - fixed);
    const int greatest = coarseness_for (&curve, key_allowance (input, KEY_PERCENT / 5) - fixed);

    rate->coarseness =
        bc_clip (rate->coarseness, FINE * (least - offset), FINE * (greatest - offset));
  } else if (role->span > 0) {
    const int change =
        bc_clip (fitting - rate->coarseness, -FINE * BC_LAYER_SCALES, FINE * BC_LAYER_SCALES);

    rate->coarseness += change * role->span / (role->span + INERTIA);
  } else if (fixed > room / 2) {
    rate->coarseness += FINE / 2;
  }
  /* Below the finest step it still takes the levels' offsets away. */
  rate->coarseness =
      bc_clip (rate->coarseness, FINE * (finest - BC_LAYER_SCALES), FINE * BC_LAYER_COARSEST);

  plan->coarseness = bc_clip ((rate->coarseness + FINE / 2) / FINE + offset,
      MAX (finest, coarseness_for (&curve, most - fixed)), BC_LAYER_COARSEST);
  plan->bytes = fixed + curve.bytes[plan->coarseness];
  if (plan->bytes < surplus)
    *plan = (BcLayerPlan){ finest, MIN (surplus, room), true };
}

void
bc_layer_rate_count (
    BcLayerRate *rate, const BcLayerInput *input, const BcLayerRole *role, int64_t bytes)
{
  if (input->position.is_entry_point)
    rate->key_number = input->position.number;
  if (!bc_layer_is_predicted (&role->links))
    return;
  if (role->span > 0) {
    rate->anchor_bytes = rate->anchor_bytes * 16 / (16 + role->span) + bytes;
    rate->other_bytes = rate->other_bytes * 16 / (16 + role->span);
  } else {
    rate->other_bytes += bytes;
  }
}
