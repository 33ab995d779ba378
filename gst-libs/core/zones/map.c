/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/zones/map.h"

#include <string.h>

#include "core/zones/mask_dsp.h"

#define MB BC_ZONE_MACROBLOCK
#define UNCOVERED INT16_MAX

void
bc_zone_map_clear (BcZoneMap *map)
{
  g_aligned_free (map->canvas.data);
  g_free (map->qp_offsets);
  g_free (map->strip);
  *map = (BcZoneMap){ 0 };
}

static void
ensure_size (BcZoneMap *map, int width, int height)
{
  if (map->canvas.width == width && map->canvas.height == height)
    return;
  bc_zone_map_clear (map);
  map->canvas = (BcPlane){ NULL, bc_round_up (width, 64), width, height };
  map->qp_offsets = g_new (int8_t, bc_div_up (width, MB) * bc_div_up (height, MB));
}

/* The source sample under the middle of a stretched one. */
static int
nearest (int position, int size, int source_size)
{
  return (int) ((2 * position + 1) * (int64_t) source_size / (2 * size));
}

static int
source_row (const BcMask *mask, int y, bool interlaced)
{
  const int rows = mask->levels.height, row = nearest (y, mask->area.height, rows);
  const int in_field = (row & ~1) | ((mask->area.y + y) & 1);

  return interlaced && in_field < rows ? in_field : row;
}

/* Raises the levels of `frame` to those of a mask. */
static void
merge_mask (const BcPlane *frame, const BcMask *mask, bool interlaced)
{
  const BcBox *area = &mask->area;
  const bool same_width = mask->levels.width == area->width;
  uint16_t columns[BC_MAX_WIDTH];
  uint8_t stretched[BC_MAX_WIDTH];
  int stretched_row = -1;
  BcMaskDsp dsp;

  bc_mask_dsp_init (&dsp, bc_cpu_flags ());
  for (int x = 0; !same_width && x < area->width; x++)
    columns[x] = nearest (x, area->width, mask->levels.width);
  for (int y = 0; y < area->height; y++) {
    const int row = source_row (mask, y, interlaced);
    const uint8_t *levels = bc_plane_row (&mask->levels, row);

    if (!same_width && row != stretched_row) {
      for (int x = 0; x < area->width; x++)
        stretched[x] = levels[columns[x]];
      stretched_row = row;
    }
    dsp.raise (
        bc_plane_row (frame, area->y + y) + area->x, same_width ? levels : stretched, area->width);
  }
}

void
bc_id_mask_merge (const BcPlane *frame, const BcIdMask *mask)
{
  const BcBox *area = &mask->area, part = bc_box_clip (*area, frame->width, frame->height);
  const int low = mask->bytes == 2 && mask->big_endian;
  uint16_t columns[BC_MAX_WIDTH];
  uint8_t stretched[BC_MAX_WIDTH];
  int stretched_row = -1;
  BcMaskDsp dsp;

  bc_mask_dsp_init (&dsp, bc_cpu_flags ());
  for (int x = 0; x < part.width; x++)
    columns[x] = mask->bytes * nearest (part.x + x - area->x, area->width, mask->ids.width);
  for (int y = part.y; y < part.y + part.height; y++) {
    const int row = nearest (y - area->y, area->height, mask->ids.height);

    for (int x = 0; row != stretched_row && x < part.width; x++) {
      const uint8_t *id = bc_plane_row (&mask->ids, row) + columns[x];

      stretched[x] = mask->levels[mask->bytes == 2 ? id[low] | id[!low] << 8 : id[0]];
    }
    stretched_row = row;
    dsp.raise (bc_plane_row (frame, y) + part.x, stretched, part.width);
  }
}

static void
paint_regions (const BcPlane *canvas, const BcZoneSources *sources, bool with_qp_offset)
{
  uint8_t levels[BC_MAX_WIDTH];
  BcMaskDsp dsp;

  bc_mask_dsp_init (&dsp, bc_cpu_flags ());
  for (int i = 0; i < sources->n_regions; i++) {
    const BcRegion *region = &sources->regions[i];
    const BcBox box = bc_box_clip (region->box, canvas->width, canvas->height);

    if ((bool) region->has_qp_offset != with_qp_offset)
      continue;
    memset (levels, region->level, box.width);
    for (int y = box.y; y < box.y + box.height; y++)
      dsp.raise (bc_plane_row (canvas, y) + box.x, levels, box.width);
  }
}

/* `sum` adds up the pixels' offsets, each times BC_LEVEL_INTEREST. */
static int8_t
mean_offset (int sum, int pixels)
{
  const int divisor = pixels * BC_LEVEL_INTEREST;

  return (int8_t) ((sum + (sum < 0 ? -divisor : divisor) / 2) / divisor);
}

