/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/qp_map.h"

#include <string.h>

static void
resize (BcQpMap *map, int cols, int rows)
{
  if (map->cols * map->rows != cols * rows)
    map->qp = g_realloc (map->qp, (size_t) cols * rows);
  map->cols = cols;
  map->rows = rows;
}

static int
block_qp (const BcBlockGrid *grid, int column, int row, int otherwise)
{
  const BcBlock *block =
      &grid->blocks[MIN (row, grid->rows - 1) * grid->columns + MIN (column, grid->columns - 1)];
  const int qp = block->flags & BC_BLOCK_HAS_QP ? block->qp : otherwise;

  return block->flags & BC_BLOCK_REFINED ? MIN (qp, block->refined_qp) : qp;
}

int
bc_qp_map_read (BcQpMap *map, const BcBlockGrid *grid, int otherwise)
{
  int sum = 0;

  resize (map, bc_div_up (grid->columns, 2), bc_div_up (grid->rows, 2));
  for (int row = 0; row < map->rows; row++) {
    for (int col = 0; col < map->cols; col++) {
      int least = UINT8_MAX;

      for (int i = 0; i < 4; i++)
        least = MIN (least, block_qp (grid, 2 * col + i % 2, 2 * row + i / 2, otherwise));
      map->qp[row * map->cols + col] = (uint8_t) least;
      sum += least;
    }
  }
  return bc_div_up (sum, map->cols * map->rows);
}

void
bc_qp_map_copy (BcQpMap *dst, const BcQpMap *src)
{
  resize (dst, src ? src->cols : 0, src ? src->rows : 0);
  if (src && src->qp)
    memcpy (dst->qp, src->qp, (size_t) src->cols * src->rows);
}
