/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The weighted update of one picture from its neighbours, and its inverse. */
#pragma once

#include "core/mctf/match.h"
#include "core/mctf/ranges.h"

typedef enum {
  BC_MCTF_ANALYSIS,
  BC_MCTF_SYNTHESIS,
} BcMctfDirection;

/* For a frame or a field. */
typedef struct {
  int qp;
  int strength;     /* in 1/BC_MCTF_UNIT_STRENGTH; at 0 the picture is no one's neighbour either */
  int threshold;    /* TH1, or BC_MCTF_CHOOSE_THRESHOLD */
  int past, future; /* neighbours */
} BcMctfSettings;

/* There are settings->past + settings->future neighbours, with no fade as yet. Finds their fades,
 * and replaces BC_MCTF_CHOOSE_THRESHOLD by the choice. */
void bc_mctf_filter (const BcPicture *dst, const BcReference *own, BcNeighbour *neighbours,
    BcMctfSettings *settings, BcMctfDirection direction, BcWorkers *workers);