static void
offsets_from_levels (int8_t *offsets, const BcPlane *strip, int qp_offset, const BcMaskDsp *dsp)
{
  uint16_t sums[BC_MAX_WIDTH / MB];

  dsp->sum_macroblocks (sums, strip->data, strip->stride, strip->width, strip->height);
  for (int x = 0; x < strip->width; x += MB) {
    const int sum = sums[x / MB], pixels = MIN (MB, strip->width - x) * strip->height;

    offsets[x / MB] = sum ? mean_offset (sum * qp_offset, pixels) : 0;
  }
}

/* The part of a region with an offset of its own in the strip whose first row is `top`. */
static BcBox
own_offset_part (const BcRegion *region, const BcPlane *strip, int top)
{
  BcBox box = bc_box_clip (region->box, strip->width, top + strip->height);

  box.y -= top;
  return region->has_qp_offset ? bc_box_clip (box, strip->width, strip->height) : (BcBox){ 0 };
}

/* Works out again, pixel by pixel, the macroblocks that regions with their own offsets touch. */
static void
apply_own_offsets (
    BcZoneMap *map, int8_t *offsets, const BcPlane *strip, int top, const BcZoneSources *sources)
{
  const int width = strip->width;
  int left = width, right = 0;

  for (int i = 0; i < sources->n_regions; i++) {
    const BcBox box = own_offset_part (&sources->regions[i], strip, top);

    if (box.width) {
      left = MIN (left, box.x / MB * MB);
      right = MAX (right, MIN (bc_round_up (box.x + box.width, MB), width));
    }
  }
  if (left >= right)
    return;
  if (!map->strip)
    map->strip = g_new (int16_t, MB * width);

  for (int y = 0; y < strip->height; y++) {
    const uint8_t *levels = bc_plane_row (strip, y);

    for (int x = left; x < right; x++)
      map->strip[y * width + x] = levels[x] ? levels[x] * sources->qp_offset : UNCOVERED;
  }
  for (int i = 0; i < sources->n_regions; i++) {
    const BcBox box = own_offset_part (&sources->regions[i], strip, top);
    const int16_t offset = sources->regions[i].qp_offset * BC_LEVEL_INTEREST;

    for (int y = box.y; y < box.y + box.height; y++) {
      for (int x = box.x; x < box.x + box.width; x++)
        map->strip[y * width + x] = MIN (map->strip[y * width + x], offset);
    }
  }
  for (int start = left; start < right; start += MB) {
    const int end = MIN (start + MB, width);
    int sum = 0;

    for (int y = 0; y < strip->height; y++) {
      for (int x = start; x < end; x++)
        sum += map->strip[y * width + x] == UNCOVERED ? 0 : map->strip[y * width + x];
    }
    offsets[start / MB] = mean_offset (sum, (end - start) * strip->height);
  }
}

static void
build_offsets (BcZoneMap *map, const BcZoneSources *sources)
{
  BcMaskDsp dsp;

  bc_mask_dsp_init (&dsp, bc_cpu_flags ());
  for (int top = 0; top < sources->height; top += MB) {
    int8_t *offsets = map->qp_offsets + top / MB * bc_div_up (sources->width, MB);
    const BcPlane strip = { bc_plane_row (&map->mask, top), map->mask.stride, sources->width,
      MIN (MB, sources->height - top) };

    offsets_from_levels (offsets, &strip, sources->qp_offset, &dsp);
    apply_own_offsets (map, offsets, &strip, top, sources);
  }
}

static bool
is_lone_fitting_mask (const BcZoneSources *sources)
{
  const BcMask *mask = sources->masks;

  return sources->n_regions == 0 && sources->n_masks == 1 && mask->area.width == sources->width &&
      mask->area.height == sources->height && mask->levels.width == sources->width &&
      mask->levels.height == sources->height;
}

void
bc_zone_map_build (BcZoneMap *map, const BcZoneSources *sources)
{
  BcPlane *canvas = &map->canvas;

  ensure_size (map, sources->width, sources->height);
  if (is_lone_fitting_mask (sources)) {
    map->mask = sources->masks[0].levels;
    build_offsets (map, sources);
    return;
  }

  if (canvas->data)
    memset (canvas->data, 0, canvas->stride * canvas->height);
  else
    canvas->data = bc_alloc (canvas->stride * canvas->height);
  map->mask = *canvas;
  for (int i = 0; i < sources->n_masks; i++)
    merge_mask (canvas, &sources->masks[i], sources->interlaced);
  paint_regions (canvas, sources, false);
  build_offsets (map, sources);
  /* Last, so that their level does not earn them the common offset as well. */
  paint_regions (canvas, sources, true);
}
