/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/search.h"

#define MAX_WHOLE_STEPS 16

/* Vectors are in quarter samples throughout. */
typedef struct {
  const BcCostDsp *dsp;
  const BcH264Reference *picture;
  const uint8_t *source;
  const uint8_t *bits_x, *bits_y; /* by vector component */
  BcBlockSize size;
  int satd_per_bit;
  int origin_x, origin_y;
  /* Whole samples; a search may end up to two samples beyond. */
  int min_x, max_x, min_y, max_y;
  int x, y, cost;
} Walk;

/* Left, right, up, down. */
static const int8_t step_x[4] = { -1, 1, 0, 0 }, step_y[4] = { 0, 0, -1, 1 };

static BC_ALWAYS_INLINE Walk
start_walk (const BcH264Coder *coder, const BcH264Search *search)
{
  const BcH264Tools *tools = coder->canvas.tools;
  const int x = 16 * coder->x + 8 * (search->quarter & 1),
            y = 16 * coder->y + 4 * (search->quarter & 2);
  const int range_x = BC_H264_MV_RANGE_X - 3, range_y = tools->sequence.mv_range_y - 3;

  return (Walk){
    .dsp = &tools->cost,
    .picture = search->picture,
    .source = coder->source + bc_h264_quarter_offset (search->quarter),
    .bits_x = tools->mvd_bits + BC_H264_MAX_MVD - search->predicted.x,
    .bits_y = tools->mvd_bits + BC_H264_MAX_MVD - search->predicted.y,
    .size = search->size,
    .satd_per_bit = coder->satd_per_bit,
    .origin_x = 4 * x,
    .origin_y = 4 * y,
    .min_x = 4 * MAX (2 - BC_H264_OVERHANG - x, -range_x),
    .max_x = 4 * MIN (16 * tools->sequence.mb_width - x, range_x),
    .min_y = 4 * MAX (2 - BC_H264_OVERHANG - y, -range_y),
    .max_y = 4 * MIN (16 * tools->sequence.mb_height - y, range_y),
    .cost = G_MAXINT,
  };
}

static inline int
vector_cost (const Walk *walk, int x, int y)
{
  return walk->satd_per_bit * (walk->bits_x[x] + walk->bits_y[y]) >> 6;
}

static inline bool
is_inside (const Walk *walk)
{
  return walk->x >= walk->min_x && walk->x <= walk->max_x && walk->y >= walk->min_y &&
      walk->y <= walk->max_y;
}

static inline void
consider (Walk *walk, int x, int y, int error)
{
  const int cost = error + vector_cost (walk, x, y);
  const bool is_better = cost < walk->cost;

  walk->x = is_better ? x : walk->x;
  walk->y = is_better ? y : walk->y;
  walk->cost = MIN (cost, walk->cost);
}

/* The block at a vector on the half-sample grid. */
static inline const uint8_t *
block_at (const Walk *walk, int x, int y)
{
  const BcH264Reference *picture = walk->picture;

  x += walk->origin_x;
  y += walk->origin_y;
  return picture->luma + ((x >> 1 & 1) + (y & 2)) * picture->plane_size +
      (y >> 2) * picture->stride + (x >> 2);
}

static inline int
error_at (const Walk *walk, const BcCostAvgFunc *measures, int x, int y)
{
  const uint8_t *blocks[2];

  bc_h264_reference_blocks (walk->picture, walk->origin_x + x, walk->origin_y + y, blocks);
  return measures[walk->size](walk->source, 16, blocks[0], blocks[1], walk->picture->stride);
}

/* Tries the four neighbours at a distance of 2 or 4, and gives their costs. True if it moved. */
static BC_ALWAYS_INLINE bool
try_diamond (Walk *walk, int distance, int costs[4])
{
  const int x = walk->x, y = walk->y;
  const uint8_t *blocks[4];
  int lowest = G_MAXINT;

  for (int i = 0; i < 4; i++)
    blocks[i] = block_at (walk, x + distance * step_x[i], y + distance * step_y[i]);
  walk->dsp->sad_x4[walk->size](walk->source, 16, blocks, walk->picture->stride, costs);
  for (int i = 0; i < 4; i++) {
    costs[i] += vector_cost (walk, x + distance * step_x[i], y + distance * step_y[i]);
    lowest = MIN (lowest, costs[i] * 4 + i);
  }
  if (lowest >> 2 >= walk->cost)
    return false;
  walk->x += distance * step_x[lowest & 3];
  walk->y += distance * step_y[lowest & 3];
  walk->cost = lowest >> 2;
  return true;
}

