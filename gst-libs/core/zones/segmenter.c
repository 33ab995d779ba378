/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/zones/segmenter.h"

#include "core/zones/bars.h"
#include "core/zones/mask_dsp.h"
#include "core/zones/shapes.h"

/* How far a pixel of a zone may stray beyond a limit before it leaves, in 8-bit levels. */
#define LUMA_HYSTERESIS 6
#define COLOUR_HYSTERESIS 3

/* The history of the frames, or of the fields of one parity. */
typedef struct {
  BcBitmap zones;
  BcMovement motion;
  BcTexture texture;
  BcScene scene;
  BcBars bars;
  BcBox area;             /* between the bars */
  BcBitmap found, passed; /* scratch, here because fields can differ in height */
} History;

struct BcSegmenter {
  BcSegmentDsp dsp;
  BcMaskDsp mask_dsp;
  History histories[2];
  int n_pictures, width, height;

  BcShapes shapes;
  BcPictureStore narrowed;
};

BcSegmenter *
bc_segmenter_new (void)
{
  BcSegmenter *segmenter = g_new0 (BcSegmenter, 1);

  bc_segment_dsp_init (&segmenter->dsp, bc_cpu_flags ());
  bc_mask_dsp_init (&segmenter->mask_dsp, bc_cpu_flags ());
  for (int i = 0; i < 2; i++) {
    BcScene *scene = &segmenter->histories[i].scene;

    scene->current.overreach = scene->previous.overreach = BC_MOTION_OVERREACH;
  }
  return segmenter;
}

static void
clear_histories (BcSegmenter *segmenter)
{
  for (History *history = segmenter->histories; history < segmenter->histories + 2; history++) {
    bc_bitmap_clear (&history->zones);
    bc_bitmap_clear (&history->found);
    bc_bitmap_clear (&history->passed);
    bc_scene_clear (&history->scene);
    bc_movement_clear (&history->motion);
    bc_texture_clear (&history->texture);
  }
}

void
bc_segmenter_free (BcSegmenter *segmenter)
{
  clear_histories (segmenter);
  bc_shapes_clear (&segmenter->shapes);
  bc_picture_store_clear (&segmenter->narrowed);
  g_free (segmenter);
}

void
bc_segmenter_forget (BcSegmenter *segmenter)
{
  for (int i = 0; i < 2; i++)
    bc_scene_forget (&segmenter->histories[i].scene);
}

/* The planes that the criteria read, at 8 bits: the two bits below say nothing about zones. */
static BcPicture
narrow (BcSegmenter *segmenter, const BcPicture *frame, BcCriteria criteria)
{
  const BcPlane *planes = segmenter->narrowed.picture.plane;
  /* Motion reads only the scene's own pyramid. */
  const int n_planes = criteria & BC_CRITERION_COLOUR ? 3 : criteria == BC_CRITERION_MOTION ? 0 : 1;
  BcPicture shape = *frame;

  if (frame->depth == 8)
    return *frame;
  shape.depth = 8;
  bc_picture_store_ensure_like (&segmenter->narrowed, &shape, 0);
  for (int i = 0; i < n_planes; i++) {
    for (int y = 0; y < planes[i].height; y++) {
      segmenter->mask_dsp.narrow (bc_plane_row (&planes[i], y),
          (const uint16_t *) bc_plane_row (&frame->plane[i], y), planes[i].width);
    }
  }
  return segmenter->narrowed.picture;
}

/* An inverted criterion holds on to its pixels with a narrower test, in place of a wider one. */
static int
hysteresis (const BcSegmentSettings *settings, BcCriteria criterion, int levels)
{
  return settings->inverted & criterion ? -levels : levels;
}

static void
test_brightness (const BcSegmentDsp *dsp, History *history, const BcPlane *luma,
    const BcSegmentSettings *settings)
{
  const int low = settings->luma_low, high = settings->luma_high;
  const int slack =
      MAX (hysteresis (settings, BC_CRITERION_BRIGHTNESS, LUMA_HYSTERESIS), (low - high) / 2);
  /* The ends of the scale are no limits, so they do not move. */
  const BcRangeTest test = { { low, low ? MAX (low - slack, 0) : 0 },
    { high, high < UINT8_MAX ? MIN (high + slack, UINT8_MAX) : UINT8_MAX } };

  for (int y = 0; y < luma->height; y++) {
    dsp->test_range (bc_bitmap_row (&history->passed, y), bc_bitmap_row (&history->zones, y),
        bc_plane_row (luma, y), luma->width, &test);
  }
}

static void
test_colour (const BcSegmentDsp *dsp, History *history, const BcPicture *picture,
    const BcSegmentSettings *settings)
{
  const int radius = settings->colour_tolerance, shift = picture->subsampling == BC_CHROMA_420;
  const int held = MAX (radius + hysteresis (settings, BC_CRITERION_COLOUR, COLOUR_HYSTERESIS), 0);
  const BcColourTest test = { settings->cb, settings->cr, { radius * radius, held * held } };
  const BcPlane *plane = picture->plane;

  for (int y = 0; y < plane[0].height; y++) {
    const int row = MIN (y >> shift, plane[1].height - 1);

    dsp->test_colour (bc_bitmap_row (&history->passed, y), bc_bitmap_row (&history->zones, y),
        bc_plane_row (&plane[1], row), bc_plane_row (&plane[2], row), plane[0].width, &test);
  }
}

