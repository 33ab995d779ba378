/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The filters of HEVC and the long filter. filters_tmpl.c defines and explains them.
 *
 * The two halves of a unit, and the two sides of each, may ask for different filters. Each filter
 * that is asked for runs on all lines, with a tc of 0 where it must change nothing, and adds its
 * change to the output. */
#include "core/deblock/lines_avx2.h"

typedef struct {
  BcWords side[2][8]; /* P and Q, counted from the edge */
} Lines;

typedef struct {
  const BcEdgeFilter *half[2];
  BcWords filter[2];
  BcWords tc[2];
  unsigned asked; /* a bit for each BcFilter */
} Unit;

static BC_ALWAYS_INLINE BcWords
magnitude (BcWords x)
{
  return (BcWords) _mm256_abs_epi16 ((__m256i) x);
}

static BC_ALWAYS_INLINE BcWords
mean (BcWords a, BcWords b)
{
  return (BcWords) _mm256_avg_epu16 ((__m256i) a, (__m256i) b);
}

static BC_ALWAYS_INLINE BcWords
limit_to (BcWords x, BcWords limit)
{
  return (BcWords) _mm256_min_epi16 (
      _mm256_max_epi16 ((__m256i) x, (__m256i) -limit), (__m256i) limit);
}

/* x * factor / 2^shift, rounded. */
static BC_ALWAYS_INLINE BcWords
scale (BcWords x, int factor, int shift)
{
  return (BcWords) _mm256_mulhrs_epi16 ((__m256i) x, _mm256_set1_epi16 (factor << (15 - shift)));
}

static BC_ALWAYS_INLINE BcWords
choose (BcWords mask, BcWords yes, BcWords no)
{
  return (BcWords) _mm256_blendv_epi8 ((__m256i) no, (__m256i) yes, (__m256i) mask);
}

static BC_ALWAYS_INLINE bool
any (BcWords mask)
{
  return _mm256_movemask_epi8 ((__m256i) mask) != 0;
}

/* One line of each segment, in all four. */
static BC_ALWAYS_INLINE BcWords
spread_line (BcWords x, int line)
{
  const int64_t first = 0x0001000100010001 * (0x0100 + 0x0202 * line);
  const int64_t second = first + 0x0808080808080808;

  return (BcWords) _mm256_shuffle_epi8 (
      (__m256i) x, _mm256_setr_epi64x (first, second, first, second));
}

static BC_ALWAYS_INLINE BcWords
first_line (BcWords x)
{
  return spread_line (x, 0);
}

static BC_ALWAYS_INLINE BcWords
last_line (BcWords x)
{
  return spread_line (x, 3);
}

static BC_ALWAYS_INLINE BcWords
bend_at (const BcWords *x)
{
  return magnitude (x[0] - x[1] - x[1] + x[2]);
}

static BC_ALWAYS_INLINE BcWords
step_is_low (const Lines *in, BcWords tc)
{
  return bc_greater (mean (tc << 2, tc), magnitude (in->side[0][0] - in->side[1][0]));
}

static BC_ALWAYS_INLINE void
filter_strong (Lines *out, const Lines *in, int side, BcWords tc)
{
  const BcWords *x = in->side[side], *other = in->side[!side];
  const BcWords middle = x[1] + x[0] + other[0], four = x[2] + middle, limit = tc + tc;

  out->side[side][0] += limit_to (scale (four + middle + other[1], 1, 3) - x[0], limit);
  out->side[side][1] += limit_to (scale (four, 1, 2) - x[1], limit);
  out->side[side][2] += limit_to (scale (four + ((x[3] + x[2]) << 1), 1, 3) - x[2], limit);
}

