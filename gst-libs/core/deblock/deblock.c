/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The walk over a frame.
 *
 * A strip of 32 rows is copied, mapped and filtered both ways while it is in the cache. The
 * horizontal edges of 16 rows go in a fixed order: the middles of blocks, the edge at row 8, and
 * last the edge on top. That one reaches into the rows above, but never as far as the previous top
 * edge reached down. So threads can filter bands of strips, the edges between bands can wait until
 * all are done, and the result does not depend on where the bands meet. */
#include "core/deblock/deblock.h"

#include <math.h>
#include <string.h>

#include "core/deblock/edge_map.h"

#define BANDS_PER_THREAD 4

/* The most samples that a kernel touches on one side of an edge, and the most at an edge that is
 * not at a multiple of 16. */
#define LONG_REACH 8
#define SHORT_REACH 4

#define TILE_UNITS 16
#define TILE_WIDTH (TILE_UNITS * BC_UNIT_LINES)

struct BcDeblocker {
  BcDeblockDsp dsp;
  BcEdgeTable tables[2][BC_ACROSS_KINDS]; /* luma, chroma */
  int16_t steps[BC_DEBLOCK_MAX_QP + 1];   /* for deringing, by QP */
  BcEdgeMap maps[3];                      /* by parity */
  BcDeblockSettings settings;
  BcDeblockFrame frame;
  int n_bands;
};

/* One plane of a frame or field, while it is filtered. */
typedef struct {
  const BcDeblocker *deblocker;
  const BcEdgeMap *map;
  int index;
  BcPlane samples;
  int bytes; /* of a sample */
} Plane;

typedef struct {
  int x, y, width, height;
} Area;

BcDeblocker *
bc_deblocker_new (void)
{
  return g_new0 (BcDeblocker, 1);
}

void
bc_deblocker_free (BcDeblocker *deblocker)
{
  for (size_t i = 0; i < G_N_ELEMENTS (deblocker->maps); i++)
    bc_edge_map_clear (&deblocker->maps[i]);
  g_free (deblocker);
}

static bool
has_large_side (const BcEdgeRun *run, BcEdgeDirection direction)
{
  const int n = (run->n_units - 1) * bc_codes_per_unit (direction) + 1;
  BcEdgeCode all = 0;

  for (int i = 0; i < n; i++)
    all |= run->codes[0][i] | run->codes[1][i];
  return all & BC_EDGE_SIDES;
}

static void
call_kernels (const Plane *plane, BcEdgeDirection direction, BcAcross across, const BcEdgeRun *run)
{
  const BcDeblocker *deblocker = plane->deblocker;
  const BcEdgeTable *table = &deblocker->tables[plane->index > 0][across];
  const bool soft = deblocker->settings.rule == BC_RULE_AUTO;

  if (!soft || has_large_side (run, direction))
    deblocker->dsp.rule[direction](run, table);
  if (soft)
    deblocker->dsp.soft[direction](run, table);
}

/* Kernels work on whole units, so those that cross the border of the plane go through a tile in
 * which the last row and column are repeated. `area` holds all that they may touch. */
static void
filter_in_tile (
    const Plane *plane, BcEdgeDirection direction, BcAcross across, BcEdgeRun run, Area area)
{
  uint16_t BC_ALIGNED (32) tile[2 * LONG_REACH][TILE_WIDTH];
  const int bytes = plane->bytes;
  const int width = MIN (area.width, plane->samples.width - area.x);
  const int height = MIN (area.height, plane->samples.height - area.y);
  uint8_t *corner = bc_plane_row (&plane->samples, area.y) + area.x * bytes;

  for (int y = 0; y < area.height; y++) {
    uint8_t *row = (uint8_t *) tile[y];

    memcpy (row, corner + MIN (y, height - 1) * plane->samples.stride, (size_t) width * bytes);
    for (int i = width * bytes; i < area.width * bytes; i++)
      row[i] = row[i - bytes];
  }
  run.pixels = direction == BC_EDGE_VERTICAL ? (uint8_t *) tile + LONG_REACH * bytes
                                             : (uint8_t *) tile[area.height / 2];
  run.stride = sizeof tile[0];
  call_kernels (plane, direction, across, &run);
  for (int y = 0; y < height; y++)
    memcpy (corner + y * plane->samples.stride, tile[y], (size_t) width * bytes);
}

