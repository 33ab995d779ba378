/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shorthands for this folder's AVX2 kernels. */
#pragma once

#include <immintrin.h>

#include "core/base/util.h"

static inline __m256i
bc_load (const void *from)
{
  return _mm256_loadu_si256 (from);
}

static inline void
bc_store (void *to, __m256i value)
{
  _mm256_storeu_si256 (to, value);
}

static inline __m256i
bc_clamp_words (__m256i value, int low, int high)
{
  return _mm256_min_epi16 (
      _mm256_max_epi16 (value, _mm256_set1_epi16 (low)), _mm256_set1_epi16 (high));
}

/* Two factors in every double word, as vpmaddwd wants them. */
static inline __m256i
bc_factor_pair (const int16_t *factors)
{
  return _mm256_broadcastd_epi32 (_mm_loadu_si32 (factors));
}

/* Sixteen columns of two lines, interleaved for vpmaddwd; or sixteen 32-bit sums, in the order
 * that vpackssdw undoes. */
typedef struct {
  __m256i low, high;
} BcWide;

static inline BcWide
bc_interleave (__m256i a, __m256i b)
{
  return (BcWide){ _mm256_unpacklo_epi16 (a, b), _mm256_unpackhi_epi16 (a, b) };
}

static inline BcWide
bc_wide_multiply (BcWide pairs, __m256i factors)
{
  return (
      BcWide){ _mm256_madd_epi16 (pairs.low, factors), _mm256_madd_epi16 (pairs.high, factors) };
}

static inline BcWide
bc_wide_add (BcWide a, BcWide b)
{
  return (BcWide){ _mm256_add_epi32 (a.low, b.low), _mm256_add_epi32 (a.high, b.high) };
}