/* Tries each distinct guess, rounded to a multiple of `grain`. */
static BC_ALWAYS_INLINE void
try_guesses (Walk *walk, const BcH264Search *search, int grain)
{
  BcH264Mv tried[BC_H264_MAX_GUESSES + 1];
  int n_tried = 0;

  for (int i = -1; i < search->n_guesses; i++) {
    const BcH264Mv guess = i < 0 ? search->predicted : search->guesses[i];
    const BcH264Mv mv = { bc_clip ((guess.x + grain / 2) & -grain, walk->min_x, walk->max_x),
      bc_clip ((guess.y + grain / 2) & -grain, walk->min_y, walk->max_y) };
    bool is_new = true;

    for (int j = 0; j < n_tried; j++)
      is_new &= !bc_h264_mv_equal (mv, tried[j]);
    tried[n_tried] = mv;
    n_tried += is_new;
  }
  for (int i = 0; i < n_tried; i++) {
    const int x = tried[i].x, y = tried[i].y;

    consider (walk, x, y,
        grain == 1 ? error_at (walk, walk->dsp->satd_avg, x, y)
                   : walk->dsp->sad[walk->size](
                         walk->source, 16, block_at (walk, x, y), walk->picture->stride));
  }
}

/* Each round tries both ways across, then both ways down from the better place. */
static BC_ALWAYS_INLINE void
refine_quarters (Walk *walk, const BcCostAvgFunc *measures, int rounds)
{
  for (int round = 0; round < rounds && is_inside (walk); round++) {
    const int cost = walk->cost, x = walk->x, y = walk->y;

    consider (walk, x - 1, y, error_at (walk, measures, x - 1, y));
    if (walk->x == x)
      consider (walk, x + 1, y, error_at (walk, measures, x + 1, y));
    consider (walk, walk->x, y - 1, error_at (walk, measures, walk->x, y - 1));
    if (walk->y == y)
      consider (walk, walk->x, y + 1, error_at (walk, measures, walk->x, y + 1));
    if (walk->cost == cost)
      break;
  }
}

BcH264Match
bc_h264_search (const BcH264Coder *coder, const BcH264Search *search)
{
  Walk walk = start_walk (coder, search);
  int costs[4];

  try_guesses (&walk, search, 4);
  for (int step = 0; step < MAX_WHOLE_STEPS && is_inside (&walk) && try_diamond (&walk, 4, costs);
       step++)
    ;

  const int whole_x = walk.x, whole_y = walk.y;
  if (is_inside (&walk) && try_diamond (&walk, 2, costs)) {
    const int x = whole_x + (costs[0] < costs[1] ? -2 : 2),
              y = whole_y + (costs[2] < costs[3] ? -2 : 2);

    consider (&walk, x, y,
        walk.dsp->sad[walk.size](walk.source, 16, block_at (&walk, x, y), walk.picture->stride));
  }

  const int x = bc_clip (search->predicted.x, walk.min_x, walk.max_x);
  const int y = bc_clip (search->predicted.y, walk.min_y, walk.max_y);
  if (0) {
    consider (&walk, x, y, error_at (&walk, walk.dsp->sad_avg, x, y));
    refine_quarters (&walk, walk.dsp->sad_avg, coder->canvas.tools->effort.quarter_steps);
    walk.cost =
        error_at (&walk, walk.dsp->satd_avg, walk.x, walk.y) + vector_cost (&walk, walk.x, walk.y);
  } else {
    walk.cost =
        error_at (&walk, walk.dsp->satd_avg, walk.x, walk.y) + vector_cost (&walk, walk.x, walk.y);
    if (x != walk.x || y != walk.y)
      consider (&walk, x, y, error_at (&walk, walk.dsp->satd_avg, x, y));
    refine_quarters (&walk, walk.dsp->satd_avg, coder->canvas.tools->effort.quarter_steps);
  }
  return (BcH264Match){ { walk.x, walk.y }, walk.cost };
}

BcH264Match
bc_h264_search_nearby (const BcH264Coder *coder, const BcH264Search *search)
{
  Walk walk = start_walk (coder, search);

  try_guesses (&walk, search, 1);
  refine_quarters (&walk, walk.dsp->satd_avg, 1);
  return (BcH264Match){ { walk.x, walk.y }, walk.cost };
}
