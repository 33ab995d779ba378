/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A group of frames, lifted in place level by level. Position 0 becomes the low band. Any other
 * position p becomes the high band of its pair with p less its lowest set bit. */
#pragma once

#include "core/mctf/lifting.h"

typedef struct {
  BcPictureStore store; /* ten bits */
  BcBand band;
  bool present;
  bool interlaced; /* of a source frame */
  bool isolated;   /* of a source frame: to be mixed with no other */
} BcGroupFrame;

/* Starts out zeroed. */
typedef struct {
  BcGroupFrame frame[BC_MCTF_MAX_GROUP];
  BcLifter lifter;
} BcGroup;

void bc_group_clear (BcGroup *group);
/* Marks all positions as missing. */
void bc_group_empty (BcGroup *group);

/* Copy a picture of either depth in and out. */
void bc_group_put (BcGroup *group, int position, const BcPicture *picture);
void bc_group_get (const BcGroup *group, int position, const BcPicture *picture);

/* Turns header->length source frames into bands. Of the header it also takes the depth, the group
 * size, the first frame and the QP. */
void bc_group_split (BcGroup *group, const BcBandHeader *header, BcWorkers *workers);

/* Turns the bands back into frames, except for the finest `drop_levels` levels. The low band must
 * be present. A missing high band counts as a repeat of the picture that it was predicted from. */
void bc_group_merge (BcGroup *group, int drop_levels, BcWorkers *workers);
