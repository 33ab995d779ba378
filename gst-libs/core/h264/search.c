/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/search.h"

#define MAX_WHOLE_STEPS 16

/* Vectors are in quarter samples throughout. */
typedef struct {
  const BcCostDsp *dsp;
  const BcH264Reference *picture;
  const uint8_t *source, *origin;
  const uint8_t *bits_x, *bits_y; /* by vector component */
  BcBlockSize size;
  int satd_per_bit;
  /* Whole samples; a search may end up to a sample beyond. */
  BcH264Mv min, max;
} Ground;

/* A vector and its cost in one number, so that the better of two is their minimum, with no branch.
 */
typedef int64_t Spot;

#define NOWHERE INT64_MAX

static inline int
spot_x (Spot spot)
{
  return (int16_t) spot;
}

static inline int
spot_y (Spot spot)
{
  return (int16_t) (spot >> 16);
}

static inline Spot
spot_at (const Ground *ground, int x, int y, int error)
{
  const int cost = error + (ground->satd_per_bit * (ground->bits_x[x] + ground->bits_y[y]) >> 6);

  return (Spot) cost << 32 | (uint32_t) y << 16 | (uint16_t) x;
}

static inline Spot
better (Spot a, Spot b)
{
  return a < b ? a : b;
}

static BC_ALWAYS_INLINE Ground
survey (const BcH264Coder *coder, const BcH264Search *search)
{
  const BcH264Tools *tools = coder->canvas.tools;
  const int x = 16 * coder->x + 8 * (search->quarter & 1),
            y = 16 * coder->y + 4 * (search->quarter & 2);
  const int range_x = BC_H264_MV_RANGE_X - 2, range_y = tools->sequence.mv_range_y - 2;

  return (Ground){
    .dsp = &tools->cost,
    .picture = search->picture,
    .source = coder->source + bc_h264_quarter_offset (search->quarter),
    .origin = search->picture->luma + y * search->picture->stride + x,
    .bits_x = tools->mvd_bits + BC_H264_MAX_MVD - search->predicted.x,
    .bits_y = tools->mvd_bits + BC_H264_MAX_MVD - search->predicted.y,
    .size = search->size,
    .satd_per_bit = coder->satd_per_bit,
    .min = { 4 * MAX (2 - BC_H264_OVERHANG - x, -range_x),
        4 * MAX (2 - BC_H264_OVERHANG - y, -range_y) },
    .max = { 4 * MIN (16 * tools->sequence.mb_width - x, range_x),
        4 * MIN (16 * tools->sequence.mb_height - y, range_y) },
  };
}

static inline bool
is_inside (const Ground *ground, Spot spot)
{
  return ((spot_x (spot) - ground->min.x) | (ground->max.x - spot_x (spot)) |
             (spot_y (spot) - ground->min.y) | (ground->max.y - spot_y (spot))) >= 0;
}

static inline const uint8_t *
whole_block (const Ground *ground, int x, int y)
{
  return ground->origin + (y >> 2) * ground->picture->stride + (x >> 2);
}

static inline Spot
measure (const Ground *ground, BcCostAvgFunc error, int x, int y)
{
  const uint8_t *blocks[2];

  bc_h264_reference_blocks (ground->picture, ground->origin, x, y, blocks);
  return spot_at (
      ground, x, y, error (ground->source, 16, blocks[0], blocks[1], ground->picture->stride));
}

/* Left, right, above and below a whole-sample vector, at a distance of 2 or 4. Returns the best. */
static BC_ALWAYS_INLINE Spot
look_around (const Ground *ground, Spot centre, int distance, Spot around[4])
{
  const int x = spot_x (centre), y = spot_y (centre);
  const ptrdiff_t stride = ground->picture->stride,
                  plane_size = distance == 2 ? ground->picture->plane_size : 0;
  const uint8_t *across = whole_block (ground, x, y) + plane_size, *down = across + plane_size;
  const uint8_t *const blocks[4] = { across - 1, across + distance / 4, down - stride,
    down + distance / 4 * stride };
  int errors[4];

  ground->dsp->sad_x4[ground->size](ground->source, 16, blocks, stride, errors);
  around[0] = spot_at (ground, x - distance, y, errors[0]);
  around[1] = spot_at (ground, x + distance, y, errors[1]);
  around[2] = spot_at (ground, x, y - distance, errors[2]);
  around[3] = spot_at (ground, x, y + distance, errors[3]);
  return better (better (around[0], around[1]), better (around[2], around[3]));
}

/* Tries the guesses, rounded to multiples of `grain`. A mask of their low bits weeds out repeats,
 * and by chance a distant one now and then. */
