/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/field.h"

/* A vector that is further than this from its neighbours' mean, doubled, is a real step. */
#define NOISE_BEND 24

/* A block that lands less than a sample off still touches every pixel. */
#define SLIP (BC_MCTF_PHASES - 1)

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

const BcCells *
bc_motion_count_reached (const BcMctfDsp *dsp, BcCells *scratch, const BcMotionField *incoming,
    int col, int row, BcVector outgoing)
{
  static const BcCells all = { { 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16 } };
  const int x = col * BC_MCTF_BLOCK + bc_whole_samples (outgoing.x);
  const int y = row * BC_MCTF_BLOCK + bc_whole_samples (outgoing.y);
  const int first_col = ((x + BC_MCTF_BLOCK / 2) >> 4) - 1,
            first_row = ((y + BC_MCTF_BLOCK / 2) >> 4) - 1;
  const int left = first_col * BC_MCTF_BLOCK - x, top = first_row * BC_MCTF_BLOCK - y;
  BcVector around[3 * 4];

  if (returns_whole (incoming, x, y, outgoing))
    return &all;
  if (first_col >= 0 && first_col + 4 <= incoming->cols && first_row >= 0 &&
      first_row + 3 <= incoming->rows) {
    dsp->cover (scratch, bc_motion_at (incoming, first_col, first_row), incoming->cols, outgoing,
        left, top);
    return scratch;
  }
  /* Blocks that do not exist are sent far away. */
  for (int i = 0; i < 3 * 4; i++) {
    const unsigned c = first_col + i % 4, r = first_row + i / 4;

    around[i] = c < (unsigned) incoming->cols && r < (unsigned) incoming->rows
        ? *bc_motion_at (incoming, (int) c, (int) r)
        : (BcVector){ outgoing.x < 0 ? -BC_MAX_VECTOR : BC_MAX_VECTOR, 0 };
  }
  dsp->cover (scratch, around, 4, outgoing, left, top);
  return scratch;
}
