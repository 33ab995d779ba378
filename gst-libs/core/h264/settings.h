/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a user of the encoder chooses. */
#pragma once

#include "core/base/cpu.h"
#include "core/base/picture.h"

#define BC_H264_MAX_QP 51
#define BC_H264_MAX_BFRAMES 15
/* Frames kept for reference, and pictures in one reference list. */
#define BC_H264_MAX_STORED 6
#define BC_H264_MAX_REFS 3
/* Frames under way beside the one that is due, and the pictures of them all. */
#define BC_H264_MAX_OVERLAP 3
#define BC_H264_MAX_JOBS (2 * (BC_H264_MAX_OVERLAP + 1))

typedef enum {
  BC_H264_PRESET_SUPERFAST,
  BC_H264_PRESET_VERYFAST,
  BC_H264_PRESET_MEDIUM,
  BC_H264_PRESET_ULTRAFAST,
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
  BC_H264_RATE_CRF, /* constant quality, as far as the buffer allows */
} BcH264RateMode;

typedef struct {
  int width, height; /* even */
  int depth;         /* 8 or 10; 0 counts as 8 */
  BcSubsampling subsampling;
  bool is_main_profile; /* for 8-bit 4:2:0; otherwise the least High profile that has the format */
  bool interlaced;
  int fps_n, fps_d;

  BcH264RateMode rate_mode;
  int qp; /* of P pictures, at constant QP or quality; on the 8-bit scale at any depth */
  /* Except at constant QP: the decoder's buffer, in bits. It fills at the bit rate until full. */
  double bitrate, buffer_size, initial_fullness;
  int profile_idc;   /* whose rates the level allows; 0 is High */
  int max_level_idc; /* fewer B frames are used if that reaches it; 0 for any */

  double aq_strength; /* 0 is off, and 1 usual */
  bool tune_psnr;     /* adapt the quantiser only where that lowers the squared error */

  BcH264Preset preset;
  BcH264PreselectLead preselect_lead;
  BcH264PreselectCost preselect_cost;

  int key_int_max;
  bool scene_cut;         /* else key frames lie on multiples of key_int_max */
  bool intra_refresh;     /* waves of intra rows in place of key frames; rules out B frames */
  int bframes, lookahead; /* frames; negative leaves the choice to the preset */
  int n_slices;           /* in each picture; 0 counts as 1 */
  int n_threads;          /* 0 is one a core */
} BcH264Settings;

static inline bool
bc_h264_has_buffer (const BcH264Settings *settings)
{
  return settings->rate_mode != BC_H264_RATE_CQP;
}

/* What arrives in the decoder's buffer in the time of a frame. */
static inline double
bc_h264_frame_bits (const BcH264Settings *settings)
{
  return settings->bitrate * settings->fps_d / settings->fps_n;
}
