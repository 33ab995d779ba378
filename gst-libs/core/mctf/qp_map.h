/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The quantisers of a decoded frame, for each block of the temporal filter. */
#pragma once

#include "core/deblock/block.h"

/* Starts out zeroed. */
typedef struct {
  uint8_t *qp;
  int cols, rows;
} BcQpMap;

/* Reads a decoder's grid of valid blocks. Those without a QP get `otherwise`, and refined ones
 * their finer QP. Returns the mean. */
int bc_qp_map_read (BcQpMap *map, const BcBlockGrid *grid, int otherwise);
/* NULL empties it. */
void bc_qp_map_copy (BcQpMap *dst, const BcQpMap *src);

/* A field's block spans two of the frame's, and the finer counts. */
static inline int
bc_qp_map_at (const BcQpMap *map, bool is_field, int col, int row)
{
  const uint8_t *column = map->qp + MIN (col, map->cols - 1);
  const int upper = MIN (row << is_field, map->rows - 1);

  return MIN (column[upper * map->cols], column[MIN (upper + is_field, map->rows - 1) * map->cols]);
}
