/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picture structure: which frame gets which type, and the order in which they are coded.
 *
 * Groups are closed. Between two anchors (I or P), the middle frame is coded first as a B frame,
 * then the middle of each half, and so on. */
#pragma once

#include "core/h264/plan/source.h"

/* Frames are counted in display order from the group's IDR frame. */
typedef struct {
  BcH264Source *source;
  BcH264SliceType type; /* an I frame is IDR */
  bool is_entry_point;
  bool is_fresh; /* an I frame, or a P frame at a cut */
  int position;
  int past;          /* the position of the nearest earlier frame that it predicts from */
  int span;          /* from there to itself, or for a B frame to the nearest later one */
  int depth;         /* 0 for anchors, 1 for the B frame between them, and so on */
  bool is_predictor; /* for some later frame */
  int n_heirs;       /* frames after it that can inherit from it, unless there is a cut */
  /* Intra refresh, in rows of macroblocks or, if there can be fields, pairs of them. */
  int refresh_start, refresh_end, n_clean;

  BcH264Curve change; /* the mean of the inter curves in its span */
  double qp_offset;   /* from the base QP; see heritage.h */
} BcH264Plan;

/* Where planning has come to: the next frame's place in its group and in the stream. */
typedef struct {
  const BcH264Settings *settings;
  const BcH264Sequence *sequence;
  int position;
  int64_t number;
} BcH264Cursor;

/* The most frames that one call plans. */
#define BC_H264_MAX_RUN (BC_H264_MAX_BFRAMES + 1)

/* Plans from the first of `n_waiting` analysed frames up to the next anchor, in coding order.
 * Returns how many frames that is. */
int bc_h264_plan_run (BcH264Cursor *cursor, BcH264Source *const *waiting, int n_waiting,
    BcH264Plan plans[BC_H264_MAX_RUN]);

/* The second field of an IDR frame predicts from the first. */
static inline BcH264SliceType
bc_h264_plan_slice_type (const BcH264Plan *plan, bool is_second_field)
{
  return plan->type == BC_H264_SLICE_I && is_second_field ? BC_H264_SLICE_P : plan->type;
}

/* Describes the frame's pictures, all but their references. Returns how many it has. */
int bc_h264_plan_describe (const BcH264Plan *plan, const BcH264Settings *settings,
    const BcH264Sequence *sequence, const BcH264Effort *effort, BcH264Picture pictures[2]);

/* The frames that are taken to inherit from the last anchor, if the stream ends after so many. */
int bc_h264_count_heirs (const BcH264Cursor *cursor, int frames_left);
