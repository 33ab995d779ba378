/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The x86 intrinsics on 64-bit ARM, so that the vector kernels have one source. SIMDe supplies them
 * all. Those below replace the ones that it leaves to scalar loops or passes through memory; a
 * kernel that uses another is still right, only slower. */
#pragma once
/* These macros redefine SIMDe's, and their variables shadow each other when calls are nested. */
#pragma GCC system_header

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <arm_neon.h>
#include <simde/x86/avx2.h>

#include "core/base/util.h"

/* A 256-bit value is two registers, its lanes. */
#if defined(__clang__)
#define BC_LOW(v) __builtin_shufflevector ((__m256i) (v), (__m256i){ 0 }, 0, 1)
#define BC_HIGH(v) __builtin_shufflevector ((__m256i) (v), (__m256i){ 0 }, 2, 3)
#define BC_JOIN(low, high) __builtin_shufflevector ((__m128i) (low), (__m128i) (high), 0, 1, 2, 3)
#else
/* GCC keeps it out of memory only as a vector of two elements, and out of the general registers
 * only if those are floats. Nothing is computed in that type. */
typedef long double BcLane __attribute__ ((vector_size (16)));
typedef long double BcLanes __attribute__ ((vector_size (32)));

#define BC_LOW(v) ((__m128i) (BcLane){ ((BcLanes) (v))[0] })
#define BC_HIGH(v) ((__m128i) (BcLane){ ((BcLanes) (v))[1] })
#define BC_JOIN(low, high) ((__m256i) (BcLanes){ ((BcLane) (low))[0], ((BcLane) (high))[0] })
#endif

