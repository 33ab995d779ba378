/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/roi/segmenter.h"

#include <stdlib.h>

#include "core/roi/maskdsp.h"
#include "core/roi/shapes.h"

/* How far a pixel of a zone may stray beyond a limit before it leaves, in 8-bit levels. */
#define LUMA_HYSTERESIS 6
#define COLOUR_HYSTERESIS 3

/* A cut changes most of a sparse grid of samples by more than CUT_STEP. */
#define GRID 16
#define CUT_STEP 12

/* The history of the frames, or of the fields of one parity. */
typedef struct {
  BcBitmap zones;
  BcMotion motion;
  BcTexture texture;
  uint8_t grid[GRID * GRID];
  BcBitmap found, passed; /* scratch, here because fields can differ in height */
} Part;

struct BcSegmenter {
  BcSegmentDsp dsp;
  BcMaskDsp mask_dsp;
  Part parts[2];
  int n_parts, width, height;
  bool has_history;
  BcShapes shapes;
  BcPictureStore narrowed;
};

BcSegmenter *
bc_segmenter_new (void)
{
  BcSegmenter *segmenter = g_new0 (BcSegmenter, 1);

  bc_segment_dsp_init (&segmenter->dsp, bc_cpu_level ());
  bc_mask_dsp_init (&segmenter->mask_dsp, bc_cpu_level ());
  return segmenter;
}

static void
clear_parts (BcSegmenter *segmenter)
{
  for (Part *part = segmenter->parts; part < segmenter->parts + 2; part++) {
    bc_bitmap_clear (&part->zones);
    bc_bitmap_clear (&part->found);
    bc_bitmap_clear (&part->passed);
    bc_motion_clear (&part->motion);
    bc_texture_clear (&part->texture);
  }
}

void
bc_segmenter_free (BcSegmenter *segmenter)
{
  clear_parts (segmenter);
  bc_shapes_clear (&segmenter->shapes);
  bc_picture_store_clear (&segmenter->narrowed);
  g_free (segmenter);
}

void
bc_segmenter_forget (BcSegmenter *segmenter)
{
  segmenter->has_history = false;
}

/* The planes that the criteria read, at 8 bits: the two bits below say nothing about zones. */
static BcPicture
narrow (BcSegmenter *segmenter, const BcPicture *frame, BcCriteria criteria)
{
  const BcPlane *planes = segmenter->narrowed.picture.plane;
  BcPicture shape = *frame;

  if (frame->depth == 8)
    return *frame;
  shape.depth = 8;
  bc_picture_store_ensure_like (&segmenter->narrowed, &shape, 0);
  for (int i = 0; i < (criteria & BC_CRITERION_COLOUR ? 3 : 1); i++) {
    for (int y = 0; y < planes[i].height; y++) {
      segmenter->mask_dsp.narrow (bc_plane_row (&planes[i], y),
          (const uint16_t *) bc_plane_row (&frame->plane[i], y), planes[i].width);
    }
  }
  return segmenter->narrowed.picture;
}

static bool
is_new_scene (Part *part, const BcPlane *luma)
{
  int changed = 0;

  for (int i = 0; i < GRID * GRID; i++) {
    const int x = luma->width * (2 * (i % GRID) + 1) / (2 * GRID);
    const uint8_t sample = bc_plane_row (luma, luma->height * (2 * (i / GRID) + 1) / (2 * GRID))[x];

    changed += abs (sample - part->grid[i]) > CUT_STEP;
    part->grid[i] = sample;
  }
  return changed > GRID * GRID / 2;
}

/* An inverted criterion holds on to its pixels with a narrower test, in place of a wider one. */
static int
hysteresis (const BcSegmentSettings *settings, BcCriteria criterion, int levels)
{
  return settings->inverted & criterion ? -levels : levels;
}

static void
test_brightness (
    const BcSegmentDsp *dsp, Part *part, const BcPlane *luma, const BcSegmentSettings *settings)
{
  const int low = settings->luma_low, high = settings->luma_high;
  const int slack =
      MAX (hysteresis (settings, BC_CRITERION_BRIGHTNESS, LUMA_HYSTERESIS), (low - high) / 2);
  /* The ends of the scale are no limits, so they do not move. */
  const BcRangeTest test = { { low, low ? MAX (low - slack, 0) : 0 },
    { high, high < UINT8_MAX ? MIN (high + slack, UINT8_MAX) : UINT8_MAX } };

  for (int y = 0; y < luma->height; y++) {
    dsp->test_range (bc_bitmap_row (&part->passed, y), bc_bitmap_row (&part->zones, y),
        bc_plane_row (luma, y), luma->width, &test);
  }
}

static void
test_colour (const BcSegmentDsp *dsp, Part *part, const BcPicture *picture,
    const BcSegmentSettings *settings)
{
  const int radius = settings->colour_tolerance, shift = picture->subsampling == BC_CHROMA_420;
  const int held = MAX (radius + hysteresis (settings, BC_CRITERION_COLOUR, COLOUR_HYSTERESIS), 0);
  const BcColourTest test = { settings->cb, settings->cr, { radius * radius, held * held } };
  const BcPlane *plane = picture->plane;

  for (int y = 0; y < plane[0].height; y++) {
    const int row = MIN (y >> shift, plane[1].height - 1);

    dsp->test_colour (bc_bitmap_row (&part->passed, y), bc_bitmap_row (&part->zones, y),
        bc_plane_row (&plane[1], row), bc_plane_row (&plane[2], row), plane[0].width, &test);
  }
}

