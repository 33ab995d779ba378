/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/bitstream/level.h"

#define RAW_MB_BYTES 384
#define MAX_DPB_FRAMES 16

typedef struct {
  int level_idc;
  int mbs_per_second;
  int frame_mbs;
  int dpb_mbs;
  int bitrate;
  int buffer_size;
} Level;

/* Table A-1, without level 1b. */
static const Level levels[] = {
  { 10, 1485, 99, 396, 64, 175 },
  { 11, 3000, 396, 900, 192, 500 },
  { 12, 6000, 396, 2376, 384, 1000 },
  { 13, 11880, 396, 2376, 768, 2000 },
  { 20, 11880, 396, 2376, 2000, 2000 },
  { 21, 19800, 792, 4752, 4000, 4000 },
  { 22, 20250, 1620, 8100, 4000, 4000 },
  { 30, 40500, 1620, 8100, 10000, 10000 },
  { 31, 108000, 3600, 18000, 14000, 14000 },
  { 32, 216000, 5120, 20480, 20000, 20000 },
  { 40, 245760, 8192, 32768, 20000, 25000 },
  { 41, 245760, 8192, 32768, 50000, 62500 },
  { 42, 522240, 8704, 34816, 50000, 62500 },
  { 50, 589824, 22080, 110400, 135000, 135000 },
  { 51, 983040, 36864, 184320, 240000, 240000 },
  { 52, 2073600, 36864, 184320, 240000, 240000 },
  { 60, 4177920, 139264, 696320, 240000, 240000 },
  { 61, 8355840, 139264, 696320, 480000, 480000 },
  { 62, 16711680, 139264, 696320, 800000, 800000 },
};

/* Table A-2: bits for each unit of MaxBR and MaxCPB. The NAL HRD may have a fifth more, but the
 * slices alone may not, and they can be nearly all of a stream. */
int64_t
bc_h264_vcl_factor (int profile_idc)
{
  switch (profile_idc) {
    case BC_H264_PROFILE_BASELINE:
    case BC_H264_PROFILE_MAIN:
      return 1000;
    case BC_H264_PROFILE_HIGH_10:
      return 3000;
    case BC_H264_PROFILE_HIGH_422:
      return 4000;
    default:
      return 1250;
  }
}

static bool
allows (const Level *level, const BcH264Demands *demands)
{
  const int64_t mbs = (int64_t) demands->mb_width * demands->mb_height;
  const int64_t side = MAX (demands->mb_width, demands->mb_height);
  const int64_t factor = bc_h264_vcl_factor (demands->profile_idc);

  return mbs <= level->frame_mbs && side * side <= 8 * level->frame_mbs &&
      mbs * demands->fps_n <= (int64_t) level->mbs_per_second * demands->fps_d &&
      mbs * demands->dpb_frames <= level->dpb_mbs && demands->bitrate <= level->bitrate * factor &&
      demands->buffer_size <= level->buffer_size * factor &&
      (!demands->interlaced ||
          (level->level_idc >= BC_H264_LOWEST_INTERLACED_LEVEL &&
              level->level_idc <= BC_H264_HIGHEST_INTERLACED_LEVEL));
}

BcH264Levels
bc_h264_levels_for (const BcH264Demands *demands)
{
  BcH264Levels found = 0;

  for (size_t i = 0; i < G_N_ELEMENTS (levels); i++)
    found |= (BcH264Levels) allows (&levels[i], demands) << levels[i].level_idc;
  return found;
}

static const Level *
level_of (int level_idc)
{
  size_t i = 0;

  while (i + 1 < G_N_ELEMENTS (levels) && levels[i].level_idc < level_idc)
    i++;
  return &levels[i];
}

int
bc_h264_level_max_bitrate (int level_idc)
{
  return level_of (level_idc)->bitrate;
}

int
bc_h264_level_max_buffer (int level_idc)
{
  return level_of (level_idc)->buffer_size;
}

int
bc_h264_level_dpb_frames (int level_idc, int frame_mbs)
{
  return MIN (level_of (level_idc)->dpb_mbs / frame_mbs, MAX_DPB_FRAMES);
}

/* A.3.1 and A.3.3. The first frame gets the time of a picture at the highest rate there is. */
size_t
bc_h264_level_unit_bytes (int level_idc, int profile_idc, int frame_mbs, double seconds)
{
  const double mbs_per_second = level_of (level_idc)->mbs_per_second;
  const double mbs = seconds > 0 ? mbs_per_second * seconds
                                 : MAX (frame_mbs, mbs_per_second / (level_idc >= 60 ? 300 : 172));
  const int min_cr = level_idc >= 31 && level_idc <= 40 ? 4 : 2;

  return profile_idc > BC_H264_PROFILE_HIGH ? SIZE_MAX : (size_t) (RAW_MB_BYTES * mbs / min_cr);
}

int
bc_h264_level_mv_range (int level_idc)
{
  return level_idc <= 10 ? 64 : level_idc <= 20 ? 128 : level_idc <= 30 ? 256 : 512;
}
