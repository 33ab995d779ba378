/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Clauses 7.3.2.2 and 7.3.3. */
#include "core/bitstream/slice_header.h"

/* Enough for a header with a table of weights. */
#define SLICE_HEADER_BYTES 512
#define MAX_REFERENCES 32
#define MAX_QP 51
#define LEAST_QP (-36) /* at 14 bits */

enum { SLICE_P, SLICE_B, SLICE_I, SLICE_SP, SLICE_SI, SLICE_TYPES };

static uint8_t
get_reference_count (BcBitReader *reader)
{
  return (uint8_t) (bc_get_ue_up_to (reader, MAX_REFERENCES - 1) + 1);
}

static int
add_qp_delta (BcBitReader *reader, int qp)
{
  const int64_t sum = (int64_t) qp + bc_get_se (reader);

  reader->failed |= sum < LEAST_QP || sum > MAX_QP;
  return reader->failed ? 0 : (int) sum;
}

static void
read_pps (BcH264ParameterSets *sets, BcBitReader *reader)
{
  const uint32_t id = bc_get_ue (reader), sps_id = bc_get_ue (reader);
  BcH264PpsFacts *pps;

  if (reader->failed || id >= G_N_ELEMENTS (sets->pps) || sps_id >= BC_H264_MAX_SPS)
    return;
  pps = &sets->pps[id];
  *pps = (BcH264PpsFacts){ .sps_id = (uint8_t) sps_id };
  pps->cabac = bc_get_bits (reader, 1);
  pps->has_bottom_poc = bc_get_bits (reader, 1);
  if (bc_get_ue (reader) != 0) /* num_slice_groups_minus1 */
    return;
  for (int list = 0; list < 2; list++)
    pps->n_references[list] = get_reference_count (reader);
  pps->weighted_p = bc_get_bits (reader, 1);
  pps->weighted_b = bc_get_bits (reader, 2) == 1;
  pps->qp = (int8_t) add_qp_delta (reader, 26);
  bc_skip_codes (reader, 2); /* pic_init_qs_minus26, chroma_qp_index_offset */
  pps->has_deblocking_control = bc_get_bits (reader, 1);
  bc_get_bits (reader, 1); /* constrained_intra_pred_flag */
  pps->has_redundant_count = bc_get_bits (reader, 1);
  pps->is_known = !reader->failed;
  /* Without the High profiles' further fields, this is the stop bit. */
  pps->has_8x8 = bc_get_bits (reader, 1) &&
      reader->position < 8 * reader->size - __builtin_ctz (reader->data[reader->size - 1] | 256);
}

void
bc_h264_parameter_sets_add (BcH264ParameterSets *sets, const BcNal *nal)
{
  g_autoptr (GByteArray) rbsp = NULL;
  BcBitReader reader;
  BcH264SpsFacts sps;

  if (nal->type != BC_H264_NAL_SPS && nal->type != BC_H264_NAL_PPS)
    return;
  rbsp = g_byte_array_new ();
  bc_nal_unescape (BC_CODEC_H264, nal, rbsp);
  bc_bit_reader_init (&reader, rbsp->data, rbsp->len);
  if (nal->type == BC_H264_NAL_PPS)
    read_pps (sets, &reader);
  else if (bc_h264_sps_read (&reader, &sps))
    sets->sps[sps.id] = sps;
}

static void
skip_picture_order (BcBitReader *reader, const BcH264SpsFacts *sps, bool has_bottom)
{
  if (sps->poc_type == 0) {
    bc_get_bits (reader, sps->poc_bits);
    bc_skip_codes (reader, has_bottom);
  } else if (sps->has_poc_deltas) {
    bc_skip_codes (reader, 1 + has_bottom);
  }
}

static void
skip_weights (BcBitReader *reader, bool has_chroma, int n_references)
{
  bc_skip_codes (reader, 1 + has_chroma);
  for (int i = 0; i < n_references; i++) {
    bc_skip_codes (reader, 2 * (int) bc_get_bits (reader, 1));
    bc_skip_codes (reader, 4 * (int) bc_get_bits (reader, has_chroma));
  }
}