/* The vertical edges of the 16 rows from y on. */
static void
filter_vertical (const Plane *plane, int y)
{
  const BcPlane *samples = &plane->samples;
  const int n_edges = (samples->width - 1) / 8;
  const int inside = y + BC_UNIT_LINES <= samples->height ? samples->width / 8 - 1 : 0;
  BcEdgeCode scratch[2][BC_MAX_CODES];
  const BcEdgeCode *upper, *lower;

  upper = bc_edge_map_row (plane->map, BC_EDGE_VERTICAL, plane->index, y / 8, scratch[0]);
  lower = bc_edge_map_row (plane->map, BC_EDGE_VERTICAL, plane->index, y / 8 + 1, scratch[1]);
  if (inside > 0) {
    call_kernels (plane, BC_EDGE_VERTICAL, BC_ACROSS_FRAME,
        &(BcEdgeRun){ bc_plane_row (samples, y) + 8 * plane->bytes, samples->stride,
            { upper + 1, lower + 1 }, inside });
  }
  for (int done = inside; done < n_edges; done += TILE_UNITS) {
    const int n = MIN (TILE_UNITS, n_edges - done);

    filter_in_tile (plane, BC_EDGE_VERTICAL, BC_ACROSS_FRAME,
        (BcEdgeRun){ .codes = { upper + 1 + done, lower + 1 + done }, .n_units = n },
        (Area){ 8 * done, y, 8 * n + LONG_REACH, BC_UNIT_LINES });
  }
}

/* The edge above row y. */
static void
filter_horizontal (const Plane *plane, int y)
{
  const BcPlane *samples = &plane->samples;
  const BcAcross across = !plane->deblocker->frame.interlaced ? BC_ACROSS_FRAME
      : y % 8                                                 ? BC_ACROSS_FIELD_MIDDLE
                                                              : BC_ACROSS_FIELD_ROWS;
  const int reach = y % 16 ? SHORT_REACH : LONG_REACH;
  const int n_units = bc_div_up (samples->width, BC_UNIT_LINES);
  const int inside = y + reach <= samples->height ? samples->width / BC_UNIT_LINES : 0;
  BcEdgeCode scratch[BC_MAX_CODES];
  const BcEdgeCode *codes;

  if (y >= samples->height)
    return;
  codes = y % 8 ? bc_edge_map_middle_row (plane->map, plane->index, y / 8, scratch)
                : bc_edge_map_row (plane->map, BC_EDGE_HORIZONTAL, plane->index, y / 8, scratch);
  if (!codes)
    return;
  if (inside > 0) {
    call_kernels (plane, BC_EDGE_HORIZONTAL, across,
        &(BcEdgeRun){ bc_plane_row (samples, y), samples->stride, { codes, codes + 1 }, inside });
  }
  for (int done = inside; done < n_units; done += TILE_UNITS) {
    const int n = MIN (TILE_UNITS, n_units - done);

    filter_in_tile (plane, BC_EDGE_HORIZONTAL, across,
        (BcEdgeRun){ .codes = { codes + 2 * done, codes + 2 * done + 1 }, .n_units = n },
        (Area){ BC_UNIT_LINES * done, y - reach, BC_UNIT_LINES * n, 2 * reach });
  }
}

static Plane
plane_of (const BcDeblocker *deblocker, const BcEdgeMap *map, int index)
{
  const BcPicture *picture = &map->sources.picture;

  return (Plane){ deblocker, map, index, picture->plane[index], bc_sample_bytes (picture->depth) };
}

