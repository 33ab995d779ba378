/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the readings of single frames to a steady verdict. */
#pragma once

#include "core/chroma/check.h"

/* The numbers are those of GstBcChromaVerdict. */
typedef enum {
  BC_VERDICT_UNDETERMINED,
  BC_VERDICT_CONFORMING,
  BC_VERDICT_NONCONFORMING,
} BcVerdict;

typedef struct {
  BcChromaMetrics metrics;
  /* 0 stands for the default of the metric at the depth of the reading. */
  double match_threshold;
  double flatness_threshold;
  /* Frames that must agree on a new verdict; flat frames in a row before it is undetermined. */
  unsigned hold_frames;
  unsigned flat_hold_frames;
} BcVerdictRules;

/* Starts out zeroed, and then takes the first reading at its word. */
typedef struct {
  bool started;
  BcVerdict verdict;
  BcVerdict rival;
  unsigned rival_frames;
  unsigned flat_frames;
} BcVerdictState;

BcVerdict bc_verdict_update (
    BcVerdictState *state, const BcVerdictRules *rules, const BcChromaReading *reading);
