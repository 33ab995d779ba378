/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Moves a unit between the picture and registers, for templates built with AVX2. A register holds
 * the same sample of 16 lines, as words, so the filters need not know the edge's direction. Each
 * 128-bit half belongs to one edge code, and each 64-bit quarter is a segment. */
#pragma once

#include <immintrin.h>

#include "core/base/template.h"
#include "core/deblock/dsp.h"

#if BC_PIXEL_BITS == 8

static BC_ALWAYS_INLINE void
load_rows (__m256i x[8], const uint8_t *pixels, ptrdiff_t stride)
{
  for (int i = 0; i < 8; i++)
    x[i] = _mm256_cvtepu8_epi16 (_mm_loadu_si128 ((const __m128i *) (pixels + i * stride)));
}

static BC_ALWAYS_INLINE void
store_rows (uint8_t *pixels, ptrdiff_t stride, const __m256i x[8])
{
  for (int i = 0; i < 8; i += 2) {
    const __m256i rows = _mm256_permute4x64_epi64 (_mm256_packus_epi16 (x[i], x[i + 1]), 0xd8);

    _mm256_storeu2_m128i (
        (__m128i *) (pixels + (i + 1) * stride), (__m128i *) (pixels + i * stride), rows);
  }
}

/* Three perfect shuffles transpose 8x8 bytes. This is the last two, in each half of the registers:
 * from rows i and i + 4 interleaved in x[i] to rows 2i and 2i + 1 of the result, side by side. */
static BC_ALWAYS_INLINE void
shuffle_twice (__m256i x[4])
{
  for (int round = 0; round < 2; round++) {
    const __m256i a = x[0], b = x[1], c = x[2], d = x[3];

    x[0] = _mm256_unpacklo_epi8 (a, c);
    x[1] = _mm256_unpackhi_epi8 (a, c);
    x[2] = _mm256_unpacklo_epi8 (b, d);
    x[3] = _mm256_unpackhi_epi8 (b, d);
  }
}

/* Broadcasts need no shuffle unit, which the transposition keeps busy. */
static BC_ALWAYS_INLINE __m256i
load_row_halves (const uint8_t *pixels, ptrdiff_t stride)
{
  return _mm256_blend_epi32 (_mm256_castsi128_si256 (_mm_loadu_si64 (pixels)),
      _mm256_broadcastq_epi64 (_mm_loadu_si64 (pixels + 8 * stride)), 0xf0);
}

static BC_ALWAYS_INLINE void
load_columns (__m256i x[8], const uint8_t *pixels, ptrdiff_t stride)
{
  __m256i bytes[4];

  for (int i = 0; i < 4; i++) {
    bytes[i] = _mm256_unpacklo_epi8 (load_row_halves (pixels + i * stride, stride),
        load_row_halves (pixels + (i + 4) * stride, stride));
  }
  shuffle_twice (bytes);
  for (int i = 0; i < 4; i++) {
    x[2 * i] = _mm256_unpacklo_epi8 (bytes[i], _mm256_setzero_si256 ());
    x[2 * i + 1] = _mm256_unpackhi_epi8 (bytes[i], _mm256_setzero_si256 ());
  }
}

static BC_ALWAYS_INLINE void
store_row_pair (uint8_t *pixels, ptrdiff_t stride, __m128i rows)
{
  _mm_storeu_si64 (pixels, rows);
  _mm_storeh_pi ((__m64 *) (pixels + stride), _mm_castsi128_ps (rows));
}

static BC_ALWAYS_INLINE void
store_columns (uint8_t *pixels, ptrdiff_t stride, const __m256i x[8])
{
  const __m256i interleave = _mm256_broadcastsi128_si256 (
      _mm_setr_epi8 (0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15));
  __m256i bytes[4];

  for (int i = 0; i < 4; i++)
    bytes[i] = _mm256_shuffle_epi8 (_mm256_packus_epi16 (x[i], x[i + 4]), interleave);
  shuffle_twice (bytes);
  for (int i = 0; i < 4; i++) {
    store_row_pair (pixels + 2 * i * stride, stride, _mm256_castsi256_si128 (bytes[i]));
    store_row_pair (pixels + (2 * i + 8) * stride, stride, _mm256_extracti128_si256 (bytes[i], 1));
  }
}

