/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Word arithmetic shared by the AVX2 kernels that treat a register as a row of a block. */
#pragma once

#include "core/base/cost_avx2.h"

/* Sixteen words. Operators keep butterflies as readable as in their C forms. */
typedef int16_t BcWords __attribute__ ((vector_size (32)));

static BC_ALWAYS_INLINE BcWords
bc_widen (__m128i bytes)
{
  return (BcWords) _mm256_cvtepu8_epi16 (bytes);
}

/* Sums that may wrap, which the operators on signed words must not. */
static BC_ALWAYS_INLINE BcWords
bc_add (BcWords a, BcWords b)
{
  return (BcWords) _mm256_add_epi16 ((__m256i) a, (__m256i) b);
}

static BC_ALWAYS_INLINE BcWords
bc_sub (BcWords a, BcWords b)
{
  return (BcWords) _mm256_sub_epi16 ((__m256i) a, (__m256i) b);
}

/* (v + 32) >> 6, without overflow. */
static BC_ALWAYS_INLINE BcWords
bc_round_6 (BcWords v)
{
  return (BcWords) _mm256_mulhrs_epi16 ((__m256i) v, _mm256_set1_epi16 (1 << 9));
}

/* Transposes the 8x8 words of each lane. */
static BC_ALWAYS_INLINE void
bc_transpose_8x8 (BcWords v[8])
{
  __m256i a[8], b[8];

  for (int i = 0; i < 8; i += 2) {
    a[i] = _mm256_unpacklo_epi16 ((__m256i) v[i], (__m256i) v[i + 1]);
    a[i + 1] = _mm256_unpackhi_epi16 ((__m256i) v[i], (__m256i) v[i + 1]);
  }
  for (int i = 0; i < 8; i += 4) {
    b[i] = _mm256_unpacklo_epi32 (a[i], a[i + 2]);
    b[i + 1] = _mm256_unpackhi_epi32 (a[i], a[i + 2]);
    b[i + 2] = _mm256_unpacklo_epi32 (a[i + 1], a[i + 3]);
    b[i + 3] = _mm256_unpackhi_epi32 (a[i + 1], a[i + 3]);
  }
  for (ptrdiff_t i = 0; i < 4; i++) {
    v[2 * i] = (BcWords) _mm256_unpacklo_epi64 (b[i], b[i + 4]);
    v[2 * i + 1] = (BcWords) _mm256_unpackhi_epi64 (b[i], b[i + 4]);
  }
}
