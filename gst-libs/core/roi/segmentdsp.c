/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/roi/segmentdsp.h"

#include <stdlib.h>

#include "core/base/picture.h"

static int
average (int a, int b)
{
  return (a + b + 1) >> 1;
}

static void
halve_c (uint8_t *dst, const uint8_t *row0, const uint8_t *row1, int width)
{
  for (int x = 0; x < width / 2; x++)
    dst[x] =
        average (average (row0[2 * x], row1[2 * x]), average (row0[2 * x + 1], row1[2 * x + 1]));
  if (width % 2)
    dst[width / 2] = average (row0[width - 1], row1[width - 1]);
}

static void
motion_tile_c (uint8_t *scores, ptrdiff_t score_stride, const uint8_t *current,
    const uint8_t *reference, ptrdiff_t stride, ptrdiff_t step_x, ptrdiff_t step_y, int rows)
{
  for (int row = 0; row < rows; row++, scores += score_stride) {
    uint8_t outside[2][2 * BC_TILE_CELLS];

    for (int y = 0; y < 2; y++, current += stride, reference += stride) {
      for (int x = 0; x < 2 * BC_TILE_CELLS; x++) {
        const uint8_t *at = reference + x;
        const uint8_t low = MIN (MIN (at[0], at[step_x]), MIN (at[step_y], at[step_x + step_y]));
        const uint8_t high = MAX (MAX (at[0], at[step_x]), MAX (at[step_y], at[step_x + step_y]));

        outside[y][x] = abs (current[x] - bc_clip (current[x], low, high));
      }
    }
    for (int x = 0; x < BC_TILE_CELLS; x++) {
      const int sum =
          outside[0][2 * x] + outside[0][2 * x + 1] + outside[1][2 * x] + outside[1][2 * x + 1];

      scores[x] = MIN (sum, UINT8_MAX);
    }
  }
}

static int
capped_step (int a, int b, int cap)
{
  return MIN (abs (a - b), cap);
}

static void
texture_c (uint8_t *scores, const uint8_t *const rows[3], int width, int cap)
{
  for (int start = 0; start < width; start += BC_CELL) {
    int sum = 0;

    for (int i = 0; i < BC_CELL; i++) {
      const int x = MIN (start + i, width - 1), right = MIN (x + 1, width - 1);

      sum += capped_step (rows[0][x], rows[0][right], cap) +
          capped_step (rows[2][x], rows[2][right], cap) +
          capped_step (rows[0][x], rows[1][x], cap) + capped_step (rows[1][x], rows[2][x], cap);
    }
    scores[start / BC_CELL] = MIN (sum / (4 * BC_CELL / BC_SCORE_SCALE), UINT8_MAX);
  }
}

static int
smooth_column (const uint8_t *at, ptrdiff_t stride)
{
  return average (average (at[-stride], at[stride]), at[0]);
}

static void
smooth_c (uint8_t *dst, const uint8_t *src, ptrdiff_t stride, int width)
{
  for (int x = 0; x < width; x++) {
    dst[x] =
        average (average (smooth_column (src + x - 1, stride), smooth_column (src + x + 1, stride)),
            smooth_column (src + x, stride));
  }
}

static void
test_range_c (uint64_t *bits, const uint64_t *before, const uint8_t *samples, int width,
    const BcRangeTest *test)
{
  for (int start = 0; start < width; start += 64) {
    uint64_t word = 0;

    for (int x = 0; x < MIN (64, width - start); x++) {
      const int which = before[start / 64] >> x & 1, sample = samples[start + x];

      word |= (uint64_t) ((sample >= test->low[which]) & (sample <= test->high[which])) << x;
    }
    bits[start / 64] = word;
  }
}

static void
test_colour_c (uint64_t *bits, const uint64_t *before, const uint8_t *cb, const uint8_t *cr,
    int width, const BcColourTest *test)
{
  for (int start = 0; start < width; start += 64) {
    uint64_t word = 0;

    for (int x = 0; x < MIN (64, width - start); x++) {
      const int u = cb[(start + x) / 2] - test->cb, v = cr[(start + x) / 2] - test->cr;

      word |= (uint64_t) (u * u + v * v <= test->limit[before[start / 64] >> x & 1]) << x;
    }
    bits[start / 64] = word;
  }
}

static void
spread_c (uint64_t *dst, const uint64_t *src, ptrdiff_t stride, int words, int rows, int radius,
    uint64_t flip)
{
  uint64_t padded[BC_MAX_WIDTH / 64 + 2] = { 0 }, *any = padded + 1;

  for (int y = 0; y < rows; y++) {
    for (int i = 0; i < words; i++)
      any[i] |= src[y * stride + i];
  }
  for (int i = 0; i < words; i++) {
    uint64_t word = any[i];

    for (int n = 1; n <= radius; n++)
      word |= any[i] << n | any[i - 1] >> (64 - n) | any[i] >> n | any[i + 1] << (64 - n);
    dst[i] = word ^ flip;
  }
}

static void
expand_c (uint8_t *dst, const uint64_t *bits, int width, int level)
{
  for (int x = 0; x < width; x++)
    dst[x] = bits[x / 64] >> (x % 64) & 1 ? level : 0;
}

const BcSegmentDsp bc_segment_dsp_c = { halve_c, motion_tile_c, texture_c, smooth_c, test_range_c,
  test_colour_c, spread_c, expand_c };

void
bc_segment_dsp_init (BcSegmentDsp *dsp, BcCpuLevel level)
{
  *dsp = bc_segment_dsp_c;
#if BC_HAVE_AVX2
  if (level >= BC_CPU_AVX2)
    bc_segment_dsp_init_avx2 (dsp);
#endif
}
