/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The definitions of the kernels. */
#include <stdlib.h>

#include "core/base/template.h"
#include "core/deblock/dsp.h"

/* One line across an edge: side[0] is P and side[1] is Q, each counted from the edge. */
typedef struct {
  int side[2][8];
} Line;

/* Four lines, with the distances in samples between them and between the samples of one. */
typedef struct {
  BcPixel *q0;
  ptrdiff_t along;
  ptrdiff_t across;
} Segment;

static inline BcPixel *
sample_at (Segment segment, int line, int side, int i)
{
  return segment.q0 + line * segment.along + (side ? i : -1 - i) * segment.across;
}

static BC_ALWAYS_INLINE void
load_lines (Line *lines, Segment segment, int reach)
{
  for (int k = 0; k < BC_SEGMENT_LINES; k++) {
    for (int i = 0; i < reach; i++) {
      lines[k].side[0][i] = *sample_at (segment, k, 0, i);
      lines[k].side[1][i] = *sample_at (segment, k, 1, i);
    }
  }
}

static inline int
clip_pixel (int value)
{
  return bc_clip (value, 0, BC_PIXEL_MAX);
}

static inline int
move_towards (int sample, int target, int limit)
{
  return bc_clip (target, sample - limit, sample + limit);
}

static inline int
curvature (const int *x)
{
  return x[0] - 2 * x[1] + x[2];
}

static inline int
edge_step (const Line *line)
{
  return abs (line->side[0][0] - line->side[1][0]);
}

/* The filters write the new samples of one side to `out`, and return how many. */

static int
filter_strong (int *out, const Line *line, int side, int tc)
{
  const int *x = line->side[side], *other = line->side[!side];
  const int middle = x[1] + x[0] + other[0];

  out[0] = move_towards (x[0], (x[2] + 2 * middle + other[1] + 4) >> 3, 2 * tc);
  out[1] = move_towards (x[1], (x[2] + middle + 2) >> 2, 2 * tc);
  out[2] = move_towards (x[2], (2 * x[3] + 3 * x[2] + middle + 4) >> 3, 2 * tc);
  return 3;
}

static int
filter_weak (int *out, const Line *line, int side, int tc, bool smooth_side)
{
  const int *p = line->side[0], *q = line->side[1], *x = line->side[side];
  int delta = (9 * (q[0] - p[0]) - 3 * (q[1] - p[1]) + 8) >> 4;

  /* A step this high belongs to the scene. */
  if (abs (delta) >= 10 * tc)
    return 0;
  delta = bc_clip (delta, -tc, tc) * (side ? -1 : 1);
  out[0] = clip_pixel (x[0] + delta);
  out[1] = clip_pixel (
      x[1] + bc_clip ((((x[2] + x[0] + 1) >> 1) - x[1] + delta) >> 1, -(tc >> 1), tc >> 1));
  return smooth_side ? 2 : 1;
}

static int
filter_chroma (int *out, const Line *line, int side, int tc)
{
  const int *p = line->side[0], *q = line->side[1];
  const int delta = bc_clip ((4 * (q[0] - p[0]) + p[1] - q[1] + 4) >> 3, -tc, tc);

  out[0] = clip_pixel (side ? q[0] - delta : p[0] + delta);
  return 1;
}

/* Eight times a mean of the side. */
static int
side_sum (const int *x, bool is_long)
{
  return is_long ? 2 * x[0] + x[1] + x[2] + x[3] + x[4] + x[5] + x[6]
                 : 3 * (x[0] + x[1]) + 2 * x[2];
}

static int
filter_long (int *out, const Line *line, int side, const BcEdgeFilter *edge)
{
  const bool is_long[2] = { edge->filter[0] == BC_FILTER_LONG_7,
    edge->filter[1] == BC_FILTER_LONG_7 };
  const BcLongTaps *taps = &bc_long_taps[is_long[side]];
  const int *x = line->side[side];
  const int middle =
      (side_sum (line->side[0], is_long[0]) + side_sum (line->side[1], is_long[1]) + 8) >> 4;
  const int outer = (x[taps->length - 1] + x[taps->length] + 1) >> 1;

  for (int i = 0; i < taps->length; i++) {
    out[i] = move_towards (x[i], outer + ((taps->share[i] * (middle - outer) + 32) >> 6),
        (edge->tc[side] * taps->limit[i]) >> 1);
  }
  return taps->length;
}

/* Decisions look at a segment's first and last lines only. */

static int
side_bend (const Line *lines, int side)
{
  return abs (curvature (lines[0].side[side])) + abs (curvature (lines[3].side[side]));
}

