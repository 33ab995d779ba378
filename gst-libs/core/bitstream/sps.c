/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/bitstream/sps.h"

#include <string.h>

#define MAX_SIDE_MBS 4096

static bool
has_chroma_format (int profile_idc)
{
  static const uint8_t profiles[] = { 44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139,
    244 };

  return memchr (profiles, profile_idc, sizeof profiles) != NULL;
}

/* Clause 7.3.2.1.1.1: the list ends early when a scale comes out as zero. */
static void
skip_scaling_list (BcBitReader *reader, int size)
{
  uint8_t scale = 8;

  for (int i = 0; i < size && scale != 0; i++)
    scale += (uint8_t) bc_get_se (reader);
}

static void
read_chroma_format (BcBitReader *reader, BcH264SpsFacts *sps)
{
  const uint32_t format = bc_get_ue (reader);
  const bool is_444 = format == 3;

  sps->chroma_format_idc = (int) (format & 3);
  sps->separate_colour_planes = is_444 && bc_get_bits (reader, 1);
  sps->depth = 8 + (int) (bc_get_ue (reader) & 7);
  bc_get_ue (reader);      /* bit_depth_chroma_minus8 */
  bc_get_bits (reader, 1); /* qpprime_y_zero_transform_bypass_flag */
  if (!bc_get_bits (reader, 1))
    return;
  for (int list = 0; list < (is_444 ? 12 : 8); list++) {
    if (bc_get_bits (reader, 1))
      skip_scaling_list (reader, list < 6 ? 16 : 64);
  }
}

static void
read_picture_order (BcBitReader *reader, BcH264SpsFacts *sps)
{
  sps->poc_type = bc_get_ue_up_to (reader, 2);
  if (sps->poc_type == 0) {
    sps->poc_bits = bc_get_ue_up_to (reader, 12) + 4;
  } else if (sps->poc_type == 1) {
    sps->has_poc_deltas = !bc_get_bits (reader, 1);
    bc_get_se (reader); /* offset_for_non_ref_pic */
    bc_get_se (reader); /* offset_for_top_to_bottom_field */
    for (uint32_t cycle = bc_get_ue (reader); cycle > 0 && !reader->failed; cycle--)
      bc_get_se (reader);
  }
}

bool
bc_h264_sps_read (BcBitReader *reader, BcH264SpsFacts *sps)
{
  *sps = (BcH264SpsFacts){
    .profile_idc = (int) bc_get_bits (reader, 8), .chroma_format_idc = 1, .depth = 8
  };
  bc_get_bits (reader, 8); /* constraint flags */
  sps->level_idc = (int) bc_get_bits (reader, 8);
  sps->id = bc_get_ue_up_to (reader, BC_H264_MAX_SPS - 1);
  if (has_chroma_format (sps->profile_idc))
    read_chroma_format (reader, sps);
  sps->frame_num_bits = bc_get_ue_up_to (reader, 12) + 4;
  read_picture_order (reader, sps);
  sps->max_num_ref_frames = bc_get_ue_up_to (reader, 16);
  bc_get_bits (reader, 1); /* gaps_in_frame_num_value_allowed_flag */
  sps->width_mbs = bc_get_ue_up_to (reader, MAX_SIDE_MBS - 1) + 1;
  sps->height_mbs = bc_get_ue_up_to (reader, MAX_SIDE_MBS - 1) + 1;
  sps->frame_mbs_only = bc_get_bits (reader, 1);
  if (!sps->frame_mbs_only) {
    sps->height_mbs *= 2;
    sps->has_mbaff = bc_get_bits (reader, 1);
  }
  sps->direct_8x8_inference = bc_get_bits (reader, 1);
  if (bc_get_bits (reader, 1)) {
    for (int side = 0; side < 4; side++)
      bc_get_ue (reader); /* frame cropping */
  }
  return !reader->failed;
}
