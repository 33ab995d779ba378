/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/match.h"

#include <string.h>

#include "core/mctf/search.h"

#define HALF (BC_MCTF_BLOCK / 2)
/* A block is predicted again if a small shift promises to remove this part of its energy. */
#define WORTH_A_STEP 12
/* A quarter takes another vector if that lowers the sum of its four levels by more than this. */
#define WORTH_A_SPLIT 8

void
bc_mctf_block_load (BcMctfBlock *block, const BcMctfDsp *dsp, const BcReference *picture, int col,
    int row, int small_energy)
{
  block->dsp = dsp;
  block->picture = picture;
  block->col = col;
  block->row = row;
  block->small_energy = small_energy;
  block->has_gradients = false;
  bc_reference_load_block (dsp, &block->tiles, picture, col, row);
}

static BC_ALWAYS_INLINE int
find_residual (const BcMctfBlock *block, const BcNeighbour *neighbour, BcVector vector,
    BcTile *residual, BcCells *levels)
{
  const BcPicture *picture = &neighbour->reference->picture;
  const int16_t fade = (int16_t) neighbour->fade;

  bc_predict_luma (block->dsp, residual, &block->tiles.luma, picture->plane, picture->depth,
      &bc_mctf_lifted_taps, block->col, block->row, vector);
  for (int y = 0; fade != 0 && y < BC_MCTF_BLOCK; y++) {
    for (int x = 0; x < BC_MCTF_BLOCK; x++)
      residual->row[y][x] -= fade;
  }
  return block->dsp->measure (levels, residual);
}

static const BcGradients *
gradients_of (BcMctfBlock *block)
{
  const BcPlane *plane = &block->picture->pyramid.level[0];

  if (!block->has_gradients) {
    block->dsp->gradients (&block->gradients,
        bc_plane_row (plane, block->row * BC_MCTF_BLOCK) + block->col * BC_MCTF_BLOCK,
        plane->stride);
  }
  block->has_gradients = true;
  return &block->gradients;
}

static void
try_for_quarters (const BcMctfBlock *block, const BcNeighbour *neighbour, BcVector vector,
    BcMatch *match, BcTile *residual)
{
  BcCells levels;
  BcTile other;

  find_residual (block, neighbour, vector, &other, &levels);
  for (int quarter = 0; quarter < 4; quarter++) {
    const int left = quarter % 2 * HALF, top = quarter / 2 * HALF, first = top + left / 4;
    const int cells[4] = { first, first + 1, first + 4, first + 5 };
    int gain = 0;

    for (int i = 0; i < 4; i++)
      gain += match->levels.cell[cells[i]] - levels.cell[cells[i]];
    if (gain <= WORTH_A_SPLIT)
      continue;
    for (int i = 0; i < 4; i++)
      match->levels.cell[cells[i]] = levels.cell[cells[i]];
    for (int y = top; y < top + HALF; y++)
      memcpy (&residual->row[y][left], &other.row[y][left], HALF * sizeof (int16_t));
    match->quarter[quarter] = vector;
    match->split = true;
  }
}

/* At the edge of a moving object, part of the block moves with the block beside it. */
static void
try_adjacent_vectors (
    const BcMctfBlock *block, const BcNeighbour *neighbour, BcMatch *match, BcTile *residual)
{
  BcVector tried[5] = { *bc_motion_at (neighbour->outgoing, block->col, block->row) };
  int n_tried = 1;

  for (int i = 0; i < 4; i++) {
    const BcVector vector = bc_motion_near (
        neighbour->outgoing, block->col + (i == 0) - (i == 1), block->row + (i == 2) - (i == 3));
    bool is_new = true;

    for (int k = 0; k < n_tried; k++)
      is_new &= bc_vector_distance (vector, tried[k]) >= BC_VECTOR_PHASES;
    if (is_new) {
      tried[n_tried++] = vector;
      try_for_quarters (block, neighbour, vector, match, residual);
    }
  }
}

void
bc_mctf_block_match_luma (
    BcMctfBlock *block, const BcNeighbour *neighbour, BcMatch *match, BcTile *residual)
{
  BcVector vector = *bc_motion_at (neighbour->outgoing, block->col, block->row), step;
  int energy = find_residual (block, neighbour, vector, residual, &match->levels);

  if (energy > block->small_energy &&
      bc_search_step (block->dsp, &step, residual, gradients_of (block)) > energy / WORTH_A_STEP) {
    vector = bc_vector (vector.x + step.x, vector.y + step.y);
    energy = find_residual (block, neighbour, vector, residual, &match->levels);
  }
  for (int i = 0; i < 4; i++)
    match->quarter[i] = vector;
  match->split = false;
  if (energy / 2 > block->small_energy)
    try_adjacent_vectors (block, neighbour, match, residual);
}

void
bc_mctf_block_match_chroma (
    const BcMctfBlock *block, const BcNeighbour *neighbour, const BcMatch *match, BcTile *residual)
{
  const BcPicture *picture = &neighbour->reference->picture;
  const int rows = bc_chroma_tile_rows (picture);
  BcVector held = match->quarter[0];
  BcTile other;

  bc_predict_chroma (
      block->dsp, residual, &block->tiles.chroma, picture, block->col, block->row, held);
  for (int quarter = 1; match->split && quarter < 4; quarter++) {
    const BcVector vector = match->quarter[quarter];
    const int left = quarter % 2 * HALF / 2, top = quarter / 2 * rows / 2;

    if (bc_vector_distance (vector, match->quarter[0]) == 0)
      continue;
    if (bc_vector_distance (vector, held) != 0)
      bc_predict_chroma (
          block->dsp, &other, &block->tiles.chroma, picture, block->col, block->row, vector);
    held = vector;
    for (int y = top; y < top + rows / 2; y++) {
      for (int x = left; x < BC_MCTF_BLOCK; x += HALF)
        memcpy (&residual->row[y][x], &other.row[y][x], HALF / 2 * sizeof (int16_t));
    }
  }
}