/* A 128-bit operation on each lane of one or two operands. Further arguments go to both calls. */
#define BC_LANES_1(op, a, ...) \
  ({ \
    const __m256i a_ = (a); \
    BC_JOIN (op (BC_LOW (a_), ##__VA_ARGS__), op (BC_HIGH (a_), ##__VA_ARGS__)); \
  })
#define BC_LANES_2(op, a, b, ...) \
  ({ \
    const __m256i a_ = (a), b_ = (b); \
    BC_JOIN (op (BC_LOW (a_), BC_LOW (b_), ##__VA_ARGS__), \
        op (BC_HIGH (a_), BC_HIGH (b_), ##__VA_ARGS__)); \
  })
#define BC_TWICE(lane) \
  ({ \
    const __m128i lane_ = (__m128i) (lane); \
    BC_JOIN (lane_, lane_); \
  })

/* 128-bit operations. */

static BC_ALWAYS_INLINE __m128i
bc_neon_madd (__m128i a, __m128i b)
{
  const int16x8_t x = (int16x8_t) a, y = (int16x8_t) b;

  return (__m128i) vpaddq_s32 (
      vmull_s16 (vget_low_s16 (x), vget_low_s16 (y)), vmull_high_s16 (x, y));
}

static BC_ALWAYS_INLINE __m128i
bc_neon_add_products (__m128i sums, __m128i a, __m128i b)
{
  const int16x8_t x = (int16x8_t) a, y = (int16x8_t) b;

  return (__m128i) vmlal_high_s16 (
      vmlal_s16 ((int32x4_t) sums, vget_low_s16 (x), vget_low_s16 (y)), x, y);
}

/* Adds a * taps[0] + b * taps[1]: four columns to `low` and four to `high`. */
static BC_ALWAYS_INLINE int32x4x2_t
bc_neon_add_two_taps (__m128i low, __m128i high, __m128i a, __m128i b, int16x8_t taps)
{
  const int16x8_t x = (int16x8_t) a, y = (int16x8_t) b;
  const int32x4_t left = vmlal_laneq_s16 ((int32x4_t) low, vget_low_s16 (x), taps, 0);
  const int32x4_t right = vmlal_high_laneq_s16 ((int32x4_t) high, x, taps, 0);

  return (int32x4x2_t){ { vmlal_laneq_s16 (left, vget_low_s16 (y), taps, 1),
      vmlal_high_laneq_s16 (right, y, taps, 1) } };
}

/* The factors are mostly constant, so their widening costs nothing. */
static BC_ALWAYS_INLINE __m128i
bc_neon_maddubs (__m128i samples, __m128i factors)
{
  const uint16x8_t s = (uint16x8_t) samples;
  const int16x8_t even = (int16x8_t) ((uint16x8_t) factors << 8) >> 8;
  const int16x8_t odd = (int16x8_t) factors >> 8;
  const bool are_ones = factors[0] == 0x0101010101010101 && factors[1] == factors[0];

  if (__builtin_constant_p (are_ones) && are_ones)
    return (__m128i) vpaddlq_u8 ((uint8x16_t) samples);
  return (__m128i) vqaddq_s16 ((int16x8_t) (s & 255) * even, (int16x8_t) (s >> 8) * odd);
}

static BC_ALWAYS_INLINE __m128i
bc_neon_mulhi (__m128i a, __m128i b)
{
  const uint16x8_t x = (uint16x8_t) a, y = (uint16x8_t) b;

  return (__m128i) vuzp2q_u16 ((uint16x8_t) vmull_u16 (vget_low_u16 (x), vget_low_u16 (y)),
      (uint16x8_t) vmull_high_u16 (x, y));
}

static BC_ALWAYS_INLINE __m128i
bc_neon_sad (__m128i a, __m128i b)
{
  return (__m128i) vpaddlq_u32 (
      vpaddlq_u16 (vpaddlq_u8 (vabdq_u8 ((uint8x16_t) a, (uint8x16_t) b))));
}

static BC_ALWAYS_INLINE __m128i
bc_neon_max_of_pairs (__m128i a, __m128i b)
{
  const int16x8_t x = (int16x8_t) a, y = (int16x8_t) b;

  return (__m128i) vmaxq_s16 (vtrn1q_s16 (x, y), vtrn2q_s16 (x, y));
}

static BC_ALWAYS_INLINE __m128i
bc_neon_sign (__m128i a, __m128i sign)
{
  const int16x8_t s = (int16x8_t) sign;

  return (__m128i) ((uint16x8_t) a * (uint16x8_t) ((s < 0) - (s > 0)));
}

static BC_ALWAYS_INLINE __m128i
bc_neon_shuffle (__m128i bytes, __m128i indices)
{
  return (__m128i) vqtbl1q_u8 ((uint8x16_t) bytes, (uint8x16_t) indices & 0x8f);
}

/* Takes from b the words or double words whose bits are set. */
static BC_ALWAYS_INLINE __m128i
bc_neon_blend_16 (__m128i a, __m128i b, int bits)
{
  const uint16x8_t each = { 1, 2, 4, 8, 16, 32, 64, 128 };

  return (__m128i) vbslq_u16 (
      (uint16x8_t) ((each & (uint16_t) bits) != 0), (uint16x8_t) b, (uint16x8_t) a);
}

static BC_ALWAYS_INLINE __m128i
bc_neon_blend_32 (__m128i a, __m128i b, int bits)
{
  const uint32x4_t each = { 1, 2, 4, 8 };

  if ((bits & 15) == 0)
    return a;
  if ((bits & 15) == 15)
    return b;
  if ((bits & 15) == 12)
    return (__m128i){ a[0], b[1] };
  return (__m128i) vbslq_u32 (
      (uint32x4_t) ((each & (uint32_t) bits) != 0), (uint32x4_t) b, (uint32x4_t) a);
}

static BC_ALWAYS_INLINE __m128i
bc_neon_load_32 (const void *p)
{
  uint32_t value;

  memcpy (&value, p, sizeof value);
  return (__m128i) (uint32x4_t){ value };
}

static BC_ALWAYS_INLINE __m128i
bc_neon_load_64 (const void *p)
{
  return (__m128i) vcombine_u8 (vld1_u8 (p), vdup_n_u8 (0));
}

/* The least word, and its place above it. */
static BC_ALWAYS_INLINE __m128i
bc_neon_minpos (__m128i v)
{
  const uint16x8_t places = { 0, 1, 2, 3, 4, 5, 6, 7 }, words = (uint16x8_t) v;
  const uint16_t least = vminvq_u16 (words);

  return (__m128i) (uint16x8_t){ least, vminvq_u16 (places | (uint16x8_t) (words != least)) };
}

#define BC_NEON_2(op, type, a, b) ((__m128i) op ((type) (a), (type) (b)))
#define BC_NEON_PACK(narrow, from, type, a, b) \
  ((__m128i) narrow##_high_##from (narrow##_##from ((type) (a)), (type) (b)))

#define _mm_loadu_si32(p) bc_neon_load_32 (p)
#define _mm_loadu_si64(p) bc_neon_load_64 (p)
#define _mm_loadl_epi64(p) bc_neon_load_64 (p)
#define _mm_loadu_si128(p) ((__m128i) vld1q_u8 ((const uint8_t *) (p)))
#define _mm_storeu_si128(p, v) vst1q_u8 ((uint8_t *) (p), (uint8x16_t) (v))
#define _mm_storel_epi64(p, v) vst1_u8 ((uint8_t *) (p), vget_low_u8 ((uint8x16_t) (v)))
#define _mm_storeu_si64(p, v) _mm_storel_epi64 (p, v)
#define _mm_broadcastq_epi64(v) ((__m128i) vdupq_n_s64 ((v)[0]))
#define _mm_blend_epi32(a, b, bits) bc_neon_blend_32 (a, b, bits)
#define _mm_madd_epi16(a, b) bc_neon_madd (a, b)
#define _mm_maddubs_epi16(a, b) bc_neon_maddubs (a, b)
#define _mm_minpos_epu16(v) bc_neon_minpos (v)
#define _mm_mulhi_epu16(a, b) bc_neon_mulhi (a, b)
#define _mm_sad_epu8(a, b) bc_neon_sad (a, b)
#define _mm_shuffle_epi8(a, b) bc_neon_shuffle (a, b)
#define _mm_sign_epi16(a, b) bc_neon_sign (a, b)
/* Saturates the square of -32768 where x86 wraps it, so no kernel may depend on that product. */
#define _mm_mulhrs_epi16(a, b) BC_NEON_2 (vqrdmulhq_s16, int16x8_t, a, b)
#define _mm_hadd_epi16(a, b) BC_NEON_2 (vpaddq_s16, int16x8_t, a, b)
#define _mm_hadd_epi32(a, b) BC_NEON_2 (vpaddq_s32, int32x4_t, a, b)
#define _mm_unpacklo_epi8(a, b) BC_NEON_2 (vzip1q_u8, uint8x16_t, a, b)
#define _mm_unpackhi_epi8(a, b) BC_NEON_2 (vzip2q_u8, uint8x16_t, a, b)
#define _mm_unpacklo_epi16(a, b) BC_NEON_2 (vzip1q_u16, uint16x8_t, a, b)
#define _mm_unpackhi_epi16(a, b) BC_NEON_2 (vzip2q_u16, uint16x8_t, a, b)
#define _mm_unpacklo_epi32(a, b) BC_NEON_2 (vzip1q_u32, uint32x4_t, a, b)
#define _mm_unpackhi_epi32(a, b) BC_NEON_2 (vzip2q_u32, uint32x4_t, a, b)
#define _mm_unpacklo_epi64(a, b) BC_NEON_2 (vzip1q_u64, uint64x2_t, a, b)
#define _mm_unpackhi_epi64(a, b) BC_NEON_2 (vzip2q_u64, uint64x2_t, a, b)
#define _mm_packs_epi16(a, b) BC_NEON_PACK (vqmovn, s16, int16x8_t, a, b)
#define _mm_packs_epi32(a, b) BC_NEON_PACK (vqmovn, s32, int32x4_t, a, b)
#define _mm_packus_epi16(a, b) BC_NEON_PACK (vqmovun, s16, int16x8_t, a, b)
#define _mm_packus_epi32(a, b) BC_NEON_PACK (vqmovun, s32, int32x4_t, a, b)

/* Making, loading and storing 256 bits. */

static BC_ALWAYS_INLINE __m256i
bc_neon_load (const void *low, const void *high)
{
  return BC_JOIN (_mm_loadu_si128 (low), _mm_loadu_si128 (high));
}

static BC_ALWAYS_INLINE void
bc_neon_store (void *low, void *high, __m256i v)
{
  _mm_storeu_si128 (low, BC_LOW (v));
  _mm_storeu_si128 (high, BC_HIGH (v));
}

#define _mm256_loadu_si256(p) \
  ({ \
    const uint8_t *p_ = (const uint8_t *) (p); \
    bc_neon_load (p_, p_ + 16); \
  })
#define _mm256_storeu_si256(p, v) \
  ({ \
    uint8_t *to_ = (uint8_t *) (p); \
    bc_neon_store (to_, to_ + 16, v); \
  })
#define _mm256_loadu2_m128i(high, low) bc_neon_load (low, high)
#define _mm256_storeu2_m128i(high, low, v) bc_neon_store (low, high, v)
#define _mm256_setzero_si256() ((__m256i){ 0 })
#define _mm256_set1_epi8(x) BC_TWICE (vdupq_n_s8 (x))
#define _mm256_set1_epi16(x) BC_TWICE (vdupq_n_s16 (x))
#define _mm256_set1_epi32(x) BC_TWICE (vdupq_n_s32 (x))
#define _mm256_set1_epi64x(x) BC_TWICE (vdupq_n_s64 (x))
#define _mm256_setr_m128i(low, high) BC_JOIN (low, high)
#define _mm256_broadcastw_epi16(v) BC_TWICE (vdupq_laneq_s16 ((int16x8_t) (v), 0))
#define _mm256_broadcastd_epi32(v) BC_TWICE (vdupq_laneq_s32 ((int32x4_t) (v), 0))
#define _mm256_broadcastq_epi64(v) BC_TWICE (_mm_broadcastq_epi64 (v))
#define _mm256_broadcastsi128_si256(v) BC_TWICE (v)
#define _mm256_zextsi128_si256(v) BC_JOIN (v, vdupq_n_u8 (0))
#define _mm256_castsi128_si256(v) BC_JOIN (v, vdupq_n_u8 (0))
#define _mm256_castsi256_si128(v) BC_LOW (v)
#define _mm256_extracti128_si256(v, lane) ((lane) ? BC_HIGH (v) : BC_LOW (v))
#define _mm256_inserti128_si256(v, part, lane) \
  ((lane) ? BC_JOIN (BC_LOW (v), part) : BC_JOIN (part, BC_HIGH (v)))
#define _mm256_cvtsi256_si32(v) (((int32x4_t) BC_LOW (v))[0])
#define _mm256_extract_epi16(v, i) (((uint16x8_t) _mm256_extracti128_si256 (v, (i) / 8))[(i) % 8])

/* Across the lanes. */

#define BC_NEON_WIDEN(from, type, v) \
  ({ \
    const type v_ = (type) (v); \
    BC_JOIN (vmovl_##from (vget_low_##from (v_)), vmovl_high_##from (v_)); \
  })

static BC_ALWAYS_INLINE __m128i
bc_neon_pick_lane (__m256i a, __m256i b, int choice)
{
  const __m256i v = choice & 2 ? b : a;

  return choice & 8 ? (__m128i){ 0 } : choice & 1 ? BC_HIGH (v) : BC_LOW (v);
}

static BC_ALWAYS_INLINE __m256i
bc_neon_permute_128 (__m256i a, __m256i b, int choices)
{
  return BC_JOIN (bc_neon_pick_lane (a, b, choices), bc_neon_pick_lane (a, b, choices >> 4));
}

#if defined(__clang__)
#define BC_NEON_PICK(type, a, b, ...) __builtin_shufflevector ((type) (a), (type) (b), __VA_ARGS__)
#else
#define BC_NEON_PICK(type, a, b, ...) \
  __builtin_shuffle ((type) (a), (type) (b), (type){ __VA_ARGS__ })
#endif

static BC_ALWAYS_INLINE __m256i
bc_neon_permute_32 (__m256i v, __m256i indices)
{
  const uint8x16x2_t table = { { (uint8x16_t) BC_LOW (v), (uint8x16_t) BC_HIGH (v) } };
  const uint32x4_t low = ((uint32x4_t) BC_LOW (indices) & 7) * 0x04040404 + 0x03020100;
  const uint32x4_t high = ((uint32x4_t) BC_HIGH (indices) & 7) * 0x04040404 + 0x03020100;

  return BC_JOIN (vqtbl2q_u8 (table, (uint8x16_t) low), vqtbl2q_u8 (table, (uint8x16_t) high));
}

static BC_ALWAYS_INLINE int
bc_neon_movemask (__m256i v)
{
  const uint8x16_t each = { 1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128 };
  uint8x16_t bits = vpaddq_u8 (
      vcltzq_s8 ((int8x16_t) BC_LOW (v)) & each, vcltzq_s8 ((int8x16_t) BC_HIGH (v)) & each);

  bits = vpaddq_u8 (bits, bits);
  return ((int32x4_t) vpaddq_u8 (bits, bits))[0];
}

static BC_ALWAYS_INLINE int
bc_neon_testz (__m256i a, __m256i b)
{
  const uint32x4_t any = (uint32x4_t) ((BC_LOW (a) & BC_LOW (b)) | (BC_HIGH (a) & BC_HIGH (b)));

  return ((uint64x2_t) vpmaxq_u32 (any, any))[0] == 0;
}

static BC_ALWAYS_INLINE __m256i
bc_neon_blend_lanes_32 (__m256i a, __m256i b, int bits)
{
  return BC_JOIN (bc_neon_blend_32 (BC_LOW (a), BC_LOW (b), bits),
      bc_neon_blend_32 (BC_HIGH (a), BC_HIGH (b), bits >> 4));
}

static BC_ALWAYS_INLINE __m256i
bc_neon_blend_bytes (__m256i a, __m256i b, __m256i mask)
{
  return BC_JOIN (_mm_blendv_epi8 (BC_LOW (a), BC_LOW (b), BC_LOW (mask)),
      _mm_blendv_epi8 (BC_HIGH (a), BC_HIGH (b), BC_HIGH (mask)));
}

#define _mm256_cvtepu8_epi16(v) BC_NEON_WIDEN (u8, uint8x16_t, v)
#define _mm256_cvtepi8_epi16(v) BC_NEON_WIDEN (s8, int8x16_t, v)
#define _mm256_cvtepu16_epi32(v) BC_NEON_WIDEN (u16, uint16x8_t, v)
#define _mm256_permute2x128_si256(a, b, choices) bc_neon_permute_128 (a, b, choices)
#define _mm256_permute4x64_epi64(v, order) \
  ({ \
    const __m256i v_ = (v); \
    BC_JOIN (BC_NEON_PICK (int64x2_t, BC_LOW (v_), BC_HIGH (v_), 3 & (order), 3 & (order) >> 2), \
        BC_NEON_PICK (int64x2_t, BC_LOW (v_), BC_HIGH (v_), 3 & (order) >> 4, 3 & (order) >> 6)); \
  })
#define _mm256_permutevar8x32_epi32(v, indices) bc_neon_permute_32 (v, indices)
#define _mm256_movemask_epi8(v) bc_neon_movemask (v)
#define _mm256_testz_si256(a, b) bc_neon_testz (a, b)
#define _mm256_blend_epi32(a, b, bits) bc_neon_blend_lanes_32 (a, b, bits)
#define _mm256_blendv_epi8(a, b, mask) bc_neon_blend_bytes (a, b, mask)

/* Within the lanes. */

#define BC_NEON_LEFT(v, type, bits) ((type) (v) << (bits))
#define BC_NEON_RIGHT(v, type, bits) ((type) (v) >> (bits))
#define BC_NEON_ALIGN(high, low, bytes) vextq_u8 ((uint8x16_t) (low), (uint8x16_t) (high), bytes)
#define BC_NEON_SHUFFLE_32(a, b, order) \
  BC_NEON_PICK (int32x4_t, a, b, 3 & (order), 3 & (order) >> 2, 4 + (3 & (order) >> 4), \
      4 + (3 & (order) >> 6))
#define BC_NEON_SHUFFLE_OWN_32(v, order) BC_NEON_SHUFFLE_32 (v, v, order)
#define BC_NEON_TO_FLOAT(v) vcvtq_f32_s32 ((int32x4_t) (v))

/* Counts are less than the element's bits, and bytes than 16. */
#define _mm256_slli_epi16(v, bits) BC_LANES_1 (BC_NEON_LEFT, v, uint16x8_t, bits)
#define _mm256_slli_epi32(v, bits) BC_LANES_1 (BC_NEON_LEFT, v, uint32x4_t, bits)
#define _mm256_slli_epi64(v, bits) BC_LANES_1 (BC_NEON_LEFT, v, uint64x2_t, bits)
#define _mm256_srli_epi16(v, bits) BC_LANES_1 (BC_NEON_RIGHT, v, uint16x8_t, bits)
#define _mm256_srli_epi32(v, bits) BC_LANES_1 (BC_NEON_RIGHT, v, uint32x4_t, bits)
#define _mm256_srli_epi64(v, bits) BC_LANES_1 (BC_NEON_RIGHT, v, uint64x2_t, bits)
#define _mm256_srai_epi16(v, bits) BC_LANES_1 (BC_NEON_RIGHT, v, int16x8_t, bits)
#define _mm256_srai_epi32(v, bits) BC_LANES_1 (BC_NEON_RIGHT, v, int32x4_t, bits)
#define _mm256_slli_si256(v, bytes) BC_LANES_1 (_mm_slli_si128, v, bytes)
#define _mm256_srli_si256(v, bytes) BC_LANES_1 (_mm_srli_si128, v, bytes)
#define _mm256_alignr_epi8(a, b, bytes) BC_LANES_2 (BC_NEON_ALIGN, a, b, bytes)
#define _mm256_blend_epi16(a, b, bits) BC_LANES_2 (bc_neon_blend_16, a, b, bits)
#define _mm256_shuffle_epi32(v, order) BC_LANES_1 (BC_NEON_SHUFFLE_OWN_32, v, order)
#define _mm256_shuffle_ps(a, b, order) \
  ((__m256) BC_LANES_2 (BC_NEON_SHUFFLE_32, (__m256i) (a), (__m256i) (b), order))
#define _mm256_castps_si256(v) ((__m256i) (v))
#define _mm256_castsi256_ps(v) ((__m256) (v))
#define _mm256_cvtepi32_ps(v) ((__m256) BC_LANES_1 (BC_NEON_TO_FLOAT, v))
#define _mm256_abs_epi16(v) BC_LANES_1 (_mm_abs_epi16, v)
#define _mm256_abs_epi32(v) BC_LANES_1 (_mm_abs_epi32, v)
#define _mm256_add_epi8(a, b) BC_LANES_2 (_mm_add_epi8, a, b)
#define _mm256_add_epi16(a, b) BC_LANES_2 (_mm_add_epi16, a, b)
#define _mm256_add_epi32(a, b) BC_LANES_2 (_mm_add_epi32, a, b)
#define _mm256_add_epi64(a, b) BC_LANES_2 (_mm_add_epi64, a, b)
#define _mm256_adds_epi16(a, b) BC_LANES_2 (_mm_adds_epi16, a, b)
#define _mm256_adds_epu8(a, b) BC_LANES_2 (_mm_adds_epu8, a, b)
#define _mm256_sub_epi8(a, b) BC_LANES_2 (_mm_sub_epi8, a, b)
#define _mm256_sub_epi16(a, b) BC_LANES_2 (_mm_sub_epi16, a, b)
#define _mm256_sub_epi32(a, b) BC_LANES_2 (_mm_sub_epi32, a, b)
#define _mm256_subs_epu8(a, b) BC_LANES_2 (_mm_subs_epu8, a, b)
#define _mm256_subs_epu16(a, b) BC_LANES_2 (_mm_subs_epu16, a, b)
#define _mm256_avg_epu8(a, b) BC_LANES_2 (_mm_avg_epu8, a, b)
#define _mm256_avg_epu16(a, b) BC_LANES_2 (_mm_avg_epu16, a, b)
#define _mm256_min_epi16(a, b) BC_LANES_2 (_mm_min_epi16, a, b)
#define _mm256_min_epi32(a, b) BC_LANES_2 (_mm_min_epi32, a, b)
#define _mm256_min_epu8(a, b) BC_LANES_2 (_mm_min_epu8, a, b)
#define _mm256_min_epu16(a, b) BC_LANES_2 (_mm_min_epu16, a, b)
#define _mm256_max_epi16(a, b) BC_LANES_2 (_mm_max_epi16, a, b)
#define _mm256_max_epu8(a, b) BC_LANES_2 (_mm_max_epu8, a, b)
#define _mm256_max_epu16(a, b) BC_LANES_2 (_mm_max_epu16, a, b)
#define _mm256_cmpeq_epi8(a, b) BC_LANES_2 (_mm_cmpeq_epi8, a, b)
#define _mm256_cmpeq_epi16(a, b) BC_LANES_2 (_mm_cmpeq_epi16, a, b)
#define _mm256_cmpgt_epi16(a, b) BC_LANES_2 (_mm_cmpgt_epi16, a, b)
#define _mm256_hadd_epi16(a, b) BC_LANES_2 (_mm_hadd_epi16, a, b)
#define _mm256_hadd_epi32(a, b) BC_LANES_2 (_mm_hadd_epi32, a, b)
#define _mm256_madd_epi16(a, b) BC_LANES_2 (_mm_madd_epi16, a, b)
#define _mm256_maddubs_epi16(a, b) BC_LANES_2 (_mm_maddubs_epi16, a, b)
#define _mm256_mulhi_epu16(a, b) BC_LANES_2 (_mm_mulhi_epu16, a, b)
#define _mm256_mulhrs_epi16(a, b) BC_LANES_2 (_mm_mulhrs_epi16, a, b)
#define _mm256_mullo_epi16(a, b) BC_LANES_2 (_mm_mullo_epi16, a, b)
#define _mm256_mullo_epi32(a, b) BC_LANES_2 (_mm_mullo_epi32, a, b)
#define _mm256_sad_epu8(a, b) BC_LANES_2 (_mm_sad_epu8, a, b)
#define _mm256_sign_epi16(a, b) BC_LANES_2 (_mm_sign_epi16, a, b)
#define _mm256_shuffle_epi8(a, b) BC_LANES_2 (_mm_shuffle_epi8, a, b)
#define _mm256_packs_epi16(a, b) BC_LANES_2 (_mm_packs_epi16, a, b)
#define _mm256_packs_epi32(a, b) BC_LANES_2 (_mm_packs_epi32, a, b)
#define _mm256_packus_epi16(a, b) BC_LANES_2 (_mm_packus_epi16, a, b)
#define _mm256_packus_epi32(a, b) BC_LANES_2 (_mm_packus_epi32, a, b)
#define _mm256_unpacklo_epi8(a, b) BC_LANES_2 (_mm_unpacklo_epi8, a, b)
#define _mm256_unpacklo_epi16(a, b) BC_LANES_2 (_mm_unpacklo_epi16, a, b)
#define _mm256_unpacklo_epi32(a, b) BC_LANES_2 (_mm_unpacklo_epi32, a, b)
#define _mm256_unpacklo_epi64(a, b) BC_LANES_2 (_mm_unpacklo_epi64, a, b)
#define _mm256_unpackhi_epi8(a, b) BC_LANES_2 (_mm_unpackhi_epi8, a, b)
#define _mm256_unpackhi_epi16(a, b) BC_LANES_2 (_mm_unpackhi_epi16, a, b)
#define _mm256_unpackhi_epi32(a, b) BC_LANES_2 (_mm_unpackhi_epi32, a, b)
#define _mm256_unpackhi_epi64(a, b) BC_LANES_2 (_mm_unpackhi_epi64, a, b)
#define _mm256_and_si256(a, b) BC_LANES_2 (_mm_and_si128, a, b)
#define _mm256_andnot_si256(a, b) BC_LANES_2 (_mm_andnot_si128, a, b)
#define _mm256_or_si256(a, b) BC_LANES_2 (_mm_or_si128, a, b)
#define _mm256_xor_si256(a, b) BC_LANES_2 (_mm_xor_si128, a, b)

/* Of BMI2, which SIMDe lacks. */
static BC_ALWAYS_INLINE uint64_t
_bzhi_u64 (uint64_t value, unsigned bits)
{
  return bits < 64 ? value & ((UINT64_C (1) << bits) - 1) : value;
}
