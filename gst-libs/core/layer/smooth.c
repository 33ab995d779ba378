/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/layer/smooth.h"

#include <stdlib.h>

#define REACH 3 /* samples on each side */
#define FULL_WEIGHT 16
/* Odd, so that it meets both the edges between halves and those within them. */
#define MEASURED_ROW_STEP 3

/* The lines that cross an edge of eight samples, with the edge in their middle. */
typedef struct {
  int16_t at[2 * REACH][8];
} Lines;

typedef struct {
  uint8_t *first; /* sample of the first line */
  ptrdiff_t across, along;
} Edge;

typedef struct {
  const BcLayerFrame *frame;
  const BcLayerFrame *source; /* to measure instead of filtering */
  int strength;               /* at the frame's depth */
  int64_t gain;
} Pass;

static BC_ALWAYS_INLINE void
load_lines (Lines *lines, const Edge *edge, int depth)
{
  for (int i = 0; i < 2 * REACH; i++) {
    for (int n = 0; n < 8; n++) {
      const uint8_t *sample = edge->first + i * edge->across + n * edge->along;

      lines->at[i][n] = (int16_t) (depth > 8 ? MIN (*(const uint16_t *) sample, 1023) : *sample);
    }
  }
}

static BC_ALWAYS_INLINE void
store_lines (const Edge *edge, const Lines *lines, int depth)
{
  for (int i = 0; i < 2 * REACH; i++) {
    for (int n = 0; n < 8; n++) {
      uint8_t *sample = edge->first + i * edge->across + n * edge->along;

      if (depth > 8)
        *(uint16_t *) sample = (uint16_t) lines->at[i][n];
      else
        *sample = (uint8_t) lines->at[i][n];
    }
  }
}

/* `jump` is 0 on any ramp. Each sample moves half as far as the one nearer to the edge. */
static BC_ALWAYS_INLINE void
filter_lines (Lines *lines, int strength, int depth)
{
  const int per_level = (FULL_WEIGHT << 10) / strength;
  int16_t (*at)[8] = lines->at;

  for (int n = 0; n < 8; n++) {
    const int jump = 9 * (at[3][n] - at[2][n]) - 3 * (at[4][n] - at[1][n]);
    const int activity = abs (at[0][n] - 2 * at[1][n] + at[2][n]) +
        abs (at[3][n] - 2 * at[4][n] + at[5][n]) + (abs (jump) >> 4);
    const int weighted = jump * (MAX (strength - activity, 0) * per_level >> 10);

    for (int i = 0; i < REACH; i++) {
      const int change = (weighted + (128 << i)) >> (8 + i);

      at[REACH - 1 - i][n] = (int16_t) bc_clip (at[REACH - 1 - i][n] + change, 0, (1 << depth) - 1);
      at[REACH + i][n] = (int16_t) bc_clip (at[REACH + i][n] - change, 0, (1 << depth) - 1);
    }
  }
}

static BC_ALWAYS_INLINE int
squared_error (const Lines *a, const Lines *b)
{
  int sum = 0;

  for (int i = 0; i < 2 * REACH; i++) {
    for (int n = 0; n < 8; n++)
      sum += (a->at[i][n] - b->at[i][n]) * (a->at[i][n] - b->at[i][n]);
  }
  return sum;
}

/* The upper or the left edge of the block at (x, y). */
static BC_ALWAYS_INLINE Edge
find_edge (const BcPlane *luma, int x, int y, bool upper, int depth)
{
  const ptrdiff_t bytes = bc_sample_bytes (depth), across = upper ? luma->stride : bytes;

  return (Edge){ bc_plane_row (luma, y) + x * bytes - REACH * across, across,
    upper ? bytes : luma->stride };
}

static BC_ALWAYS_INLINE void
work_edge (Pass *pass, int half, int x, int y, bool upper, int depth)
{
  const Edge edge = find_edge (pass->frame->view[half].plane, x, y, upper, depth);
  Lines lines, wanted;

  load_lines (&lines, &edge, depth);
  if (!pass->source) {
    filter_lines (&lines, pass->strength, depth);
    store_lines (&edge, &lines, depth);
    return;
  }

  const Edge true_edge = find_edge (pass->source->view[half].plane, x, y, upper, depth);

  load_lines (&wanted, &true_edge, depth);
  pass->gain += squared_error (&lines, &wanted);
  filter_lines (&lines, pass->strength, depth);
  pass->gain -= squared_error (&lines, &wanted);
}

/* The map's row for a row of blocks in a frame or a field. */
static const uint8_t *
map_row (const BcLayerGrid *grid, int half, int row)
{
  return grid->map + (grid->fields ? row / 2 * 4 + 2 * half + row % 2 : row) * grid->map_columns;
}

/* Only blocks that lie wholly within the frame take part. */
static BC_ALWAYS_INLINE void
work_edges (Pass *pass, const BcLayerGrid *grid, bool upper, int depth)
{
  for (int half = 0; half <= grid->fields; half++) {
    for (int row = upper; row < pass->frame->view[half].plane[0].height / 8;
         row += pass->source ? MEASURED_ROW_STEP : 1) {
      const uint8_t *own = map_row (grid, half, row), *other = map_row (grid, half, row - upper);

      for (int column = !upper; column < grid->width / 8; column++) {
        if (own[column] && other[column - !upper])
          work_edge (pass, half, 8 * column, 8 * row, upper, depth);
      }
    }
  }
}

static BC_ALWAYS_INLINE void
run_pass (Pass *pass, const BcLayerGrid *grid, int depth)
{
  pass->strength <<= depth - 8;
  if (!pass->source)
    work_edges (pass, grid, false, depth);
  work_edges (pass, grid, true, depth);
}

static int64_t
run (const BcLayerGrid *grid, Pass pass)
{
  if (pass.frame->view[0].depth > 8)
    run_pass (&pass, grid, 10);
  else
    run_pass (&pass, grid, 8);
  return pass.gain;
}

void
bc_layer_smooth (const BcLayerGrid *grid, const BcLayerFrame *frame, int strength)
{
  run (grid, (Pass){ frame, NULL, strength, 0 });
}

bool
bc_layer_smoothing_pays (
    const BcLayerGrid *grid, const BcLayerFrame *frame, const BcLayerFrame *source, int strength)
{
  return run (grid, (Pass){ frame, source, strength, 0 }) > 0;
}
