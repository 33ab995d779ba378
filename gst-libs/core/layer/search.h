/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses how each half is predicted: its vectors, its sides and its mode. */
#pragma once

#include "core/analysis/motion.h"
#include "core/layer/predict.h"

/* What all halves of a frame share. Starts out zeroed but for `dsp` and `grid`. */
typedef struct {
  const BcLayerDsp *dsp;
  const BcLayerGrid *grid;
  BcLayerMotion motion;
  const BcLayerReference *references[2];
  BcCoarseMotion coarse[2];
  BcPlanePair halved[2]; /* the sources, at half their size */
  int64_t bit_cost;
} BcLayerSearch;

/* `step` is the frame's, in quarters of a level. The others are the pyramids of the references. */
void bc_layer_search_begin (BcLayerSearch *search, const BcPyramid *own,
    const BcPyramid *const others[2], int step, BcWorkers *workers);
void bc_layer_search_clear (BcLayerSearch *search);

/* Chooses for one half, stores that in the motion, and turns `base` into its prediction. The halves
 * to its left and above must be done. */
const BcLayerChoice *bc_layer_search_half (const BcLayerSearch *search, const BcLayerTile *tile,
    int which, const BcTile *target, BcTile *base);
