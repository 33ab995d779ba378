/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses between a frame picture and two fields. Fields pay where things move between them, and
 * cost up to half as much again where they do not: in film, segmented frames and stills. */
#pragma once

#include "core/base/picture.h"

#define BC_H264_PATCH_GRID 24

/* Starts out zeroed, but for `had_fields`, which favours fields for the first frame. */
typedef struct {
  uint8_t patches[BC_H264_PATCH_GRID * BC_H264_PATCH_GRID][8][8]; /* of the frame before */
  bool had_fields;
} BcH264Structure;

/* Takes the frames in display order. */
bool bc_h264_wants_fields (BcH264Structure *structure, const BcPicture *frame, BcScan scan);
