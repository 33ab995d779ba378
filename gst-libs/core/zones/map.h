/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The union of a frame's zones, as a level for each pixel and a QP offset for each macroblock. */
#pragma once

#include "core/base/picture.h"
#include "core/zones/regions.h"

#define BC_ZONE_MACROBLOCK 16

/* Levels of any size, stretched over a part of the frame. */
typedef struct {
  BcPlane levels;
  BcBox area; /* inside the frame */
} BcMask;

typedef struct {
  int width, height;
  bool interlaced; /* a stretched mask then keeps its fields apart */
  const BcRegion *regions;
  int n_regions;
  const BcMask *masks;
  int n_masks;
  int qp_offset; /* of full interest */
} BcZoneSources;

/* Starts out zeroed, and keeps its memory from frame to frame. */
typedef struct {
  BcPlane mask;       /* a lone mask that fits the frame is shown here, not copied */
  int8_t *qp_offsets; /* in rows of (width + 15) / 16 */

  BcPlane canvas;
  int16_t *strip;
} BcZoneMap;

/* A pixel takes the highest level, and the lowest QP offset, of the zones that cover it.
 * A macroblock takes the mean offset of its pixels. */
void bc_zone_map_build (BcZoneMap *map, const BcZoneSources *sources);
void bc_zone_map_clear (BcZoneMap *map);

/* A detector's picture of region ids, stretched over an area that may reach outside the frame. */
typedef struct {
  BcPlane ids;
  int bytes; /* of an id: 1 or 2 */
  bool big_endian;
  BcBox area;            /* at most BC_REGION_MAX_COORDINATE each way */
  const uint8_t *levels; /* for every id that those bytes can hold */
} BcIdMask;

/* Raises the levels of `frame` to those of its ids. */
void bc_id_mask_merge (const BcPlane *frame, const BcIdMask *mask);
