/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A block's residuals against a neighbouring picture. Most vectors are reversed or chained, not
 * searched for; here they are improved, but only where the residual is large enough to matter. */
#pragma once

#include "core/mctf/coverage.h"
#include "core/mctf/qp_map.h"
#include "core/mctf/tuning.h"

typedef struct {
  const BcReference *reference;
  const BcMotionField *outgoing; /* from the picture to this neighbour */
  const BcMotionField *incoming;
  int distance; /* in frames; negative for the past */
  const BcMctfSettings *settings;
  const BcQpMap *qp_map; /* which may be empty */
  int fade;              /* how much brighter it is, on the tiles' scale */
} BcNeighbour;

typedef struct {
  const BcMctfDsp *dsp;
  const BcReference *picture;
  int col, row;
  int small_energy; /* of a residual that is not worth improving */
  BcBlockTiles tiles;
  BcGradients gradients;
  bool has_gradients;
} BcMctfBlock;

typedef struct {
  BcCells levels;      /* E */
  BcVector quarter[4]; /* the vector of each 8x8 quarter */
  bool split;          /* whether they differ */
} BcMatch;

void bc_mctf_block_load (BcMctfBlock *block, const BcMctfDsp *dsp, const BcReference *picture,
    int col, int row, int small_energy);

void bc_mctf_block_match_luma (
    BcMctfBlock *block, const BcNeighbour *neighbour, BcMatch *match, BcTile *residual);
void bc_mctf_block_match_chroma (
    const BcMctfBlock *block, const BcNeighbour *neighbour, const BcMatch *match, BcTile *residual);

/* N, as bc_motion_count_reached() gives it. */
static inline const BcCells *
bc_mctf_block_count_reached (
    const BcMctfBlock *block, const BcNeighbour *neighbour, BcCells *scratch)
{
  return bc_motion_count_reached (block->dsp, scratch, neighbour->incoming, block->col, block->row,
      *bc_motion_at (neighbour->outgoing, block->col, block->row));
}
