/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/syntax/headers.h"

#include "core/bitstream/bits.h"
#include "core/bitstream/level.h"
#include "core/bitstream/nal.h"

static void
append_nal (GByteArray *out, int ref_idc, int type, const uint8_t *rbsp, size_t size)
{
  const uint8_t header = ref_idc << 5 | type;

  bc_nal_append (out, BC_H264_BYTE_STREAM, &header, rbsp, size);
}

static void
put_vui (BcBitWriter *bits, const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  bc_put_bits (bits, 4, 0); /* no aspect ratio, overscan, signal type or chroma location */
  bc_put_bits (bits, 1, 1); /* timing_info_present_flag; a tick is a field */
  bc_put_bits (bits, 32, settings->fps_d);
  bc_put_bits (bits, 32, 2U * settings->fps_n);
  bc_put_bits (bits, 1, 1); /* fixed_frame_rate_flag */
  bc_put_bits (bits, 3, 0); /* no HRD parameters, no pic_struct */
  bc_put_bits (bits, 1, 1); /* bitstream_restriction_flag */
  bc_put_bits (bits, 1, 1); /* motion_vectors_over_pic_boundaries_flag */
  bc_put_ue (bits, 0);      /* max_bytes_per_pic_denom */
  bc_put_ue (bits, 0);      /* max_bits_per_mb_denom */
  bc_put_ue (bits, bc_log2 (4 * BC_H264_MV_RANGE_X));
  bc_put_ue (bits, bc_log2 (4 * sequence->mv_range_y));
  bc_put_ue (bits, sequence->reorder_depth);
  bc_put_ue (bits, sequence->dpb_frames);
}

static int
profile_idc (const BcH264Sequence *sequence)
{
  return sequence->chroma_height == 16 ? BC_H264_PROFILE_HIGH_422
      : sequence->depth > 8            ? BC_H264_PROFILE_HIGH_10
      : sequence->has_8x8              ? BC_H264_PROFILE_HIGH
                                       : BC_H264_PROFILE_MAIN;
}

static void
put_sps (BcBitWriter *bits, const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  /* Cropping counts chroma samples of a coded picture, so 4:2:0 fields crop in fours. Rounding down
   * shows two rows too many rather than lose two. */
  const int crop_right = (sequence->mb_width * 16 - settings->width) / 2;
  const int crop_bottom = (sequence->frame_mb_height * 16 - settings->height) /
      (16 / sequence->chroma_height << sequence->has_fields);
  const bool is_main = profile_idc (sequence) == BC_H264_PROFILE_MAIN;

  bc_put_bits (bits, 8, profile_idc (sequence));
  bc_put_bits (bits, 8, is_main << 6); /* constraint flags */
  bc_put_bits (bits, 8, sequence->level_idc);
  bc_put_ue (bits, 0); /* seq_parameter_set_id */
  if (!is_main) {
    bc_put_ue (bits, sequence->chroma_height / 8); /* chroma_format_idc */
    bc_put_ue (bits, sequence->depth - 8);
    bc_put_ue (bits, sequence->depth - 8);
    bc_put_bits (bits, 2, 0); /* no transform bypass, no scaling matrices */
  }
  bc_put_ue (bits, sequence->frame_num_bits - 4);
  bc_put_ue (bits, 0); /* pic_order_cnt_type */
  bc_put_ue (bits, sequence->poc_bits - 4);
  bc_put_ue (bits, sequence->dpb_frames);
  bc_put_bits (bits, 1, 0); /* gaps_in_frame_num_value_allowed_flag */
  bc_put_ue (bits, sequence->mb_width - 1);
  bc_put_ue (bits, (sequence->frame_mb_height >> sequence->has_fields) - 1);
  bc_put_bits (bits, 1, !sequence->has_fields); /* frame_mbs_only_flag */
  if (sequence->has_fields)
    bc_put_bits (bits, 1, 0); /* mb_adaptive_frame_field_flag */
  bc_put_bits (bits, 1, 1);   /* direct_8x8_inference_flag */
  bc_put_bits (bits, 1, crop_right || crop_bottom);
  if (crop_right || crop_bottom) {
    bc_put_ue (bits, 0);
    bc_put_ue (bits, crop_right);
    bc_put_ue (bits, 0);
    bc_put_ue (bits, crop_bottom);
  }
  bc_put_bits (bits, 1, 1); /* vui_parameters_present_flag */
  put_vui (bits, settings, sequence);
  bc_put_trailing (bits);
}