static int
strip_top (const BcEdgeMap *map, int plane, int strip)
{
  const bool halved = plane > 0 && map->sources.picture.subsampling == BC_CHROMA_420;

  return strip * bc_edge_map_strip_height (map->sources.settings) >> halved;
}

static int
count_strips (const BcEdgeMap *map)
{
  return bc_div_up (map->sources.picture.plane[0].height, strip_top (map, 0, 1));
}

/* The kernels' sums have sixteen bits, and nothing upstream guarantees that samples have ten. */
static void
limit_to_ten_bits (const BcPlane *plane)
{
  for (int y = 0; y < plane->height; y++) {
    uint16_t *row = (uint16_t *) bc_plane_row (plane, y);

    for (int x = 0; x < plane->width; x++)
      row[x] = MIN (row[x], 1023);
  }
}

static void
copy_strip (const BcDeblocker *deblocker, const BcEdgeMap *map, int strip)
{
  const BcPicture *target = &map->sources.picture;

  for (int i = 0; i < 3; i++) {
    BcPlane from = bc_plane_field (&deblocker->frame.source.plane[i], target->parity);
    BcPlane to = target->plane[i];
    const int top = strip_top (map, i, strip);

    /* The last strip takes all that is left: a field's chroma may have a spare row. */
    to.height = strip + 1 < count_strips (map) ? strip_top (map, i, 1) : to.height - top;
    from.height -= top;
    from.data = bc_plane_row (&from, top);
    to.data = bc_plane_row (&to, top);
    if (from.data != to.data)
      bc_plane_copy (&to, &from, target->depth);
    if (target->depth > 8)
      limit_to_ten_bits (&to);
  }
}

/* Luma only, and before the edges are filtered, as it looks at each block alone. */
static void
dering_strip (const BcDeblocker *deblocker, const BcEdgeMap *map, int strip)
{
  const BcPlane *luma = &map->sources.picture.plane[0];
  const int end = MIN (strip_top (map, 0, strip + 1), luma->height), n_pairs = luma->width / 16;
  int16_t steps[BC_MAX_WIDTH / 8];

  for (int y = strip_top (map, 0, strip); y + 8 <= end; y += 8) {
    const int at = y / 8 * map->stride;

    for (int x = 0; x < 2 * n_pairs; x++)
      steps[x] = deblocker->steps[MIN (map->qp[at + x], map->qp_limit[at + x])];
    deblocker->dsp.dering (bc_plane_row (luma, y), luma->stride, steps, n_pairs);
  }
}

static void
filter_strip (const BcDeblocker *deblocker, const BcEdgeMap *map, int strip, bool with_top_edge)
{
  if (deblocker->settings.dering && deblocker->settings.rule == BC_RULE_AUTO)
    dering_strip (deblocker, map, strip);
  /* Luma goes last, as the middle edges of chroma are found in it. */
  for (int index = 2; index >= 0; index--) {
    const Plane plane = plane_of (deblocker, map, index);
    const int top = strip_top (map, index, strip);
    const int end = MIN (strip_top (map, index, strip + 1), plane.samples.height);

    for (int y = top; y < end; y += BC_UNIT_LINES) {
      filter_vertical (&plane, y);
      filter_horizontal (&plane, y + 4);
      filter_horizontal (&plane, y + 12);
      filter_horizontal (&plane, y + 8);
      if (y > top || with_top_edge)
        filter_horizontal (&plane, y);
    }
  }
}

/* A job is one band of one field, or of the frame. */
typedef struct {
  BcEdgeMap *map;
  int first_strip;
  int end_strip;
} Band;

static Band
band_of (BcDeblocker *deblocker, int job)
{
  const int n = deblocker->n_bands, band = job % n;
  BcEdgeMap *map =
      &deblocker->maps[deblocker->frame.interlaced ? BC_PARITY_TOP + job / n : BC_PARITY_FRAME];
  const int strips = count_strips (map);

  return (Band){ map, strips * band / n, strips * (band + 1) / n };
}

