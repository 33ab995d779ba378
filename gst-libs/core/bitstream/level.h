/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The profiles and levels of H.264 (Annex A). */
#pragma once

#include "core/base/util.h"

enum {
  BC_H264_PROFILE_BASELINE = 66,
  BC_H264_PROFILE_MAIN = 77,
  BC_H264_PROFILE_HIGH = 100,
  BC_H264_PROFILE_HIGH_10 = 110,
  BC_H264_PROFILE_HIGH_422 = 122,
};

#define BC_H264_HIGHEST_LEVEL 62
/* Table A-4. */
#define BC_H264_LOWEST_INTERLACED_LEVEL 21
#define BC_H264_HIGHEST_INTERLACED_LEVEL 41

/* What a stream asks of a decoder. A zero asks nothing. */
typedef struct {
  int mb_width;
  int mb_height; /* of a frame */
  int fps_n;
  int fps_d;
  int dpb_frames;
  bool interlaced;
  int64_t bitrate;     /* bits a second, all NAL units counted */
  int64_t buffer_size; /* bits */
  int profile_idc;     /* 0 is High */
} BcH264Demands;

/* Bit n stands for level_idc n. */
typedef uint64_t BcH264Levels;

/* All that allow them. */
BcH264Levels bc_h264_levels_for (const BcH264Demands *demands);

/* A level_idc, or 0 if there is none. */
static inline int
bc_h264_levels_least (BcH264Levels levels)
{
  return levels ? __builtin_ctzll (levels) : 0;
}

static inline int
bc_h264_levels_most (BcH264Levels levels)
{
  return levels ? 63 - __builtin_clzll (levels) : 0;
}

static inline int
bc_h264_level_find (const BcH264Demands *demands)
{
  return bc_h264_levels_least (bc_h264_levels_for (demands));
}

/* MaxBR and MaxCPB of table A-1, in units of the profile's factor. */
int bc_h264_level_max_bitrate (int level_idc);
int bc_h264_level_max_buffer (int level_idc);
int64_t bc_h264_vcl_factor (int profile_idc);

/* The frames of that many macroblocks that the level's decoded picture buffer holds. */
int bc_h264_level_dpb_frames (int level_idc, int frame_mbs);

/* MinCR: the most bytes in an access unit that is removed `seconds` after the one before, or with 0
 * seconds, in a stream's first frame. SIZE_MAX in the profiles that have no such limit. */
size_t bc_h264_level_unit_bytes (int level_idc, int profile_idc, int frame_mbs, double seconds);

/* Vertical motion vectors lie in [-range, range) luma frame rows. Levels 6 and above would allow
 * more. */
int bc_h264_level_mv_range (int level_idc);
