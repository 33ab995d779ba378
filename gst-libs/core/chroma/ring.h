/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last few lines of a strip, which stay in the cache while the filters pass over them. */
#pragma once

#include "core/chroma/filter.h"

#define BC_RING_MAX_LINES 32
/* How far beyond the picture a filter may look. */
#define BC_RING_MARGIN 8

typedef int16_t BcLine[BC_LINE_MAX] BC_ALIGNED (64);

typedef struct {
  BcLine lines[BC_RING_MAX_LINES];
  int16_t *rows[BC_MAX_HEIGHT + 2 * BC_RING_MARGIN];
} BcRing;

/* Row -1 is row 0, and so on at both edges. */
static inline int
bc_mirror (int y, int height)
{
  return bc_clip (y < 0 ? -1 - y : y < height ? y : 2 * height - 1 - y, 0, height - 1);
}

/* Returns the line of every row, those mirrored beyond the edges included, so that a filter's
 * window is a run of this table. Rows `n_lines` apart, a power of two, share a line. */
static inline int16_t *const *
bc_ring_map (BcRing *ring, int n_lines, int height)
{
  int16_t **rows = ring->rows + BC_RING_MARGIN;

  for (int y = -BC_RING_MARGIN; y < height + BC_RING_MARGIN; y++)
    rows[y] = ring->lines[bc_mirror (y, height) & (n_lines - 1)];
  return rows;
}
