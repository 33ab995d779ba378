/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a QP from the pictures alone, by how much more they step on the 8x8 grid than off it. */
#pragma once

#include "core/base/picture.h"

/* Frames: more than a broadcast GOP. */
#define BC_ESTIMATE_MEMORY 32

/* Starts out zeroed, and zeroing it makes it forget. */
typedef struct {
  int recent[BC_ESTIMATE_MEMORY];
  int next;
} BcEstimator;

/* The QP of the next frame, or 0 if it shows no blocking. */
int bc_estimate_qp (BcEstimator *estimator, const BcPicture *frame, bool interlaced);