static void
put_pps (BcBitWriter *bits, const BcH264Sequence *sequence)
{
  bc_put_ue (bits, 0);                         /* pic_parameter_set_id */
  bc_put_ue (bits, 0);                         /* seq_parameter_set_id */
  bc_put_bits (bits, 1, 1);                    /* CABAC */
  bc_put_bits (bits, 1, sequence->has_fields); /* bottom_field_pic_order_in_frame_present_flag */
  bc_put_ue (bits, 0);                         /* one slice group */
  bc_put_ue (bits, sequence->n_refs - 1);
  bc_put_ue (bits, sequence->n_refs - 1);
  bc_put_bits (bits, 1, 1); /* weighted_pred_flag */
  bc_put_bits (bits, 2, 2); /* implicit weights in B pictures */
  bc_put_se (bits, 0);      /* pic_init_qp_minus26: recordings need one PPS for all QPs */
  bc_put_se (bits, 0);      /* pic_init_qs_minus26 */
  bc_put_se (bits, 0);      /* chroma_qp_index_offset */
  bc_put_bits (bits, 3, 0); /* no deblocking control, constrained intra or redundant pictures */
  if (sequence->has_8x8) {
    bc_put_bits (bits, 1, 1); /* transform_8x8_mode_flag */
    bc_put_bits (bits, 1, 0); /* pic_scaling_matrix_present_flag */
    bc_put_se (bits, 0);      /* second_chroma_qp_index_offset */
  }
  bc_put_trailing (bits);
}

void
bc_h264_append_parameter_sets (
    GByteArray *out, const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  g_autoptr (GByteArray) rbsp = g_byte_array_new ();
  BcBitWriter bits;

  bc_bit_writer_init (&bits, rbsp);
  put_sps (&bits, settings, sequence);
  append_nal (out, 3, BC_H264_NAL_SPS, rbsp->data, rbsp->len);
  g_byte_array_set_size (rbsp, 0);
  put_pps (&bits, sequence);
  append_nal (out, 3, BC_H264_NAL_PPS, rbsp->data, rbsp->len);
}

/* Names each picture by its distance from the one before it in the list. */
static void
put_list_order (BcBitWriter *bits, const BcH264Picture *picture, int list)
{
  int previous = 0;

  bc_put_bits (bits, 1, picture->reorders[list]);
  if (!picture->reorders[list])
    return;
  for (int i = 0; i < picture->n_refs[list]; i++) {
    const int step = picture->refs[list][i].pic_num_distance - previous;

    bc_put_ue (bits, step < 0);
    bc_put_ue (bits, ABS (step) - 1);
    previous += step;
  }
  bc_put_ue (bits, 3);
}

static void
put_lists (BcBitWriter *bits, const BcH264Sequence *sequence, const BcH264Picture *picture)
{
  const int n_lists = picture->type == BC_H264_SLICE_B ? 2 : 1;
  const bool overrides =
      picture->n_refs[0] != sequence->n_refs || picture->n_refs[n_lists - 1] != sequence->n_refs;

  if (picture->type == BC_H264_SLICE_B)
    bc_put_bits (bits, 1, 1); /* direct_spatial_mv_pred_flag */
  bc_put_bits (bits, 1, overrides);
  for (int list = 0; list < n_lists && overrides; list++)
    bc_put_ue (bits, picture->n_refs[list] - 1);
  for (int list = 0; list < n_lists; list++)
    put_list_order (bits, picture, list);
}

