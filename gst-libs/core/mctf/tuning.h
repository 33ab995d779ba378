/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a picture is filtered for, and the weights that serve each purpose best. */
#pragma once

#include "core/mctf/cadence.h"
#include "core/mctf/dsp.h"
#include "core/mctf/ranges.h"

typedef enum {
  BC_MCTF_ANALYSIS,  /* before an encoder */
  BC_MCTF_SYNTHESIS, /* undoes that */
  BC_MCTF_RESTORE,   /* takes coding noise out of decoded pictures */
  BC_MCTF_POLISH,    /* the same, where an encoder's loop filter and the analysis leave little */
} BcMctfPurpose;

/* For a frame or a field. */
typedef struct {
  int qp;
  int strength;     /* in 1/BC_MCTF_UNIT_STRENGTH; at 0 the picture is no one's neighbour either */
  int threshold;    /* TH1, or BC_MCTF_CHOOSE_THRESHOLD */
  int past, future; /* neighbours */
  BcMctfPurpose purpose;
  BcMctfRole role;
} BcMctfSettings;

typedef struct {
  int weight; /* at W = 1 */
  int threshold_2;
} BcNeighbourTuning;

typedef struct {
  int small_energy;     /* of a residual that is not worth improving */
  BcBlend luma, chroma; /* all but the residuals and their weights */
} BcPictureTuning;

/* One 8-bit level on the tiles' scale. */
#define BC_MCTF_TILE_LEVEL (1 << (BC_TILE_BITS - 8))

/* Decoded pictures that were coded more finely than this are left alone. */
#define BC_MCTF_CLEAN_QP 16

#define BC_MCTF_TOP_EFFORT 3

/* Below the top: half the neighbours, then one, and at 0 the picture passes unchanged. */
void bc_mctf_limit_effort (BcMctfSettings *settings, int effort);

/* Turns the settings that would undo an analysis into what pays behind a codec at this QP, with
 * zones that are up to `zone_depth` finer. `past` and `future` are the neighbours at hand. */
void bc_mctf_suit_codec (
    BcMctfSettings *settings, int coded_qp, int zone_depth, int past, int future);

BcPictureTuning bc_mctf_tune_picture (const BcMctfSettings *settings, bool is_field);

/* `distance` is in frames, and negative for the past. */
BcNeighbourTuning bc_mctf_tune_neighbour (
    const BcMctfSettings *settings, bool is_field, int distance, const BcMctfSettings *other);