#else

static BC_ALWAYS_INLINE __m256i
clip_pixels (__m256i x)
{
  return _mm256_min_epi16 (
      _mm256_max_epi16 (x, _mm256_setzero_si256 ()), _mm256_set1_epi16 (BC_PIXEL_MAX));
}

static BC_ALWAYS_INLINE void
load_rows (__m256i x[8], const uint8_t *pixels, ptrdiff_t stride)
{
  for (int i = 0; i < 8; i++)
    x[i] = _mm256_loadu_si256 ((const __m256i *) (pixels + i * stride));
}

static BC_ALWAYS_INLINE void
store_rows (uint8_t *pixels, ptrdiff_t stride, const __m256i x[8])
{
  for (int i = 0; i < 8; i++)
    _mm256_storeu_si256 ((__m256i *) (pixels + i * stride), clip_pixels (x[i]));
}

/* Three perfect shuffles transpose the 8x8 words in each half of the registers. */
static BC_ALWAYS_INLINE void
transpose (__m256i x[8])
{
  for (int round = 0; round < 3; round++) {
    const __m256i old[8] = { x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7] };

    for (int i = 0; i < 4; i++) {
      x[2 * i] = _mm256_unpacklo_epi16 (old[i], old[i + 4]);
      x[2 * i + 1] = _mm256_unpackhi_epi16 (old[i], old[i + 4]);
    }
  }
}

static BC_ALWAYS_INLINE void
load_columns (__m256i x[8], const uint8_t *pixels, ptrdiff_t stride)
{
  for (int i = 0; i < 8; i++) {
    x[i] = _mm256_loadu2_m128i (
        (const __m128i *) (pixels + (i + 8) * stride), (const __m128i *) (pixels + i * stride));
  }
  transpose (x);
}

static BC_ALWAYS_INLINE void
store_columns (uint8_t *pixels, ptrdiff_t stride, const __m256i x[8])
{
  __m256i rows[8];

  for (int i = 0; i < 8; i++)
    rows[i] = clip_pixels (x[i]);
  transpose (rows);
  for (int i = 0; i < 8; i++) {
    _mm256_storeu2_m128i (
        (__m128i *) (pixels + (i + 8) * stride), (__m128i *) (pixels + i * stride), rows[i]);
  }
}

#endif

/* Eight samples of each line, from `first` samples after the edge on. */
static BC_ALWAYS_INLINE void
load_lines (__m256i x[8], const uint8_t *q0, ptrdiff_t stride, BcEdgeDirection direction, int first)
{
  if (direction == BC_EDGE_VERTICAL)
    load_columns (x, q0 + first * (int) sizeof (BcPixel), stride);
  else
    load_rows (x, q0 + first * stride, stride);
}

/* Also clips to the range of samples. */
static BC_ALWAYS_INLINE void
store_lines (
    uint8_t *q0, ptrdiff_t stride, BcEdgeDirection direction, int first, const __m256i x[8])
{
  if (direction == BC_EDGE_VERTICAL)
    store_columns (q0 + first * (int) sizeof (BcPixel), stride, x);
  else
    store_rows (q0 + first * stride, stride, x);
}

static inline ptrdiff_t
unit_bytes (BcEdgeDirection direction)
{
  return (direction == BC_EDGE_VERTICAL ? 8 : BC_UNIT_LINES) * (ptrdiff_t) sizeof (BcPixel);
}

/* One value for each of a unit's codes. */
static BC_ALWAYS_INLINE __m256i
by_half (int16_t first, int16_t second)
{
  return _mm256_blend_epi32 (_mm256_set1_epi16 (first), _mm256_set1_epi16 (second), 0xf0);
}
