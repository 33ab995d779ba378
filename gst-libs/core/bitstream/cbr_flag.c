/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/bitstream/cbr_flag.h"

#include <string.h>

#include "core/bitstream/vui.h"

#define MAX_SCHEDULES 32
#define TRAILING_BITS 0x80

#define AVCC_SPS_COUNT 5
#define AVCC_SETS ((BcNalFormat){ BC_CODEC_H264, 2 })

/* Clause E.1.1, up to the HRD parameters. */
static void
skip_to_hrd (BcBitReader *reader)
{
  bc_vui_skip_signal (reader);
  if (bc_get_bits (reader, 1)) {
    bc_get_bits (reader, 32); /* timing */
    bc_get_bits (reader, 32);
    bc_get_bits (reader, 1);
  }
}

/* Clause E.1.2. Returns whether any flag was set. */
static bool
clear_in_hrd (BcBitReader *reader, uint8_t *rbsp)
{
  const int last = bc_get_ue_up_to (reader, MAX_SCHEDULES - 1);
  bool any = false;

  bc_get_bits (reader, 8); /* the scales */
  for (int i = 0; i <= last && !reader->failed; i++) {
    bc_get_ue (reader); /* the rate and the size */
    bc_get_ue (reader);

    const size_t at = reader->position;

    if (bc_get_bits (reader, 1)) {
      rbsp[at / 8] &= (uint8_t) ~(128 >> at % 8);
      any = true;
    }
  }
  bc_get_bits (reader, 20); /* the lengths of the delays */
  return any;
}

/* Sets `rbsp` to the SPS with its flags cleared. False if none was set, or if it is damaged. */
static bool
clear_flags (const BcNal *sps, GByteArray *rbsp)
{
  BcH264SpsFacts facts;
  BcBitReader reader;
  bool any = false;

  bc_nal_unescape (BC_CODEC_H264, sps, rbsp);
  bc_bit_reader_init (&reader, rbsp->data, rbsp->len);
  if (!bc_h264_sps_read (&reader, &facts) || !bc_get_bits (&reader, 1))
    return false;
  skip_to_hrd (&reader);
  /* For all NAL units, and for the slices alone. */
  for (int kind = 0; kind < 2; kind++) {
    if (bc_get_bits (&reader, 1))
      any |= clear_in_hrd (&reader, rbsp->data);
  }
  return any && !reader.failed;
}

/* Follows up to `limit` NAL units. If any changes, appends all of the data to `out`. */
static bool
follow_sets (BcCbrState *state, BcNalFormat format, const uint8_t *data, size_t size, int limit,
    GByteArray *out)
{
  g_autoptr (GByteArray) rbsp = NULL;
  BcNalReader reader;
  size_t copied = 0;
  BcNal nal;

  bc_nal_reader_init (&reader, format, data, size);
  while (limit-- > 0 && bc_nal_reader_next (&reader, &nal) &&
      !bc_nal_is_slice (BC_CODEC_H264, nal.type)) {
    if (nal.type != BC_H264_NAL_SPS)
      continue;
    rbsp = rbsp ? rbsp : g_byte_array_new ();
    state->has_sps = true;
    state->is_constant = clear_flags (&nal, rbsp);
    if (!state->is_constant || !state->is_relaxed)
      continue;
    g_byte_array_append (out, data + copied, nal.offset - copied);
    copied = nal.offset;
    if (bc_nal_append (out, format, nal.data, rbsp->data, rbsp->len)) {
      copied = nal.data + nal.size - data;
      state->is_constant = false;
    }
  }
  if (out->len == 0)
    return false;
  g_byte_array_append (out, data + copied, size - copied);
  return true;
}

bool
bc_cbr_follow_unit (BcCbrState *state, BcNalFormat format, const uint8_t *unit, size_t size,
    bool relax, GByteArray *out)
{
  BcNal slice;

  if (relax && !state->is_relaxed && !state->is_fixed)
    state->is_relaxed = !state->has_sps ||
        (bc_nal_find_slice (format, unit, size, &slice) && slice.type == BC_H264_NAL_IDR);
  return follow_sets (state, format, unit, size, G_MAXINT, out);
}

bool
bc_cbr_follow_avcc (
    BcCbrState *state, const uint8_t *avcc, size_t size, bool relax, GByteArray *out)
{
  const size_t start = AVCC_SPS_COUNT + 1;
  const int n_sets = size > start ? avcc[AVCC_SPS_COUNT] & 31 : 0;

  state->is_fixed = n_sets > 0;
  if (n_sets == 0)
    return false;
  /* Later caps may repeat the record anywhere in a sequence. */
  state->is_relaxed |= relax && !state->has_sps;
  if (!follow_sets (state, AVCC_SETS, avcc + start, size - start, n_sets, out))
    return false;
  g_byte_array_prepend (out, avcc, start);
  return true;
}

size_t
bc_cbr_add_filler (GByteArray *unit, BcNalFormat format, size_t bytes)
{
  const size_t prefix = format.length_size ? format.length_size : 3, size = bytes - prefix,
               before = unit->len;
  BcNal slice;

  if (bytes < prefix + 2 || (format.length_size && (uint64_t) size >> 8 * prefix) ||
      !bc_nal_find_slice (format, unit->data, before, &slice))
    return 0;

  const size_t at = slice.data + slice.size - unit->data, value = format.length_size ? size : 1;
  uint8_t *filler = g_byte_array_set_size (unit, before + bytes)->data + at;

  memmove (filler + bytes, filler, before - at);
  memset (filler, 0xff, bytes);
  for (size_t i = 0; i < prefix; i++)
    filler[i] = (uint8_t) (value >> 8 * (prefix - 1 - i));
  filler[prefix] = BC_H264_NAL_FILLER;
  filler[bytes - 1] = TRAILING_BITS;
  return bytes;
}
