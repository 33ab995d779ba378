/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/roi/maskdsp.h"

#if BC_HAVE_ORC
#include "maskdsp-orc.h"
#endif

static void
raise_c (uint8_t *dst, const uint8_t *src, int width)
{
  for (int x = 0; x < width; x++)
    dst[x] = MAX (dst[x], src[x]);
}

void
bc_mask_sum_macroblocks_c (
    uint16_t *sums, const uint8_t *levels, ptrdiff_t stride, int width, int rows)
{
  for (int start = 0; start < width; start += 16) {
    const int end = MIN (start + 16, width);
    uint16_t sum = 0;

    for (int y = 0; y < rows; y++) {
      for (int x = start; x < end; x++)
        sum += levels[y * stride + x];
    }
    sums[start / 16] = sum;
  }
}

void
bc_mask_dsp_init (BcMaskDsp *dsp, BcCpuLevel level)
{
  *dsp = (BcMaskDsp){ raise_c, bc_mask_sum_macroblocks_c };
#if BC_HAVE_ORC
  if (level >= BC_CPU_ORC)
    dsp->raise = bc_mask_raise_orc;
#endif
#if BC_HAVE_AVX2
  if (level >= BC_CPU_AVX2)
    bc_mask_dsp_init_avx2 (dsp);
#endif
}