static BC_ALWAYS_INLINE void
filter_luma (Lines *out, const Lines *in, const Unit *unit, BcWords strong_tc[2])
{
  const BcWords *p = in->side[0], *q = in->side[1];
  const BcWords beta = (BcWords) by_half (unit->half[0]->beta, unit->half[1]->beta);
  const BcWords bend[2] = { bend_at (p), bend_at (q) };
  const BcWords side_bend[2] = { first_line (bend[0]) + last_line (bend[0]),
    first_line (bend[1]) + last_line (bend[1]) };
  const BcWords filtered = bc_greater (beta, side_bend[0] + side_bend[1]);
  const BcWords smooth = bc_greater (beta >> 2, (bend[0] + bend[1]) << 1) &
      bc_greater (beta >> 3, magnitude (p[3] - p[0]) + magnitude (q[3] - q[0]));
  const BcWords delta = scale (3 * (q[0] - p[0]) - (q[1] - p[1]), 3, 4);

  for (int side = 0; side < 2; side++) {
    const BcWords *x = in->side[side];
    const BcWords tc = unit->tc[side] & filtered & bc_is (unit->filter[side], BC_FILTER_LUMA);
    const BcWords suits_strong = smooth & step_is_low (in, tc);
    const BcWords strong = first_line (suits_strong) & last_line (suits_strong);
    const BcWords weak_tc = tc & ~strong & bc_greater (10 * tc, magnitude (delta));
    const BcWords change = limit_to (side ? -delta : delta, weak_tc);

    out->side[side][0] += change;
    out->side[side][1] += limit_to ((mean (x[2], x[0]) - x[1] + change) >> 1,
        (weak_tc >> 1) & bc_greater ((beta + (beta >> 1)) >> 3, side_bend[side]));
    strong_tc[side] |= tc & strong;
  }
}

static BC_ALWAYS_INLINE void
filter_chroma (Lines *out, const Lines *in, const Unit *unit)
{
  const BcWords *p = in->side[0], *q = in->side[1];
  const BcWords delta = scale (4 * (q[0] - p[0]) + p[1] - q[1], 1, 3);

  out->side[0][0] += limit_to (delta, unit->tc[0] & bc_is (unit->filter[0], BC_FILTER_CHROMA));
  out->side[1][0] -= limit_to (delta, unit->tc[1] & bc_is (unit->filter[1], BC_FILTER_CHROMA));
}

static BC_ALWAYS_INLINE void
draw_ramp (BcWords *out, const BcWords *x, BcWords middle, BcWords tc, bool is_long)
{
  const BcLongTaps *taps = &bc_long_taps[is_long];
  const int length = is_long ? 7 : 3;
  const BcWords outer = mean (x[length - 1], x[length]);

  if (!any (bc_above (tc, 0)))
    return;
  for (int i = 0; i < length; i++) {
    out[i] += limit_to (
        outer + scale (middle - outer, taps->share[i], 6) - x[i], tc * taps->limit[i] >> 1);
  }
}

static BC_ALWAYS_INLINE void
filter_long (Lines *out, const Lines *in, const Unit *unit, int reach)
{
  const BcWords max_roughness =
      (BcWords) by_half (unit->half[0]->max_roughness, unit->half[1]->max_roughness);
  BcWords sum = { 0 }, roughness = { 0 };

  for (int side = 0; side < 2; side++) {
    const BcWords *x = in->side[side], is_long = bc_is (unit->filter[side], BC_FILTER_LONG_7);
    const BcWords short_rest = x[0] + x[1] + x[1] + x[2];

    sum += x[0] + x[0] + x[1] + x[2] +
        (reach == 8 ? choose (is_long, x[3] + x[4] + x[5] + x[6], short_rest) : short_rest);
    roughness += bend_at (x) + magnitude (x[3] - x[0]);
    if (reach == 8)
      roughness += is_long & (bend_at (x + 3) + magnitude (x[7] - x[3]));
  }
  for (int side = 0; side < 2; side++) {
    const BcWords suits = bc_greater (max_roughness, roughness) &
        bc_above (magnitude (in->side[0][0] - in->side[1][0]), 1) &
        step_is_low (in, unit->tc[side]);
    const BcWords tc =
        unit->tc[side] & (bc_is (max_roughness, 0) | (first_line (suits) & last_line (suits)));
    const BcWords middle = scale (sum, 1, 4);

    draw_ramp (out->side[side], in->side[side], middle,
        tc & bc_is (unit->filter[side], BC_FILTER_LONG_3), false);
    if (reach == 8) {
      draw_ramp (out->side[side], in->side[side], middle,
          tc & bc_is (unit->filter[side], BC_FILTER_LONG_7), true);
    }
  }
}

