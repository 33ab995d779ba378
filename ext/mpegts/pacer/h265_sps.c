/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pacer/h265_sps.h"

#include "core/bitstream/vui.h"

/* CpbNalFactor of the Main profiles, which is the least. */
#define NAL_FACTOR 1100
#define PROFILE_BITS 88

/* Tables A.8 and A.9: MaxBR and MaxCPB, for the Main and the High tier. */
static const struct {
  int level_idc, bitrate[2], buffer_size[2];
} levels[] = {
  { 30, { 128, 128 }, { 350, 350 } },
  { 60, { 1500, 1500 }, { 1500, 1500 } },
  { 63, { 3000, 3000 }, { 3000, 3000 } },
  { 90, { 6000, 6000 }, { 6000, 6000 } },
  { 93, { 10000, 10000 }, { 10000, 10000 } },
  { 120, { 12000, 30000 }, { 12000, 30000 } },
  { 123, { 20000, 50000 }, { 20000, 50000 } },
  { 150, { 25000, 100000 }, { 25000, 100000 } },
  { 153, { 40000, 160000 }, { 40000, 160000 } },
  { 180, { 60000, 240000 }, { 60000, 240000 } },
  { 183, { 120000, 480000 }, { 120000, 480000 } },
  { 186, { 240000, 800000 }, { 240000, 800000 } },
};

static bool
get_flag (BcBitReader *reader)
{
  return bc_get_bits (reader, 1);
}

static void
skip_bits (BcBitReader *reader, int count)
{
  for (; count > 0; count -= 32)
    bc_get_bits (reader, MIN (count, 32));
}

/* 7.3.3 */
static void
read_level (BcBitReader *reader, int n_layers, BcH265Buffering *buffering)
{
  const int tier = bc_get_bits (reader, 3) & 1;
  int level_idc, layer_bits = 0;
  size_t i = 0;

  skip_bits (reader, PROFILE_BITS - 3);
  level_idc = (int) bc_get_bits (reader, 8);
  while (i + 1 < G_N_ELEMENTS (levels) && levels[i].level_idc < level_idc)
    i++;
  buffering->level_bitrate = (int64_t) NAL_FACTOR * levels[i].bitrate[tier];
  buffering->level_buffer_size = (int64_t) NAL_FACTOR * levels[i].buffer_size[tier];

  for (int layer = 0; n_layers > 1 && layer < 8; layer++) {
    const bool has_profile = get_flag (reader), has_level = get_flag (reader);

    if (layer < n_layers - 1)
      layer_bits += has_profile * PROFILE_BITS + has_level * 8;
  }
  skip_bits (reader, layer_bits);
}

/* 7.3.4 */
static void
skip_scaling_lists (BcBitReader *reader)
{
  for (int size = 0; size < 4; size++) {
    for (int matrix = 0; matrix < (size == 3 ? 2 : 6); matrix++)
      bc_skip_codes (reader, get_flag (reader) ? (size == 0 ? 16 : 64) + (size > 1) : 1);
  }
}

/* 7.3.7. A set may be predicted from the one before, with a flag or two for each of its pictures.
 */
static void
skip_reference_sets (BcBitReader *reader)
{
  const int n_sets = bc_get_ue_up_to (reader, 64);

  for (int set = 0, n_pictures = 0; set < n_sets; set++) {
    if (set > 0 && get_flag (reader)) {
      const int n_candidates = n_pictures + 1;

      get_flag (reader);
      bc_get_ue (reader);
      n_pictures = 0;
      for (int i = 0; i < n_candidates; i++)
        n_pictures += get_flag (reader) ? 1 : get_flag (reader);
    } else {
      n_pictures = bc_get_ue_up_to (reader, 16);
      n_pictures += bc_get_ue_up_to (reader, 16);
      for (int i = 0; i < n_pictures; i++) {
        bc_get_ue (reader);
        get_flag (reader);
      }
    }
  }
}

