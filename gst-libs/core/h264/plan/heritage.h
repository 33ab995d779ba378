/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adaptive quantisation in time: the more frames inherit from a block, the more its quality is
 * worth. That sets each frame's offset from the base QP, and spreads it over its macroblocks. */
#pragma once

#include "core/h264/plan/gop.h"

typedef struct {
  const BcH264Settings *settings;
  const BcH264Sequence *sequence;
  float *boosts; /* QPs, for each macroblock of the last anchor */
  double kept;   /* the share of the picture that lasts from one frame to the next, lately */
} BcH264Heritage;

void bc_h264_heritage_init (
    BcH264Heritage *heritage, const BcH264Settings *settings, const BcH264Sequence *sequence);
void bc_h264_heritage_clear (BcH264Heritage *heritage);
/* For a run that is about to be coded at about this base QP, and the frames known to follow it. */
void bc_h264_heritage_apply (BcH264Heritage *heritage, BcH264Plan *plans, int length,
    BcH264Source *const *later, int n_later, double base_qp);
/* Only the frames' offsets, for a run further on. */
void bc_h264_heritage_guess (const BcH264Heritage *heritage, BcH264Plan *plans, int length);
/* That of a P frame in the middle of a group. */
double bc_h264_heritage_usual_offset (const BcH264Heritage *heritage);