static BC_ALWAYS_INLINE void
filter_unit (uint8_t *q0, ptrdiff_t stride, BcEdgeDirection direction, const Unit *unit, int reach)
{
  BcWords strong_tc[2];
  __m256i x[16];
  Lines in, out;

  for (int i = 0; i < 2 * reach; i += 8)
    load_lines (x + i, q0, stride, direction, i - reach);
  for (int i = 0; i < reach; i++) {
    in.side[0][i] = out.side[0][i] = (BcWords) x[reach - 1 - i];
    in.side[1][i] = out.side[1][i] = (BcWords) x[reach + i];
  }

  for (int side = 0; side < 2; side++)
    strong_tc[side] = unit->tc[side] & bc_is (unit->filter[side], BC_FILTER_STRONG);
  if (unit->asked & 1 << BC_FILTER_LUMA)
    filter_luma (&out, &in, unit, strong_tc);
  if (any (bc_above (strong_tc[0] | strong_tc[1], 0))) {
    filter_strong (&out, &in, 0, strong_tc[0]);
    filter_strong (&out, &in, 1, strong_tc[1]);
  }
  if (unit->asked & 1 << BC_FILTER_CHROMA)
    filter_chroma (&out, &in, unit);
  if (unit->asked & (1 << BC_FILTER_LONG_3 | 1 << BC_FILTER_LONG_7))
    filter_long (&out, &in, unit, reach);

  for (int i = 0; i < reach; i++) {
    x[reach - 1 - i] = (__m256i) out.side[0][i];
    x[reach + i] = (__m256i) out.side[1][i];
  }
  for (int i = 0; i < 2 * reach; i += 8)
    store_lines (q0, stride, direction, i - reach, x + i);
}

/* Flat areas mostly meet with no step for a conditional long filter to spread, which this sees
 * for a fraction of the cost of loading the unit. */
static BC_ALWAYS_INLINE bool
has_step (const uint8_t *q0, ptrdiff_t stride, BcEdgeDirection direction)
{
  const ptrdiff_t row = stride / (ptrdiff_t) sizeof (BcPixel);
  const ptrdiff_t along = direction == BC_EDGE_VERTICAL ? row : 1;
  const ptrdiff_t across = direction == BC_EDGE_VERTICAL ? 1 : row;
  bool found = false;

  for (int line = 0; line < BC_UNIT_LINES; line += BC_SEGMENT_LINES) {
    const BcPixel *q = (const BcPixel *) q0 + line * along;

    found |= (unsigned) (q[0] - q[-across] + 1) > 2;
  }
  return found;
}

static BC_ALWAYS_INLINE void
rule_run (BcEdgeRun run, const BcEdgeTable *table, BcEdgeDirection direction)
{
  for (int i = 0; i < run.n_units; i++) {
    const int at = i * bc_codes_per_unit (direction);
    const BcEdgeFilter *a = &table->filter[run.codes[0][at]], *b = &table->filter[run.codes[1][at]];
    uint8_t *q0 = run.pixels + i * unit_bytes (direction);
    Unit unit;

    if ((a->filter[0] | a->filter[1] | b->filter[0] | b->filter[1]) == BC_FILTER_NONE)
      continue;
    if (a->max_roughness && b->max_roughness && !has_step (q0, run.stride, direction))
      continue;
    unit = (Unit){ .half = { a, b } };
    for (int side = 0; side < 2; side++) {
      unit.filter[side] = (BcWords) by_half (a->filter[side], b->filter[side]);
      unit.tc[side] = (BcWords) by_half (a->tc[side], b->tc[side]);
      unit.asked |= 1 << a->filter[side] | 1 << b->filter[side];
    }
    if (unit.asked & 1 << BC_FILTER_LONG_7)
      filter_unit (q0, run.stride, direction, &unit, 8);
    else
      filter_unit (q0, run.stride, direction, &unit, 4);
  }
}

static void
rule_vertical (const BcEdgeRun *run, const BcEdgeTable *table)
{
  rule_run (*run, table, BC_EDGE_VERTICAL);
}

static void
rule_horizontal (const BcEdgeRun *run, const BcEdgeTable *table)
{
  rule_run (*run, table, BC_EDGE_HORIZONTAL);
}

void
BC_TEMPLATE (bc_deblock_dsp_init_rule_avx2) (BcDeblockDsp *dsp)
{
  dsp->rule[BC_EDGE_VERTICAL] = rule_vertical;
  dsp->rule[BC_EDGE_HORIZONTAL] = rule_horizontal;
}
