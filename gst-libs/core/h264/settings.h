/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a user of the encoder chooses, and what follows from it for the whole stream. */
#pragma once

#include "core/base/cpu.h"
#include "core/base/util.h"

#define BC_H264_MAX_QP 51
#define BC_H264_MAX_BFRAMES 15
/* Frames kept for reference, and pictures in one reference list. */
#define BC_H264_MAX_STORED 6
#define BC_H264_MAX_REFS 3

typedef enum {
  BC_H264_PRESET_SUPERFAST,
  BC_H264_PRESET_VERYFAST,
  BC_H264_PRESET_MEDIUM,
} BcH264Preset;

typedef enum {
  BC_H264_LEAD_PICTURE,
  BC_H264_LEAD_ROW,
} BcH264PreselectLead;

typedef enum {
  BC_H264_PRESELECT_SATD,
  BC_H264_PRESELECT_CODED,
  BC_H264_PRESELECT_OFF,
} BcH264PreselectCost;

typedef enum {
  BC_H264_RATE_CQP,
  BC_H264_RATE_VBR,
  BC_H264_RATE_CBR,
} BcH264RateMode;

typedef struct {
  int width, height; /* even */
  bool interlaced;
  int fps_n, fps_d;

  BcH264RateMode rate_mode;
  int qp; /* of P pictures, at constant QP */
  /* Otherwise: the decoder's buffer, in bits. It fills at the bit rate until it is full. */
  double bitrate, buffer_size, initial_fullness;

  BcH264Preset preset;
  BcH264PreselectLead preselect_lead;
  BcH264PreselectCost preselect_cost;
  int key_int_max;
  int bframes, lookahead; /* frames; negative leaves the choice to the encoder */
  int n_threads;          /* 0 is one a core */
  BcCpuLevel cpu;
} BcH264Settings;

/* How hard the decisions try. Thresholds on squared error are in units of lambda, so they say how
 * many bits the error is worth. */
typedef struct {
  int frame_refs, field_refs; /* for each list */
  float skip_at_once;         /* skip with no further thought below this error */
  float skip_if_empty;        /* or below this, if the residual quantises to nothing */
  float split_above;          /* try partitions above this cost */
  int quarter_steps;          /* rounds of quarter-sample refinement */
  bool inter_4x4;             /* try the 4x4 transform on inter residuals */
  bool refine_bi;
  int intra_margin; /* percent: intra sizes this close to the best are coded too */
} BcH264Effort;

typedef struct {
  int mb_width, mb_height; /* of a coded picture: a frame, or a field */
  int n_parts;             /* pictures in a frame */
  int bframes;             /* the most in a row */
  int reorder_depth;       /* frames */
  int dpb_frames;          /* also max_num_ref_frames */
  int level_idc;
  int n_refs; /* the most in one list */
  int frame_num_bits, poc_bits;
  int mv_range_y; /* samples of a coded picture */
  int delay;      /* frames that go in before the first comes out */
} BcH264Sequence;

const BcH264Effort *bc_h264_effort (BcH264Preset preset);
BcH264Sequence bc_h264_sequence (const BcH264Settings *settings);
