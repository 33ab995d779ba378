/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bit fields and Exp-Golomb codes, most significant bit first, for headers and payloads. */
#pragma once

#include "core/base/util.h"

/* Appends to an array that the caller owns. Whole bytes are in the array at once. */
typedef struct {
  GByteArray *bytes;
  uint32_t pending;
  int n_pending; /* 0 to 7 */
} BcBitWriter;

/* Reading past the end gives zeros and sets `failed`, so a parser checks once, at its end. */
typedef struct {
  const uint8_t *data;
  size_t size;
  size_t position; /* bits */
  bool failed;
} BcBitReader;

void bc_bit_writer_init (BcBitWriter *writer, GByteArray *bytes);
/* The low n_bits (0 to 32) of value. */
void bc_put_bits (BcBitWriter *writer, int n_bits, uint32_t value);
void bc_put_ue (BcBitWriter *writer, uint32_t value);
void bc_put_se (BcBitWriter *writer, int32_t value);
/* Pads to a byte boundary with copies of `bit`. */
void bc_put_align (BcBitWriter *writer, int bit);
/* rbsp_trailing_bits(): a one, then zeros to the byte boundary. */
void bc_put_trailing (BcBitWriter *writer);

void bc_bit_reader_init (BcBitReader *reader, const uint8_t *data, size_t size);
uint32_t bc_get_bits (BcBitReader *reader, int n_bits);
uint32_t bc_get_ue (BcBitReader *reader);
int32_t bc_get_se (BcBitReader *reader);
/* A larger value is a failure. After any failure this gives 0, a safe count or index. */
int bc_get_ue_up_to (BcBitReader *reader, int most);
/* Exp-Golomb codes, signed or not. */
void bc_skip_codes (BcBitReader *reader, int count);
