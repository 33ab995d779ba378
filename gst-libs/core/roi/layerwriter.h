/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the bit planes of one stripe. */
#pragma once

#include "core/roi/layerdsp.h"
#include "core/roi/layermodel.h"

/* For the mean of what lies below the step in the coefficients that a plane has coded. */
typedef struct {
  uint64_t sum;
  uint64_t count;
} BcLayerRemainders;

typedef struct {
  const BcLayerDsp *dsp;
  const BcLayerScan *scan;
  const BcLayerStripe *stripe;
  BcLayerModel model;

  int plane;
  BcLayerWalk walk;
  BcRangeEncoder coder;
  bool finished;
  BcLayerRemainders first; /* as in BcLayerPoints */
  BcLayerRemainders later;
} BC_ALIGNED (64) BcLayerWriter;

void bc_layer_writer_init (
    BcLayerWriter *writer, const BcLayerDsp *dsp, const BcLayerGrid *grid, int stripe);

/* Empties `bytes`, which will hold the plane. */
void bc_layer_writer_start_plane (BcLayerWriter *writer, int plane, GByteArray *bytes);

/* Goes on until the plane is finished or has at least `limit` bytes. */
void bc_layer_writer_run (BcLayerWriter *writer, size_t limit);