/* H.265 clause 8.7.2.5.6. */
static bool
suits_strong (const Line *line, int beta, int tc)
{
  const int *p = line->side[0], *q = line->side[1];

  return 2 * (abs (curvature (p)) + abs (curvature (q))) < beta >> 2 &&
      abs (p[3] - p[0]) + abs (q[3] - q[0]) < beta >> 3 && edge_step (line) < (5 * tc + 1) >> 1;
}

static bool
suits_long (const Line *line, const BcEdgeFilter *edge, int tc)
{
  int roughness = 0;

  for (int side = 0; side < 2; side++) {
    const int *x = line->side[side];

    roughness += abs (curvature (x)) + abs (x[3] - x[0]);
    if (edge->filter[side] == BC_FILTER_LONG_7)
      roughness += abs (curvature (x + 3)) + abs (x[7] - x[3]);
  }
  /* A step of one level cannot be spread, only moved. */
  return roughness < edge->max_roughness && edge_step (line) > 1 &&
      edge_step (line) < (5 * tc + 1) >> 1;
}

/* BC_FILTER_LUMA in the result stands for the weak filter. */
static BcFilter
decide (const Line *lines, int side, const BcEdgeFilter *edge)
{
  const BcFilter filter = edge->filter[side];
  const int beta = edge->beta, tc = edge->tc[side];

  if (filter == BC_FILTER_LUMA) {
    if (side_bend (lines, 0) + side_bend (lines, 1) >= beta)
      return BC_FILTER_NONE;
    if (suits_strong (&lines[0], beta, tc) && suits_strong (&lines[3], beta, tc))
      return BC_FILTER_STRONG;
  } else if (filter >= BC_FILTER_LONG_3 && edge->max_roughness) {
    if (!suits_long (&lines[0], edge, tc) || !suits_long (&lines[3], edge, tc))
      return BC_FILTER_NONE;
  }
  return filter;
}

static void
rule_segment (Segment segment, const BcEdgeTable *table, BcEdgeCode code)
{
  const BcEdgeFilter *edge = &table->filter[code];
  Line lines[BC_SEGMENT_LINES];

  if (edge->filter[0] == BC_FILTER_NONE && edge->filter[1] == BC_FILTER_NONE)
    return;
  if (edge->filter[0] == BC_FILTER_LONG_7 || edge->filter[1] == BC_FILTER_LONG_7)
    load_lines (lines, segment, 8);
  else
    load_lines (lines, segment, 4);

  for (int side = 0; side < 2; side++) {
    const BcFilter filter = decide (lines, side, edge);
    const bool smooth_side = side_bend (lines, side) < (edge->beta + (edge->beta >> 1)) >> 3;

    for (int k = 0; filter != BC_FILTER_NONE && k < BC_SEGMENT_LINES; k++) {
      int out[7], n;

      if (filter == BC_FILTER_LUMA)
        n = filter_weak (out, &lines[k], side, edge->tc[side], smooth_side);
      else if (filter == BC_FILTER_CHROMA)
        n = filter_chroma (out, &lines[k], side, edge->tc[side]);
      else if (filter == BC_FILTER_STRONG)
        n = filter_strong (out, &lines[k], side, edge->tc[side]);
      else
        n = filter_long (out, &lines[k], side, edge);
      for (int i = 0; i < n; i++)
        *sample_at (segment, k, side, i) = (BcPixel) out[i];
    }
  }
}

static inline int
weigh (int value, int weight)
{
  return (value * (1 << (BC_SOFT_DEPTH - BC_DEPTH)) * weight + 64) >> 7;
}

/* A linear filter on the eight samples about the edge. It is built on curvatures, so it keeps any
 * ramp, and its weights fade as the segment gets busier than its quantiser can explain. */