/* Sets part->passed. */
static void
test_criterion (const BcSegmentDsp *dsp, Part *part, const BcPicture *picture, BcCriteria criterion,
    const BcSegmentSettings *settings)
{
  const BcPlane *luma = &picture->plane[0];

  switch (criterion) {
    case BC_CRITERION_MOTION:
      bc_bitmap_enlarge (
          &part->passed, bc_motion_find (&part->motion, luma, &settings->motion, dsp));
      break;
    case BC_CRITERION_COLOUR:
      test_colour (dsp, part, picture, settings);
      break;
    case BC_CRITERION_TEXTURE:
      bc_bitmap_enlarge (
          &part->passed, bc_texture_find (&part->texture, luma, settings->texture_threshold, dsp));
      break;
    case BC_CRITERION_BRIGHTNESS:
      test_brightness (dsp, part, luma, settings);
      break;
  }
  if (settings->inverted & criterion)
    bc_bitmap_invert (&part->passed);
}

/* Sets part->found. */
static void
test_criteria (const BcSegmentDsp *dsp, Part *part, const BcPicture *picture,
    const BcSegmentSettings *settings)
{
  if (!settings->criteria)
    bc_bitmap_erase (&part->found);
  for (unsigned left = settings->criteria; left; left &= left - 1) {
    test_criterion (dsp, part, picture, left & -left, settings);
    if (left == settings->criteria)
      bc_bitmap_swap (&part->found, &part->passed);
    else if (settings->need_all)
      bc_bitmap_intersect (&part->found, &part->passed);
    else
      bc_bitmap_unite (&part->found, &part->passed);
  }
  /* The other criteria come smoothed, and in whole cells. */
  if (settings->criteria & (BC_CRITERION_COLOUR | BC_CRITERION_BRIGHTNESS))
    bc_bitmap_smooth (&part->found, &part->passed, settings->smoothing, settings->smoothing, dsp);
}

static bool
analyse_part (BcSegmenter *segmenter, Part *part, const BcPicture *picture,
    const BcSegmentSettings *settings, GArray *boxes)
{
  const int width = picture->plane[0].width, height = picture->plane[0].height;
  const bool is_new = is_new_scene (part, &picture->plane[0]) || !segmenter->has_history;

  bc_bitmap_ensure (&part->zones, width, height);
  bc_bitmap_ensure (&part->found, width, height);
  bc_bitmap_ensure (&part->passed, width, height);
  if (is_new)
    bc_bitmap_erase (&part->zones);
  if (is_new || !(settings->criteria & BC_CRITERION_TEXTURE))
    bc_texture_forget (&part->texture);
  /* Motion tells a cut from a pan by itself, which the grid cannot. */
  if (!segmenter->has_history || !(settings->criteria & BC_CRITERION_MOTION))
    bc_motion_forget (&part->motion);

  test_criteria (&segmenter->dsp, part, picture, settings);
  bc_shapes_clean (&segmenter->shapes, &part->found, is_new ? NULL : &part->zones,
      (int) (settings->min_area * width * height), boxes);
  bc_bitmap_swap (&part->zones, &part->found);
  return is_new || !bc_bitmap_equal (&part->zones, &part->found);
}

static BcParity
part_parity (const BcSegmenter *segmenter, int part)
{
  return bc_scan_parity (segmenter->n_parts == 1 ? BC_SCAN_PROGRESSIVE : BC_SCAN_TOP_FIRST, part);
}

bool
bc_segmenter_analyse (BcSegmenter *segmenter, const BcPicture *frame, BcScan scan,
    const BcSegmentSettings *settings, GArray *boxes)
{
  const BcPicture narrowed = narrow (segmenter, frame, settings->criteria);
  const int width = frame->plane[0].width, height = frame->plane[0].height;
  const int n_parts = bc_scan_parts (scan);
  bool changed = false;

  if (segmenter->width != width || segmenter->height != height || segmenter->n_parts != n_parts) {
    clear_parts (segmenter);
    segmenter->width = width;
    segmenter->height = height;
    segmenter->n_parts = n_parts;
    segmenter->has_history = false;
  }
  g_array_set_size (boxes, 0);
  for (int part = 0; part < n_parts; part++) {
    const BcPicture picture = bc_picture_field (&narrowed, part_parity (segmenter, part));
    const guint first = boxes->len;

    changed |= analyse_part (segmenter, &segmenter->parts[part], &picture, settings, boxes);
    for (guint i = first; i < boxes->len; i++) {
      BcBox *box = &g_array_index (boxes, BcBox, i);

      box->y = box->y * n_parts + part;
      box->height = (box->height - 1) * n_parts + 1;
    }
  }
  segmenter->has_history = true;
  return changed;
}

void
bc_segmenter_paint (const BcSegmenter *segmenter, const BcPlane *mask, int level)
{
  const int n_parts = segmenter->n_parts;

  for (int y = 0; y < mask->height; y++) {
    segmenter->dsp.expand (bc_plane_row (mask, y),
        bc_bitmap_row (&segmenter->parts[y % n_parts].zones, y / n_parts), mask->width, level);
  }
}
