/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/roi/layerforecast.h"

#include <stdlib.h>

#define SAMPLED_TILES 192

/* Costs are in sixteenths of a bit. All is integer, so that any machine makes the same choice. */
#define BIT 16
#define REFINEMENT_COST 14
#define BLOCK_COST 16

/* Between powers of two by a straight line, which is near enough. */
static int
log2_in_sixteenths (int value)
{
  const int whole = bc_log2 (value);

  return BIT * whole + (BIT * value >> whole) - BIT + 1;
}

static void
add_block (int64_t cost[BC_LAYER_FORECASTS], const BcLayerForecast *forecast, const BcLayerDsp *dsp,
    const int *log_factorial, const BcLayerTile *tile, int block, const int16_t *coefs)
{
  const int open = 64 - tile->count[block];

  for (int i = 0; i < BC_LAYER_FORECASTS; i++) {
    const int threshold = forecast->threshold[i];

    cost[i] += REFINEMENT_COST * tile->count[block];
    if (tile->peak[block] < (open == 64 ? bc_layer_first_threshold (threshold) : threshold))
      continue;

    const int n = __builtin_popcountll (dsp->reaching (coefs, threshold) & ~tile->found[block]);
    /* The number of ways to choose n of the open positions. */
    const int positions = log_factorial[open] - log_factorial[n] - log_factorial[open - n];

    cost[i] += BLOCK_COST + BIT * n + positions;
  }
}

BcLayerForecast
bc_layer_forecast (const BcLayerDsp *dsp, const BcLayerGrid *grid, int plane)
{
  static const int sixteenths[BC_LAYER_FORECASTS] = { 10, 13, 16, 20, 25, 32 };
  int64_t cost[BC_LAYER_FORECASTS] = { 0 };
  int log_factorial[65] = { 0 }, n_sampled = 0;
  BcLayerForecast forecast;

  for (int n = 2; n <= 64; n++)
    log_factorial[n] = log_factorial[n - 1] + log2_in_sixteenths (n);
  for (int i = 0; i < BC_LAYER_FORECASTS; i++)
    forecast.threshold[i] = (sixteenths[i] * bc_layer_step (plane) + 8) / 16;

  for (BcLayerWalk walk = bc_layer_walk_start (grid->n_tiles);
       walk.left > 0 && n_sampled < SAMPLED_TILES; bc_layer_walk_next (&walk), n_sampled++) {
    const BcLayerTile *tile = &grid->tiles[walk.index];

    for (int block = 0; block < BC_LAYER_TILE_BLOCKS; block++) {
      if (tile->depth[block] >= plane && tile->peak[block] >= forecast.threshold[0])
        add_block (
            cost, &forecast, dsp, log_factorial, tile, block, grid->coefs[walk.index].block[block]);
    }
  }
  for (int i = 0; i < BC_LAYER_FORECASTS; i++)
    forecast.bytes[i] = 1 + cost[i] * grid->n_tiles / (8 * BIT * MAX (n_sampled, 1));
  return forecast;
}

int64_t
bc_layer_forecast_bytes (const BcLayerForecast *forecast, int threshold)
{
  const int *at = forecast->threshold;
  const int64_t *bytes = forecast->bytes;

  for (int i = 1; i < BC_LAYER_FORECASTS; i++) {
    if (threshold < at[i])
      return bytes[i] +
          (bytes[i - 1] - bytes[i]) * (at[i] - threshold) / MAX (at[i] - at[i - 1], 1);
  }
  return bytes[BC_LAYER_FORECASTS - 1];
}

int
bc_layer_forecast_threshold (const BcLayerForecast *forecast, int64_t bytes)
{
  int best = forecast->threshold[0];
  int64_t least_miss = INT64_MAX;

  for (int threshold = best; threshold <= forecast->threshold[BC_LAYER_FORECASTS - 1];
       threshold++) {
    const int64_t miss = llabs (bc_layer_forecast_bytes (forecast, threshold) - bytes);

    if (miss < least_miss) {
      least_miss = miss;
      best = threshold;
    }
  }
  return best;
}