/* Sets history->passed. */
static void
test_criterion (const BcSegmentDsp *dsp, History *history, const BcPicture *picture,
    BcCriteria criterion, const BcSegmentSettings *settings)
{
  const BcPlane *luma = &picture->plane[0];

  switch (criterion) {
    case BC_CRITERION_MOTION:
      bc_bitmap_enlarge (&history->passed,
          bc_movement_find (
              &history->motion, &history->scene, history->area, &settings->motion, dsp));
      break;
    case BC_CRITERION_COLOUR:
      test_colour (dsp, history, picture, settings);
      break;
    case BC_CRITERION_TEXTURE:
      bc_bitmap_enlarge (&history->passed,
          bc_texture_find (&history->texture, luma, settings->texture_threshold, dsp));
      break;
    case BC_CRITERION_BRIGHTNESS:
      test_brightness (dsp, history, luma, settings);
      break;
  }
  if (settings->inverted & criterion)
    bc_bitmap_invert (&history->passed);
}

/* Sets history->found. */
static void
test_criteria (const BcSegmentDsp *dsp, History *history, const BcPicture *picture,
    const BcSegmentSettings *settings)
{
  if (!settings->criteria)
    bc_bitmap_erase (&history->found);
  for (unsigned left = settings->criteria; left; left &= left - 1) {
    test_criterion (dsp, history, picture, left & -left, settings);
    if (left == settings->criteria)
      bc_bitmap_swap (&history->found, &history->passed);
    else if (settings->need_all)
      bc_bitmap_intersect (&history->found, &history->passed);
    else
      bc_bitmap_unite (&history->found, &history->passed);
  }
  /* The other criteria come smoothed, and in whole cells. */
  if (settings->criteria & (BC_CRITERION_COLOUR | BC_CRITERION_BRIGHTNESS))
    bc_bitmap_smooth (
        &history->found, &history->passed, settings->smoothing, settings->smoothing, dsp);
}

static bool
analyse_picture (BcSegmenter *segmenter, History *history, const BcPicture *picture,
    const BcSegmentSettings *settings, GArray *boxes)
{
  const int width = picture->plane[0].width, height = picture->plane[0].height;
  const bool is_new = bc_scene_is_new (&history->scene);

  bc_bitmap_ensure (&history->zones, width, height);
  bc_bitmap_ensure (&history->found, width, height);
  bc_bitmap_ensure (&history->passed, width, height);
  if (is_new)
    bc_bitmap_erase (&history->zones);
  if (is_new || !(settings->criteria & BC_CRITERION_TEXTURE))
    bc_texture_forget (&history->texture);
  if (!(settings->criteria & BC_CRITERION_MOTION))
    bc_movement_forget (&history->motion);

  test_criteria (&segmenter->dsp, history, picture, settings);
  bc_bitmap_crop (&history->found, history->area);
  bc_shapes_clean (&segmenter->shapes, &history->found, is_new ? NULL : &history->zones,
      (int) (settings->min_area * width * height), boxes);
  bc_bitmap_swap (&history->zones, &history->found);
  return is_new || !bc_bitmap_equal (&history->zones, &history->found);
}

static BcParity
nth_parity (const BcSegmenter *segmenter, int nth)
{
  return bc_scan_parity (segmenter->n_pictures == 1 ? BC_SCAN_PROGRESSIVE : BC_SCAN_TOP_FIRST, nth);
}

bool
bc_segmenter_analyse (BcSegmenter *segmenter, const BcPicture *frame, BcScan scan,
    const BcSegmentSettings *settings, GArray *boxes)
{
  const BcPicture narrowed = narrow (segmenter, frame, settings->criteria);
  const int width = frame->plane[0].width, height = frame->plane[0].height;
  const int n_pictures = bc_scan_n_pictures (scan);
  bool changed = false;

  if (segmenter->width != width || segmenter->height != height ||
      segmenter->n_pictures != n_pictures) {
    clear_histories (segmenter);
    segmenter->width = width;
    segmenter->height = height;
    segmenter->n_pictures = n_pictures;
  }
  g_array_set_size (boxes, 0);
  for (int nth = 0; nth < n_pictures; nth++) {
    const BcPicture picture = bc_picture_field (&narrowed, nth_parity (segmenter, nth));
    const BcPicture original = bc_picture_field (frame, picture.parity);
    const guint first = boxes->len;
    History *history = &segmenter->histories[nth];

    bc_scene_push (&history->scene, &original, NULL);
    history->area = bc_bars_update (&history->bars, &original, bc_scene_is_new (&history->scene));
    changed |= analyse_picture (segmenter, history, &picture, settings, boxes);
    for (guint i = first; i < boxes->len; i++) {
      BcBox *box = &g_array_index (boxes, BcBox, i);

      box->y = box->y * n_pictures + nth;
      box->height = (box->height - 1) * n_pictures + 1;
    }
  }

  return changed;
}

void
bc_segmenter_paint (const BcSegmenter *segmenter, const BcPlane *mask, int level)
{
  const int n_pictures = segmenter->n_pictures;

  for (int y = 0; y < mask->height; y++) {
    segmenter->dsp.expand (bc_plane_row (mask, y),
        bc_bitmap_row (&segmenter->histories[y % n_pictures].zones, y / n_pictures), mask->width,
        level);
  }
}