static void
put_weights (BcBitWriter *bits, const BcH264Picture *picture)
{
  bc_put_ue (bits, picture->weight_shift); /* of luma */
  bc_put_ue (bits, picture->weight_shift); /* of chroma */
  for (int ref = 0; ref < picture->n_refs[0]; ref++) {
    const BcH264Weights *weights = &picture->refs[0][ref].weights;

    for (int i = 0; i < 3; i++) {
      /* Cb's flag serves Cr too. */
      if (i < 2)
        bc_put_bits (bits, 1, weights->is_used);
      if (weights->is_used) {
        bc_put_se (bits, weights->scale[i]);
        bc_put_se (bits, weights->offset[i]);
      }
    }
  }
}

static void
put_marking (BcBitWriter *bits, const BcH264Picture *picture)
{
  if (picture->is_idr) {
    bc_put_bits (bits, 2, 0); /* earlier pictures are shown; not long-term */
    return;
  }
  bc_put_bits (bits, 1, picture->n_dropped > 0);
  for (int i = 0; i < picture->n_dropped; i++) {
    bc_put_ue (bits, 1);
    bc_put_ue (bits, picture->dropped[i] - 1);
  }
  if (picture->n_dropped > 0)
    bc_put_ue (bits, 0);
}

void
bc_h264_write_slice_header (GByteArray *rbsp, const BcH264Sequence *sequence,
    const BcH264Picture *picture, const BcH264Slice *slice)
{
  BcBitWriter bits;

  g_byte_array_set_size (rbsp, 0);
  bc_bit_writer_init (&bits, rbsp);
  bc_put_ue (&bits, slice->first_mb);
  bc_put_ue (&bits, picture->type);
  bc_put_ue (&bits, 0); /* pic_parameter_set_id */
  bc_put_bits (&bits, sequence->frame_num_bits, picture->frame_num);
  if (sequence->has_fields)
    bc_put_bits (&bits, 1, bc_h264_is_field (picture));
  if (bc_h264_is_field (picture))
    bc_put_bits (&bits, 1, picture->parity == BC_PARITY_BOTTOM);
  if (picture->is_idr)
    bc_put_ue (&bits, picture->idr_id);
  if (sequence->has_fields && !bc_h264_is_field (picture)) {
    bc_put_bits (&bits, sequence->poc_bits, picture->poc + (picture->bottom_delay < 0));
    bc_put_se (&bits, picture->bottom_delay);
  } else {
    bc_put_bits (&bits, sequence->poc_bits, picture->poc);
  }
  if (picture->type != BC_H264_SLICE_I)
    put_lists (&bits, sequence, picture);
  if (picture->type == BC_H264_SLICE_P)
    put_weights (&bits, picture);
  if (picture->is_marked)
    put_marking (&bits, picture);
  if (picture->type != BC_H264_SLICE_I)
    bc_put_ue (&bits, slice->cabac_table);
  bc_put_se (&bits, slice->qp - 26);
  bc_put_align (&bits, 1);
}

void
bc_h264_append_slice (
    GByteArray *out, const BcH264Picture *picture, const uint8_t *rbsp, size_t size)
{
  const int ref_idc = !picture->is_marked ? 0
      : picture->is_idr                   ? 3
      : picture->type == BC_H264_SLICE_B  ? 1
                                          : 2;

  append_nal (out, ref_idc, picture->is_idr ? BC_H264_NAL_IDR : BC_H264_NAL_SLICE, rbsp, size);
}

void
bc_h264_append_zero_words (
    GByteArray *out, const BcH264Picture *picture, int64_t n_bins, size_t nal_bytes)
{
  const int64_t free_bins =
      (int64_t) bc_h264_raw_mb_bits (picture) * picture->mb_width * picture->mb_height / 32;

  for (int64_t bytes = (int64_t) nal_bytes; 3 * (n_bins - free_bins) > 32 * bytes; bytes += 3)
    g_byte_array_append (out, (const uint8_t[]){ 0, 0, 3 }, 3);
}
