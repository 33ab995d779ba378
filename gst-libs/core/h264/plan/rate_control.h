/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses each picture's QP, and follows the decoder's buffer.
 *
 * All frames share one base QP, to which their worth to others adds an offset. Before each frame,
 * the buffer is simulated some way into the future, and the base is the least that keeps it safe
 * and leaves it as full as it should be. */
#pragma once

#include "core/h264/plan/heritage.h"
#include "core/h264/plan/row_control.h"
#include "core/h264/plan/size_model.h"

/* What is yet to be coded: frames with plans, in coding order, and then analysed ones without. */
typedef struct {
  const BcH264Plan *plans;
  int n_plans;
  BcH264Source *const *waiting;
  int n_waiting;
  BcH264Cursor cursor; /* at the first of those waiting */
  const BcH264Heritage *heritage;
} BcH264Outlook;

/* A picture that has a budget and no size yet. */
typedef struct {
  const BcH264Plan *plan;
  int nth;
  double qp, extra_bits;
} BcH264Pending;

typedef struct {
  const BcH264Settings *settings;
  BcH264SizeModel model;
  double fullness; /* bits in the buffer as the next picture is removed, pending or not */
  BcH264Pending pending[BC_H264_MAX_JOBS]; /* oldest first */
  int n_pending;
  double base_qp;
  double detail_qp;   /* see size_model.h */
  double overhead;    /* the usual bits that others add to a frame */
  double duration;    /* the usual seconds of one */
  BcH264Curve change; /* the usual one in this scene */
  int age;            /* frames since its cut, up to a few */
  bool has_started;
  int n_doubtful; /* pictures to go until the model is trusted again */
  BcH264Plan *future;
} BcH264RateControl;

void bc_h264_rate_control_init (
    BcH264RateControl *control, const BcH264Settings *settings, const BcH264Sequence *sequence);
void bc_h264_rate_control_clear (BcH264RateControl *control);
/* Sets the base QP for the first plan. */
void bc_h264_rate_control_plan (BcH264RateControl *control, const BcH264Outlook *outlook);
/* Whether another picture may get its budget before the pending ones have their sizes. */
bool bc_h264_rate_control_can_guess (const BcH264RateControl *control);
/* For the frame's nth picture, which is then pending; the plan must last while it is. `extra_bits`
 * are those of its access unit outside its slices. */
BcH264Budget bc_h264_rate_control_budget (
    BcH264RateControl *control, const BcH264Plan *plan, int nth, double extra_bits);

/* These are about the oldest pending picture and its slices. Its true limit: */
double bc_h264_rate_control_limit (const BcH264RateControl *control);
/* Learns from a coding of it, whether or not that is kept. */
void bc_h264_rate_control_learn (BcH264RateControl *control, double qp, double bits);
/* Takes it from the buffer, which then fills for its share of a frame's time. */
void bc_h264_rate_control_spend (BcH264RateControl *control, double qp, double bits);
