/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/bitstream/vui.h"

#include "core/bitstream/bits.h"
#include "core/bitstream/hrd_sei.h"

#define EXTENDED_SAR 255
#define VIDEO_FORMAT_UNSPECIFIED 5
#define PROFILE_BYTE 0
#define CONSTRAINTS_BYTE 1
#define LEVEL_BYTE 2

#define MAX_CPB_COUNT 32
#define MAX_DPB_FRAMES 16

/* What the rewriting needs of the old SPS. Positions count bits. */
typedef struct {
  BcH264SpsFacts facts;
  int dpb_frames;
  int64_t bitrate;
  int64_t buffer_size;
  size_t vui_flag;
  size_t restriction; /* from bitstream_restriction_flag on; empty if there is no VUI */
  size_t restriction_end;
} OldSps;

/* Table E-1, from aspect_ratio_idc 1. */
static const uint8_t aspect_ratios[][2] = { { 1, 1 }, { 12, 11 }, { 10, 11 }, { 16, 11 },
  { 40, 33 }, { 24, 11 }, { 20, 11 }, { 32, 11 }, { 80, 33 }, { 18, 11 }, { 15, 11 }, { 64, 33 },
  { 160, 99 }, { 4, 3 }, { 3, 2 }, { 2, 1 } };

/* Returns whether there were any. */
static bool
read_hrd_parameters (BcBitReader *reader, OldSps *sps)
{
  const bool is_first = sps->bitrate == 0;
  int count, rate_scale, size_scale;

  if (!bc_get_bits (reader, 1))
    return false;
  count = bc_get_ue_up_to (reader, MAX_CPB_COUNT - 1) + 1;
  rate_scale = (int) bc_get_bits (reader, 4);
  size_scale = (int) bc_get_bits (reader, 4);
  while (count-- > 0) {
    const int64_t rate = bc_get_ue (reader), size = bc_get_ue (reader);

    if (is_first) {
      sps->bitrate = (rate + 1) << (6 + rate_scale);
      sps->buffer_size = (size + 1) << (4 + size_scale);
    }
    bc_get_bits (reader, 1);
  }
  bc_get_bits (reader, 20);
  return true;
}

void
bc_vui_skip_signal (BcBitReader *reader)
{
  if (bc_get_bits (reader, 1) && bc_get_bits (reader, 8) == EXTENDED_SAR)
    bc_get_bits (reader, 32);
  if (bc_get_bits (reader, 1)) /* overscan */
    bc_get_bits (reader, 1);
  if (bc_get_bits (reader, 1) && (bc_get_bits (reader, 5) & 1)) /* signal type, colour */
    bc_get_bits (reader, 24);
  if (bc_get_bits (reader, 1)) /* chroma location */
    bc_skip_codes (reader, 2);
}

static void
read_vui (BcBitReader *reader, OldSps *sps)
{
  bool has_hrd;

  bc_vui_skip_signal (reader);
  if (bc_get_bits (reader, 1)) { /* timing */
    bc_get_bits (reader, 32);
    bc_get_bits (reader, 32);
    bc_get_bits (reader, 1);
  }
  has_hrd = read_hrd_parameters (reader, sps);
  has_hrd |= read_hrd_parameters (reader, sps);
  bc_get_bits (reader, has_hrd ? 2 : 1); /* low_delay_hrd_flag, pic_struct_present_flag */

  sps->restriction = reader->position;
  if (bc_get_bits (reader, 1)) {
    bc_get_bits (reader, 1);
    bc_skip_codes (reader, 5);
    sps->dpb_frames = bc_get_ue_up_to (reader, MAX_DPB_FRAMES);
  }
  sps->restriction_end = reader->position;
}

static bool
read_sps (const uint8_t *rbsp, size_t size, OldSps *sps)
{
  BcBitReader reader;

  bc_bit_reader_init (&reader, rbsp, size);
  if (!bc_h264_sps_read (&reader, &sps->facts))
    return false;
  sps->dpb_frames = sps->facts.max_num_ref_frames;
  sps->vui_flag = reader.position;
  if (bc_get_bits (&reader, 1))
    read_vui (&reader, sps);
  return !reader.failed;
}

bool
bc_vui_read_hrd (
    const uint8_t *rbsp, size_t size, BcH264SpsFacts *facts, int64_t *bitrate, int64_t *buffer_size)
{
  OldSps sps = { 0 };
  const bool is_whole = read_sps (rbsp, size, &sps);

  *facts = sps.facts;
  *bitrate = sps.bitrate;
  *buffer_size = sps.buffer_size;
  return is_whole;
}

static void
copy_bits (BcBitWriter *writer, const uint8_t *data, size_t from, size_t to)
{
  for (size_t bit = from; bit < to; bit++)
    bc_put_bits (writer, 1, data[bit / 8] >> (7 - bit % 8));
}

/* Writes a flag and returns it, for the syntax's many optional parts. */
static bool
put_flag (BcBitWriter *writer, bool flag)
{
  bc_put_bits (writer, 1, flag);
  return flag;
}

static void
put_aspect_ratio (BcBitWriter *writer, int width, int height)
{
  for (size_t i = 0; i < G_N_ELEMENTS (aspect_ratios); i++) {
    if (aspect_ratios[i][0] == width && aspect_ratios[i][1] == height) {
      bc_put_bits (writer, 8, i + 1);
      return;
    }
  }
  bc_put_bits (writer, 8, EXTENDED_SAR);
  bc_put_bits (writer, 16, width);
  bc_put_bits (writer, 16, height);
}

