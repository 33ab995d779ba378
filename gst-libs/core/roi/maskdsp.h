/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels on masks of a byte for each pixel. None reads or writes beyond its stated width. */
#pragma once

#include "core/base/cpu.h"
#include "core/base/util.h"

typedef struct {
  /* dst = max (dst, src) */
  void (*raise) (uint8_t *dst, const uint8_t *src, int width);
  /* A sum for each 16 columns, of at most 16 rows. */
  void (*sum_macroblocks) (
      uint16_t *sums, const uint8_t *levels, ptrdiff_t stride, int width, int rows);
} BcMaskDsp;

void bc_mask_dsp_init (BcMaskDsp *dsp, BcCpuLevel level);
void bc_mask_dsp_init_avx2 (BcMaskDsp *dsp);

/* For the ends of rows that faster forms leave. */
void bc_mask_sum_macroblocks_c (
    uint16_t *sums, const uint8_t *levels, ptrdiff_t stride, int width, int rows);