static void
read_references (BcBitReader *reader, const BcH264SpsFacts *sps, const BcH264PpsFacts *pps,
    bool is_b, int counts[2])
{
  const int end_of_list = 3;
  bool overridden;

  bc_get_bits (reader, is_b); /* direct_spatial_mv_pred_flag */
  overridden = bc_get_bits (reader, 1);
  for (int list = 0; list <= is_b; list++)
    counts[list] = overridden ? get_reference_count (reader) : pps->n_references[list];
  for (int list = 0; list <= is_b; list++) {
    const bool modified = bc_get_bits (reader, 1);

    while (modified && !reader->failed && bc_get_ue (reader) != end_of_list)
      bc_get_ue (reader);
  }
  if (is_b ? pps->weighted_b : pps->weighted_p)
    skip_weights (
        reader, sps->chroma_format_idc != 0 && !sps->separate_colour_planes, counts[0] + counts[1]);
}

static void
skip_marking (BcBitReader *reader, bool is_idr)
{
  static const uint8_t n_arguments[] = { 0, 1, 1, 2, 1, 0, 1 };

  if (is_idr) {
    bc_get_bits (reader, 2);
  } else if (bc_get_bits (reader, 1)) {
    for (uint32_t operation; !reader->failed && (operation = bc_get_ue (reader)) != 0;) {
      reader->failed |= operation >= sizeof n_arguments;
      bc_skip_codes (reader, n_arguments[operation % sizeof n_arguments]);
    }
  }
}

BcH264SliceFacts
bc_h264_slice_read (const BcH264ParameterSets *sets, BcNal slice)
{
  const bool is_idr = slice.type == BC_H264_NAL_IDR, is_reference = slice.data[0] & 0x60;
  g_autoptr (GByteArray) rbsp = g_byte_array_new ();
  BcH264SliceFacts facts = { .parity = BC_PARITY_FRAME, .qp = -1 };
  const BcH264SpsFacts *sps;
  const BcH264PpsFacts *pps;
  BcBitReader reader;
  bool is_inter;
  int type, qp;

  slice.size = MIN (slice.size, SLICE_HEADER_BYTES);
  bc_nal_unescape (BC_CODEC_H264, &slice, rbsp);
  bc_bit_reader_init (&reader, rbsp->data, rbsp->len);
  facts.first_mb = bc_get_ue (&reader);
  facts.type = type = (int) (bc_get_ue (&reader) % SLICE_TYPES);
  is_inter = type != SLICE_I && type != SLICE_SI;
  facts.pps_id = (int) (bc_get_ue (&reader) % G_N_ELEMENTS (sets->pps));
  pps = &sets->pps[facts.pps_id];
  sps = &sets->sps[pps->sps_id];
  if (sps->frame_num_bits == 0)
    return facts;
  bc_get_bits (&reader, sps->separate_colour_planes ? 2 : 0);
  facts.frame_num = bc_get_bits (&reader, sps->frame_num_bits);
  if (!sps->frame_mbs_only && bc_get_bits (&reader, 1))
    facts.parity = bc_get_bits (&reader, 1) ? BC_PARITY_BOTTOM : BC_PARITY_TOP;

  bc_skip_codes (&reader, is_idr); /* idr_pic_id */
  skip_picture_order (&reader, sps, pps->has_bottom_poc && facts.parity == BC_PARITY_FRAME);
  bc_skip_codes (&reader, pps->has_redundant_count);
  if (is_inter)
    read_references (&reader, sps, pps, type == SLICE_B, facts.n_references);
  if (is_reference)
    skip_marking (&reader, is_idr);
  if (pps->cabac && is_inter)
    facts.cabac_init_idc = (int) (bc_get_ue (&reader) % 3);
  qp = add_qp_delta (&reader, pps->qp);
  if (pps->is_known && !reader.failed)
    facts.qp = MAX (qp, 0);
  if (pps->has_deblocking_control && bc_get_ue (&reader) != 1)
    bc_skip_codes (&reader, 2);
  facts.header_bits = reader.position;
  return facts;
}