static void
put_hrd_parameters (BcBitWriter *writer, const BcVui *vui)
{
  const uint32_t rate = (uint32_t) (vui->bitrate >> 6), size = (uint32_t) (vui->buffer_size >> 4);
  const int rate_scale = MIN (__builtin_ctz (rate), 15);
  const int size_scale = MIN (__builtin_ctz (size), 15);

  bc_put_ue (writer, 0); /* one schedule */
  bc_put_bits (writer, 4, rate_scale);
  bc_put_bits (writer, 4, size_scale);
  bc_put_ue (writer, (rate >> rate_scale) - 1);
  bc_put_ue (writer, (size >> size_scale) - 1);
  put_flag (writer, vui->constant_rate);
  bc_put_bits (writer, 5, BC_HRD_INITIAL_DELAY_BITS - 1);
  bc_put_bits (writer, 5, BC_HRD_REMOVAL_DELAY_BITS - 1);
  bc_put_bits (writer, 5, BC_HRD_OUTPUT_DELAY_BITS - 1);
  bc_put_bits (writer, 5, BC_HRD_TIME_OFFSET_BITS);
}

/* Up to the bitstream restriction. */
static void
put_vui (BcBitWriter *writer, const BcVui *vui)
{
  if (put_flag (writer, vui->sar_width > 0))
    put_aspect_ratio (writer, vui->sar_width, vui->sar_height);
  put_flag (writer, false); /* overscan */
  put_flag (writer, true);  /* signal type */
  bc_put_bits (writer, 3, VIDEO_FORMAT_UNSPECIFIED);
  put_flag (writer, vui->full_range);
  if (put_flag (writer,
          vui->primaries != BC_VUI_UNSPECIFIED || vui->transfer != BC_VUI_UNSPECIFIED ||
              vui->matrix != BC_VUI_UNSPECIFIED)) {
    bc_put_bits (writer, 8, vui->primaries);
    bc_put_bits (writer, 8, vui->transfer);
    bc_put_bits (writer, 8, vui->matrix);
  }
  if (put_flag (writer, vui->chroma_location != BC_VUI_NO_CHROMA_LOCATION)) {
    bc_put_ue (writer, vui->chroma_location);
    bc_put_ue (writer, vui->chroma_location);
  }
  if (put_flag (writer, vui->fixed_rate)) {
    bc_put_bits (writer, 32, vui->tick.units);
    bc_put_bits (writer, 32, vui->tick.scale);
    put_flag (writer, true); /* fixed_frame_rate_flag */
  }
  if (put_flag (writer, vui->bitrate > 0))
    put_hrd_parameters (writer, vui);
  put_flag (writer, false); /* no VCL HRD: the NAL one counts the SEI as well */
  if (vui->bitrate > 0)
    put_flag (writer, false); /* low_delay_hrd_flag */
  put_flag (writer, true);    /* pic_struct_present_flag */
}

/* The High profiles share one syntax, and each includes those below it. */
static bool
can_become (int profile_idc, int wanted)
{
  return profile_idc == wanted || (profile_idc >= BC_H264_PROFILE_HIGH && profile_idc < wanted);
}

bool
bc_vui_rewrite_sps (
    const uint8_t *rbsp, size_t size, const BcVui *vui, GByteArray *out, BcH264SpsFacts *facts)
{
  OldSps sps = { 0 };
  BcBitWriter writer;
  BcH264Levels levels;

  if (!read_sps (rbsp, size, &sps))
    return false;
  *facts = sps.facts;
  facts->profile_idc = vui->profile_idc ? vui->profile_idc : sps.facts.profile_idc;
  levels = bc_h264_levels_for (&(BcH264Demands){
      .profile_idc = facts->profile_idc,
      .mb_width = sps.facts.width_mbs,
      .mb_height = sps.facts.height_mbs,
      .fps_n = (int) (vui->tick.scale / 2),
      .fps_d = (int) vui->tick.units,
      .dpb_frames = sps.dpb_frames,
      .interlaced = !sps.facts.frame_mbs_only,
      .bitrate = vui->bitrate,
      .buffer_size = vui->buffer_size,
  });
  /* The slices may rely on the old level, for the length of their motion vectors. */
  levels &= ~vui->forbidden_levels & G_MAXUINT64 << MIN (sps.facts.level_idc, 63);
  facts->level_idc = bc_h264_levels_least (levels);
  if (levels == 0 || !can_become (sps.facts.profile_idc, facts->profile_idc))
    return false;

  bc_bit_writer_init (&writer, g_byte_array_set_size (out, 0));
  copy_bits (&writer, rbsp, 0, sps.vui_flag);
  out->data[PROFILE_BYTE] = (uint8_t) facts->profile_idc;
  if (facts->profile_idc != sps.facts.profile_idc)
    out->data[CONSTRAINTS_BYTE] = 0;
  out->data[LEVEL_BYTE] = (uint8_t) facts->level_idc;
  put_flag (&writer, true);
  put_vui (&writer, vui);
  if (sps.restriction_end > 0)
    copy_bits (&writer, rbsp, sps.restriction, sps.restriction_end);
  else
    put_flag (&writer, false);
  bc_put_trailing (&writer);
  return true;
}
