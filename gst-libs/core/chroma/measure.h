/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that measure lines (see filter.h). n is a multiple of BC_LINE_STEP. A mask holds -1 for
 * each column that counts and 0 for the others. */
#pragma once

#include "core/chroma/filter.h"

/* A row less the mean of the 19 around it: a high-pass filter that is at half gain at pi / 16,
 * and blind to even slopes, which every filter reproduces. */
#define BC_HIGHPASS_ROWS 19
#define BC_BLOCK_ROWS 16

/* The two ways to widen 8 bits to 10, and the signs that they were not used. */
enum {
  BC_NOT_SHIFTED = 1 << 0,    /* low bits are not zero */
  BC_NOT_REPLICATED = 1 << 1, /* low bits are not the top two */
  BC_TRULY_DEEP = BC_NOT_SHIFTED | BC_NOT_REPLICATED,
};

typedef struct {
  uint64_t dc, ac;
} BcDctSums;

typedef uint64_t (*BcErrorFunc) (const int16_t *a, const int16_t *b, const int16_t *mask, int n);
typedef uint64_t (*BcDetailFunc) (int16_t *const *lines, const int16_t *mask, int n);

typedef struct {
  /* Drops the low two bits, and returns what they showed. */
  int (*narrow) (int16_t *line, int n);
  /* Whether any sample is at or beyond a limit. */
  bool (*touches) (const int16_t *line, BcRange limits, int n);

  BcErrorFunc squared_error, absolute_error;
  /* The up filter, clipped to `peak`, and the squared error of its two rows, in one pass. NULL in
   * C and ORC, which gain nothing by that. */
  uint64_t (*squared_up_error) (int16_t *const *lines, int16_t *const actual[2],
      const int16_t *mask, const BcChromaTaps *taps, int peak, int n, const BcAhead *ahead);

  /* Squares of BC_HIGHPASS_ROWS times the high-pass filter's output for the middle line. */
  BcDetailFunc highpass;
  /* BC_BLOCK_ROWS times the squared deviations from each column's mean. */
  BcDetailFunc deviation;
  /* Magnitudes of each column's orthonormal DCT, times 1024. */
  BcDctSums (*dct) (int16_t *const *lines, const int16_t *mask, int n);
} BcChromaMeasureDsp;

void bc_chroma_measure_dsp_init (BcChromaMeasureDsp *dsp, BcCpuFlags cpu);
void bc_chroma_measure_dsp_init_avx2 (BcChromaMeasureDsp *dsp);

/* The first half of each basis function. Even ones continue in mirror image, odd ones negated. */
extern const int16_t bc_chroma_dct_basis[BC_BLOCK_ROWS][BC_BLOCK_ROWS / 2];
