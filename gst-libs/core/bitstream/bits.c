/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/bitstream/bits.h"

void
bc_bit_writer_init (BcBitWriter *writer, GByteArray *bytes)
{
  *writer = (BcBitWriter){ .bytes = bytes };
}

void
bc_put_bits (BcBitWriter *writer, int n_bits, uint32_t value)
{
  const uint64_t mask = (UINT64_C (1) << n_bits) - 1;
  const uint64_t bits = (uint64_t) writer->pending << n_bits | (value & mask);
  int count = writer->n_pending + n_bits;

  for (; count >= 8; count -= 8) {
    const uint8_t byte = (uint8_t) (bits >> (count - 8));

    g_byte_array_append (writer->bytes, &byte, 1);
  }
  writer->pending = (uint32_t) bits & ((1U << count) - 1);
  writer->n_pending = count;
}

void
bc_put_ue (BcBitWriter *writer, uint32_t value)
{
  g_return_if_fail (value < UINT32_MAX);

  const int zeros = bc_log2 (value + 1);

  bc_put_bits (writer, zeros, 0);
  bc_put_bits (writer, zeros + 1, value + 1);
}

void
bc_put_se (BcBitWriter *writer, int32_t value)
{
  bc_put_ue (writer, value > 0 ? 2 * (uint32_t) value - 1 : 2 * -(uint32_t) value);
}

void
bc_put_align (BcBitWriter *writer, int bit)
{
  bc_put_bits (writer, (8 - writer->n_pending) % 8, bit ? 0xff : 0);
}

void
bc_put_trailing (BcBitWriter *writer)
{
  bc_put_bits (writer, 1, 1);
  bc_put_align (writer, 0);
}

void
bc_bit_reader_init (BcBitReader *reader, const uint8_t *data, size_t size)
{
  *reader = (BcBitReader){ .data = data, .size = size };
}

uint32_t
bc_get_bits (BcBitReader *reader, int n_bits)
{
  const size_t end = reader->position + n_bits;
  uint64_t window = 0;

  if (end > 8 * reader->size) {
    reader->position = 8 * reader->size;
    reader->failed = true;
    return 0;
  }
  for (size_t i = reader->position / 8; i < (end + 7) / 8; i++)
    window = window << 8 | reader->data[i];
  reader->position = end;
  return (uint32_t) (window >> (-end % 8) & ((UINT64_C (1) << n_bits) - 1));
}

uint32_t
bc_get_ue (BcBitReader *reader)
{
  int zeros = 0;

  while (!bc_get_bits (reader, 1)) {
    if (reader->failed || ++zeros > 31) {
      reader->failed = true;
      return 0;
    }
  }
  return (1U << zeros) - 1 + bc_get_bits (reader, zeros);
}

int32_t
bc_get_se (BcBitReader *reader)
{
  const uint32_t code = bc_get_ue (reader);

  return code & 1 ? (int32_t) (code / 2 + 1) : -(int32_t) (code / 2);
}

int
bc_get_ue_up_to (BcBitReader *reader, int most)
{
  const uint32_t value = bc_get_ue (reader);

  reader->failed |= value > (uint32_t) most;
  return reader->failed ? 0 : (int) value;
}

void
bc_skip_codes (BcBitReader *reader, int count)
{
  for (int i = 0; i < count; i++)
    bc_get_ue (reader);
}