/* 7.3.2.2, from sps_seq_parameter_set_id to vui_parameters_present_flag. */
static void
skip_coding_tools (BcBitReader *reader, int n_layers)
{
  int order_bits;

  bc_get_ue (reader);
  if (bc_get_ue (reader) == 3) /* chroma_format_idc */
    get_flag (reader);
  bc_skip_codes (reader, 2);                         /* size */
  bc_skip_codes (reader, get_flag (reader) ? 6 : 2); /* conformance window, depths */
  order_bits = bc_get_ue_up_to (reader, 12) + 4;
  bc_skip_codes (reader, 3 * (get_flag (reader) ? n_layers : 1)); /* reordering */
  bc_skip_codes (reader, 6);                                      /* block sizes */
  if (get_flag (reader) && bc_get_bits (reader, 1))
    skip_scaling_lists (reader);
  skip_bits (reader, 2);
  if (get_flag (reader)) { /* PCM */
    skip_bits (reader, 8);
    bc_skip_codes (reader, 2);
    get_flag (reader);
  }
  skip_reference_sets (reader);
  if (get_flag (reader)) /* long-term references */
    skip_bits (reader, bc_get_ue_up_to (reader, 32) * (order_bits + 1));
  skip_bits (reader, 2);
}

/* E.2.2. The last sub-layer is the whole stream, and its NAL HRD comes before its VCL one. */
static void
read_hrd (BcBitReader *reader, int n_layers, BcH265Buffering *buffering)
{
  const int n_kinds = __builtin_popcount (bc_get_bits (reader, 2));
  const bool has_sub_pictures = n_kinds > 0 && get_flag (reader);
  int rate_scale, size_scale;

  skip_bits (reader, has_sub_pictures ? 19 : 0);
  rate_scale = 6 + (int) bc_get_bits (reader, 4);
  size_scale = 4 + (int) bc_get_bits (reader, 4);
  skip_bits (reader, has_sub_pictures ? 19 : 15);
  for (int layer = 0; n_kinds > 0 && layer < n_layers; layer++) {
    const bool fixed_rate = get_flag (reader) || bc_get_bits (reader, 1);
    int n_schedules = 1;

    bc_skip_codes (reader, fixed_rate);
    if (fixed_rate || !get_flag (reader)) /* low_delay_hrd_flag */
      n_schedules += bc_get_ue_up_to (reader, 31);
    for (int i = 0; i < n_kinds * n_schedules; i++) {
      const int64_t rate = bc_get_ue (reader), size = bc_get_ue (reader);

      if (i < n_schedules) {
        buffering->bitrate = (rate + 1) << rate_scale;
        buffering->buffer_size = (size + 1) << size_scale;
      }
      bc_skip_codes (reader, has_sub_pictures ? 2 : 0);
      get_flag (reader);
    }
  }
}

/* E.2.1 */
static void
read_vui (BcBitReader *reader, int n_layers, BcH265Buffering *buffering)
{
  bc_vui_skip_signal (reader);
  skip_bits (reader, 3);
  bc_skip_codes (reader, get_flag (reader) ? 4 : 0); /* display window */
  if (!get_flag (reader))                            /* timing */
    return;
  skip_bits (reader, 64);
  bc_skip_codes (reader, get_flag (reader));
  if (get_flag (reader))
    read_hrd (reader, n_layers, buffering);
}

bool
bc_h265_sps_read_buffering (const uint8_t *rbsp, size_t size, BcH265Buffering *buffering)
{
  BcBitReader reader;
  int n_layers;

  *buffering = (BcH265Buffering){ 0 };
  bc_bit_reader_init (&reader, rbsp, size);
  n_layers = (int) (bc_get_bits (&reader, 8) >> 1 & 7) + 1;
  read_level (&reader, n_layers, buffering);
  skip_coding_tools (&reader, n_layers);
  if (get_flag (&reader))
    read_vui (&reader, n_layers, buffering);
  return !reader.failed;
}