static void
filter_band (void *data, int job, int thread)
{
  const Band band = band_of (data, job);

  for (int strip = band.first_strip; strip < band.end_strip; strip++) {
    const bool joined = strip > band.first_strip;

    copy_strip (data, band.map, strip);
    bc_edge_map_fill_strip (band.map, strip);
    if (joined)
      bc_edge_map_join_strip (band.map, strip);
    filter_strip (data, band.map, strip, joined);
  }
}

static void
join_band (void *data, int job, int thread)
{
  const Band band = band_of (data, job);

  if (band.first_strip == 0 || band.first_strip == band.end_strip)
    return;
  bc_edge_map_join_strip (band.map, band.first_strip);
  for (int index = 0; index < 3; index++) {
    const Plane plane = plane_of (data, band.map, index);

    filter_horizontal (&plane, strip_top (band.map, index, band.first_strip));
  }
}

static void
configure (BcDeblocker *deblocker, const BcDeblockSettings *settings, const BcDeblockFrame *frame)
{
  const BcPicture *old = &deblocker->frame.target, *new = &frame->target;

  if (new->depth != old->depth || new->subsampling != old->subsampling ||
      settings->rule != deblocker->settings.rule ||
      settings->per_side != deblocker->settings.per_side) {
    const BcComponent chroma =
        new->subsampling == BC_CHROMA_420 ? BC_COMPONENT_CHROMA_420 : BC_COMPONENT_CHROMA_422;

    for (int qp = BC_DEBLOCK_MIN_QP; qp <= BC_DEBLOCK_MAX_QP; qp++)
      deblocker->steps[qp] = (int16_t) lrint (exp2 ((qp - 4) / 6.0 + new->depth - 8));
    bc_deblock_dsp_init (&deblocker->dsp, new->depth, bc_cpu_flags ());
    for (int i = 0; i < 2; i++) {
      for (BcAcross across = 0; across < BC_ACROSS_KINDS; across++) {
        bc_edge_table_fill (&deblocker->tables[i][across],
            &(BcEdgePolicy){ settings->rule, settings->per_side, i ? chroma : BC_COMPONENT_LUMA,
                new->depth, across });
      }
    }
  }
  deblocker->settings = *settings;
  deblocker->frame = *frame;
}

/* Whether it is certain that no sample would change. */
static bool
is_idle (const BcDeblockSettings *settings, const BcDeblockFrame *frame)
{
  if (settings->boundary_strength == 0 && settings->rule != BC_RULE_RAISED)
    return true;
  if (settings->qp >= 0)
    return settings->qp + settings->strength < BC_DEBLOCK_MIN_QP;
  return !frame->grid_has_qp && frame->estimated_qp == 0;
}

void
bc_deblocker_run (BcDeblocker *deblocker, const BcDeblockSettings *settings,
    const BcDeblockFrame *frame, BcWorkers *workers)
{
  const int threads = bc_workers_count (workers), n_pictures = frame->interlaced ? 2 : 1;

  if (is_idle (settings, frame)) {
    for (int i = 0; i < 3; i++) {
      if (frame->target.plane[i].data != frame->source.plane[i].data)
        bc_plane_copy (&frame->target.plane[i], &frame->source.plane[i], frame->target.depth);
    }
    return;
  }

  configure (deblocker, settings, frame);
  for (int nth = 0; nth < n_pictures; nth++) {
    const BcParity parity = frame->interlaced ? BC_PARITY_TOP + nth : BC_PARITY_FRAME;

    bc_edge_map_start (&deblocker->maps[parity],
        &(BcEdgeSources){ &deblocker->settings, &deblocker->dsp, frame->grid, frame->estimated_qp,
            bc_picture_field (&frame->target, parity) });
  }
  deblocker->n_bands = threads > 1 ? threads * BANDS_PER_THREAD / n_pictures : 1;
  bc_workers_run (workers, n_pictures * deblocker->n_bands, filter_band, deblocker);
  if (deblocker->n_bands > 1)
    bc_workers_run (workers, n_pictures * deblocker->n_bands, join_band, deblocker);
}