static void
soft_segment (Segment segment, const BcEdgeTable *table, BcEdgeCode code)
{
  const BcSoftWeights *weights = &bc_soft_weights;
  const int level = table->soft_level[code], shift = BC_SOFT_DEPTH - BC_DEPTH;
  int bend[BC_SEGMENT_LINES][2][3], activity = 0, class;
  Line lines[BC_SEGMENT_LINES];

  if (level == BC_SOFT_OFF)
    return;
  load_lines (lines, segment, 4);
  for (int k = 0; k < BC_SEGMENT_LINES; k++) {
    int sides = 0, edge;

    for (int side = 0; side < 2; side++) {
      const int *x = lines[k].side[side];

      bend[k][side][0] = lines[k].side[!side][0] - 2 * x[0] + x[1];
      bend[k][side][1] = curvature (x);
      bend[k][side][2] = curvature (x + 1);
      sides += abs (bend[k][side][1]) + abs (bend[k][side][2]);
    }
    edge = (abs (bend[k][0][0]) + abs (bend[k][1][0]) + 1) >> 1;
    activity += edge > table->soft_max_step[code] + (sides << BC_SOFT_DRAWN_SHIFT) ? INT16_MAX
                                                                                   : sides + edge;
  }
  if (activity == 0)
    return;
  class = bc_clip (
      (bc_deblock_log (activity) - level) / (BC_DEBLOCK_OCTAVE / 2), 0, BC_SOFT_CLASSES - 1);

  for (int k = 0; k < BC_SEGMENT_LINES; k++) {
    const int step = bend[k][0][0] - bend[k][1][0];

    for (int side = 0; side < 2; side++) {
      const int *own = bend[k][side];
      const int neighbours[3] = { bend[k][!side][0] + own[1], own[0] + own[2], own[1] };

      for (int i = 0; i < 4; i++) {
        int change = weigh (step, weights->step[i][class]) * (side ? -1 : 1);

        if (i < 3) {
          change += weigh (own[i], weights->own[class]) +
              weigh (neighbours[i], weights->neighbours[class]);
        }
        *sample_at (segment, k, side, i) =
            (BcPixel) clip_pixel (lines[k].side[side][i] + ((change + (1 << shift >> 1)) >> shift));
      }
    }
  }
}

typedef void (*SegmentFunc) (Segment segment, const BcEdgeTable *table, BcEdgeCode code);

static BC_ALWAYS_INLINE void
each_segment (
    const BcEdgeRun *run, const BcEdgeTable *table, BcEdgeDirection direction, SegmentFunc filter)
{
  const bool vertical = direction == BC_EDGE_VERTICAL;
  const ptrdiff_t row = run->stride / (ptrdiff_t) sizeof (BcPixel);
  const ptrdiff_t along = vertical ? row : 1, across = vertical ? 1 : row;

  for (int unit = 0; unit < run->n_units; unit++) {
    BcPixel *q0 = (BcPixel *) run->pixels + unit * (vertical ? 8 : BC_UNIT_LINES);

    for (int line = 0; line < BC_UNIT_LINES; line += BC_SEGMENT_LINES) {
      filter ((Segment){ q0 + line * along, along, across }, table,
          run->codes[line / 8][unit * bc_codes_per_unit (direction)]);
    }
  }
}

static void
rule_vertical (const BcEdgeRun *run, const BcEdgeTable *table)
{
  each_segment (run, table, BC_EDGE_VERTICAL, rule_segment);
}

static void
rule_horizontal (const BcEdgeRun *run, const BcEdgeTable *table)
{
  each_segment (run, table, BC_EDGE_HORIZONTAL, rule_segment);
}

static void
soft_vertical (const BcEdgeRun *run, const BcEdgeTable *table)
{
  each_segment (run, table, BC_EDGE_VERTICAL, soft_segment);
}

static void
soft_horizontal (const BcEdgeRun *run, const BcEdgeTable *table)
{
  each_segment (run, table, BC_EDGE_HORIZONTAL, soft_segment);
}

static void
find_flat (uint8_t *flat, const uint8_t *pixels, ptrdiff_t stride, int n)
{
  const int limit = BC_FLAT_LIMIT << (BC_DEPTH - 8);

  for (int square = 0; square < n; square++) {
    const BcPixel *above = (const BcPixel *) pixels + 16 * square;
    int all = 0, inner = 0;

    for (int y = 0; y < 16 && all <= limit; y++) {
      const BcPixel *row = (const BcPixel *) (pixels + y * stride) + 16 * square;
      int down = 0;

      for (int x = 0; x < 16; x++)
        down += abs (row[x] - above[x]);
      for (int x = 1; x < 16; x++)
        all += abs (row[x] - row[x - 1]);
      all += down;
      inner += abs (row[8] - row[7]) + (y == 8 ? down : 0);
      above = row;
    }
    flat[square] = all <= limit && 8 * inner <= all;
  }
}

void
BC_TEMPLATE (bc_deblock_dsp_init_c) (BcDeblockDsp *dsp)
{
  *dsp = (BcDeblockDsp){
    .rule = { rule_vertical, rule_horizontal },
    .soft = { soft_vertical, soft_horizontal },
    .find_flat = find_flat,
  };
}
