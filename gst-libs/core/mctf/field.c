/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/field.h"

#include <string.h>

/* A vector that is further than this from its neighbours' mean, doubled, is a real step. */
#define NOISE_BEND 24

/* A block that lands less than a sample off still touches every pixel. */
#define SLIP (BC_MCTF_PHASES - 1)

#define EACH_ROW UINT64_C (0x0001000100010001)
#define EACH_NIBBLE UINT64_C (0x1111111111111111)

void
bc_motion_field_ensure (BcMotionField *field, int cols, int rows)
{
  if (field->cols * field->rows != cols * rows)
    field->vectors = g_renew (BcVector, field->vectors, (size_t) cols * rows);
  field->cols = cols;
  field->rows = rows;
}

void
bc_motion_field_clear (BcMotionField *field)
{
  g_free (field->vectors);
  *field = (BcMotionField){ NULL, 0, 0 };
}

void
bc_motion_chain_row (
    const BcMotionField *dst, const BcMotionField *first, const BcMotionField *second, int row)
{
  const BcMotionField onward = *second;
  const BcVector *in = bc_motion_at (first, 0, row);
  BcVector *out = bc_motion_at (dst, 0, row);

  for (int col = 0; col < onward.cols; col++) {
    const BcVector a = in[col], b = bc_motion_under (&onward, col, row, a);

    out[col] = bc_vector (a.x + b.x, a.y + b.y);
  }
}

static BC_ALWAYS_INLINE void
add_bend (int sum[2], BcVector before, BcVector own, BcVector after)
{
  const int x = before.x + after.x - 2 * own.x, y = before.y + after.y - 2 * own.y;
  const int is_noise = abs (x) + abs (y) < NOISE_BEND;

  sum[0] += x * is_noise;
  sum[1] += y * is_noise;
}

void
bc_motion_smooth_row (const BcMotionField *dst, const BcMotionField *src, int row)
{
  const int sixth = 32768 / 6, last = src->cols - 1;
  const BcVector *own = bc_motion_at (src, 0, row),
                 *above = bc_motion_at (src, 0, MAX (row - 1, 0));
  const BcVector *below = bc_motion_at (src, 0, MIN (row + 1, src->rows - 1));
  BcVector *restrict out = bc_motion_at (dst, 0, row);

  out[0] = own[0];
  out[last] = own[last];
  for (int col = 1; col < last; col++) {
    int sum[2] = { 0, 0 };

    add_bend (sum, own[col - 1], own[col], own[col + 1]);
    add_bend (sum, above[col], own[col], below[col]);
    out[col].x = (int16_t) (own[col].x + bc_mul_q15 (sum[0], sixth));
    out[col].y = (int16_t) (own[col].y + bc_mul_q15 (sum[1], sixth));
  }
}

/* Whether the blocks that the displaced block overlaps all come straight back to it. */
static bool
returns_whole (const BcMotionField *incoming, int x, int y, BcVector outgoing)
{
  const BcVector *first;
  unsigned astray = 0;

  if ((unsigned) x > (unsigned) (incoming->cols - 1) * BC_MCTF_BLOCK ||
      (unsigned) y > (unsigned) (incoming->rows - 1) * BC_MCTF_BLOCK)
    return false;
  first = bc_motion_at (incoming, x / BC_MCTF_BLOCK, y / BC_MCTF_BLOCK);
  for (int i = 0; i < 4; i++) {
    const BcVector back =
        first[(i & 1 && x % BC_MCTF_BLOCK) + (i & 2 && y % BC_MCTF_BLOCK ? incoming->cols : 0)];

    astray |= ((unsigned) (back.x + outgoing.x + SLIP) > 2u * SLIP) |
        ((unsigned) (back.y + outgoing.y + SLIP) > 2u * SLIP);
  }
  return !astray;
}

/* A bit for each of a block's 16 positions that a block starting at `start` covers. */
static unsigned
covered (int start)
{
  return (uint16_t) (UINT64_C (0xffff) << (bc_clip (start, -16, 16) + 16) >> 16);
}

const BcCells *
bc_motion_count_reached (
    BcCells *scratch, const BcMotionField *incoming, int col, int row, BcVector outgoing)
{
  static const BcCells all = { { 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16 } };
  const int x = col * BC_MCTF_BLOCK + bc_whole_samples (outgoing.x);
  const int y = row * BC_MCTF_BLOCK + bc_whole_samples (outgoing.y);
  const int mid_col = (x + BC_MCTF_BLOCK / 2) >> 4, mid_row = (y + BC_MCTF_BLOCK / 2) >> 4;
  uint16_t pixels[BC_MCTF_BLOCK] = { 0 }; /* a bit for each */

  if (returns_whole (incoming, x, y, outgoing))
    return &all;
  for (int j = MAX (mid_row - 1, 0); j <= MIN (mid_row + 1, incoming->rows - 1); j++) {
    for (int i = MAX (mid_col - 1, 0); i <= MIN (mid_col + 1, incoming->cols - 1); i++) {
      static const uint16_t band[3 * BC_MCTF_BLOCK] = { [16] = 0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff,
        0xffff };
      const BcVector back = *bc_motion_at (incoming, i, j);
      const int left = i * BC_MCTF_BLOCK - x + (back.x + outgoing.x) / BC_MCTF_PHASES;
      const int top = j * BC_MCTF_BLOCK - y + (back.y + outgoing.y) / BC_MCTF_PHASES;
      const uint16_t columns = covered (left), *rows = band + 16 - bc_clip (top, -16, 16);

      for (int k = 0; k < BC_MCTF_BLOCK; k++)
        pixels[k] |= rows[k] & columns;
    }
  }
  /* Four rows to a word: count the bits of each nibble, then add the rows by multiplying. */
  for (int j = 0; j < 4; j++) {
    uint64_t bits;

    memcpy (&bits, pixels + 4 * j, sizeof bits);
    bits -= (bits >> 1) & 5 * EACH_NIBBLE;
    bits = (bits & 3 * EACH_NIBBLE) + ((bits >> 2) & 3 * EACH_NIBBLE);
    for (int i = 0; i < 4; i++)
      scratch->cell[4 * j + i] = (int16_t) (((bits >> 4 * i) & 15 * EACH_ROW) * EACH_ROW >> 48);
  }
  return scratch;
}