static BC_ALWAYS_INLINE Spot
try_guesses (const Ground *ground, const BcH264Search *search, int grain)
{
  BcH264Mv distinct[BC_H264_MAX_GUESSES + 1];
  Spot best = NOWHERE;
  uint64_t seen = 0;
  int count = 0;

  for (int i = -1; i < search->n_guesses; i++) {
    const BcH264Mv guess = i < 0 ? search->predicted : search->guesses[i];
    const int x = (guess.x + grain / 2) & -grain, y = (guess.y + grain / 2) & -grain;
    const unsigned bit = (unsigned) (x + 11 * y) / grain % 64;

    distinct[count] = (BcH264Mv){ x, y };
    count += !(seen >> bit & 1);
    seen |= (uint64_t) 1 << bit;
  }
  for (int i = 0; i < count; i++) {
    const int x = bc_clip (distinct[i].x, ground->min.x, ground->max.x),
              y = bc_clip (distinct[i].y, ground->min.y, ground->max.y);

    best = better (best,
        grain == 1 ? measure (ground, ground->dsp->satd_avg[ground->size], x, y)
                   : spot_at (ground, x, y,
                         ground->dsp->sad[ground->size](ground->source, 16,
                             whole_block (ground, x, y), ground->picture->stride)));
  }
  return best;
}

/* Goes along one axis, first in the direction that (dx, dy) expects to be downhill, and the other
 * way only if that fails and `is_thorough`. */
static BC_ALWAYS_INLINE Spot
step_quarter (
    const Ground *ground, BcCostAvgFunc error, Spot from, int dx, int dy, bool is_thorough)
{
  const Spot ahead = measure (ground, error, spot_x (from) + dx, spot_y (from) + dy);

  if (ahead < from || !is_thorough)
    return better (ahead, from);
  return better (from, measure (ground, error, spot_x (from) - dx, spot_y (from) - dy));
}

static BC_ALWAYS_INLINE Spot
refine_quarters (const Ground *ground, BcCostAvgFunc error, Spot spot, int dx, int dy, int rounds)
{
  for (int round = 0; round < rounds && is_inside (ground, spot); round++) {
    const Spot start = spot;

    spot = step_quarter (ground, error, spot, dx, 0, round == 0);
    spot = step_quarter (ground, error, spot, 0, dy, round == 0);
    if (spot == start)
      break;
    dx = spot_x (spot) != spot_x (start) ? spot_x (spot) - spot_x (start) : dx;
    dy = spot_y (spot) != spot_y (start) ? spot_y (spot) - spot_y (start) : dy;
  }
  return spot;
}

static inline BcH264Match
as_match (Spot spot)
{
  return (BcH264Match){ { spot_x (spot), spot_y (spot) }, (int) (spot >> 32) };
}

BcH264Match
bc_h264_search (const BcH264Coder *coder, const BcH264Search *search)
{
  const Ground ground = survey (coder, search);
  const BcCostAvgFunc sad = ground.dsp->sad_avg[ground.size],
                      satd = ground.dsp->satd_avg[ground.size];
  const int rounds = coder->canvas.tools->effort.quarter_steps;
  Spot best = try_guesses (&ground, search, 4), around[4];

  for (int step = 0; step < MAX_WHOLE_STEPS; step++) {
    const Spot next = look_around (&ground, best, 4, around);

    if (next >= best || !is_inside (&ground, next))
      break;
    best = next;
  }

  const Spot whole = best, half = look_around (&ground, whole, 2, around);
  int dx = around[0] < around[1] ? -1 : 1, dy = around[2] < around[3] ? -1 : 1;
  if (half < whole) {
    best = better (half, measure (&ground, sad, spot_x (whole) + 2 * dx, spot_y (whole) + 2 * dy));
    /* From a half sample, the minimum is more likely back towards the whole one. */
    dx = spot_x (best) != spot_x (whole) ? -dx : dx;
    dy = spot_y (best) != spot_y (whole) ? -dy : dy;
  }

  const int x = bc_clip (search->predicted.x, ground.min.x, ground.max.x),
            y = bc_clip (search->predicted.y, ground.min.y, ground.max.y);
  if (!(coder->canvas.tools->effort.satd_types >> coder->canvas.slice->type & 1)) {
    best =
        refine_quarters (&ground, sad, better (best, measure (&ground, sad, x, y)), dx, dy, rounds);
    return as_match (measure (&ground, satd, spot_x (best), spot_y (best)));
  }
  best = measure (&ground, satd, spot_x (best), spot_y (best));
  if (x != spot_x (best) || y != spot_y (best))
    best = better (best, measure (&ground, satd, x, y));
  return as_match (refine_quarters (&ground, satd, best, dx, dy, rounds));
}

BcH264Match
bc_h264_search_nearby (const BcH264Coder *coder, const BcH264Search *search)
{
  const Ground ground = survey (coder, search);

  return as_match (refine_quarters (
      &ground, ground.dsp->satd_avg[ground.size], try_guesses (&ground, search, 1), 1, 1, 1));
}
