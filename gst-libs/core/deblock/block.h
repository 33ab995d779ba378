/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a decoder knows of an 8x8 block. The layout is that of the public GstBcBlockInfo. */
#pragma once

#include "core/base/util.h"

typedef enum {
  BC_BLOCK_HAS_QP = 1 << 0,
  BC_BLOCK_INTRA = 1 << 1,
  BC_BLOCK_FORWARD = 1 << 2,
  BC_BLOCK_BACKWARD = 1 << 3,
  BC_BLOCK_NO_RESIDUAL = 1 << 4,
  BC_BLOCK_REFINED = 1 << 5,
} BcBlockFlags;

#define BC_BLOCK_INTER (BC_BLOCK_FORWARD | BC_BLOCK_BACKWARD)

typedef struct {
  uint8_t flags;
  uint8_t qp;
  uint8_t refined_qp;
  uint8_t transform_size;
  uint8_t reference[2];
  uint8_t reserved[2];
  int16_t motion[2][2];
} BcBlock;

/* The blocks of a frame, row by row. */
typedef struct {
  const BcBlock *blocks; /* NULL if nothing is known */
  int columns;
  int rows;
  bool loop_filtered;
} BcBlockGrid;

/* What the blocks of a grid tell, taken together. */
typedef struct {
  bool valid; /* all values are in range */
  bool some_qp;
  bool every_qp;
  bool some_size;
  bool some_mode;
  bool some_backward;
} BcBlockSurvey;

BcBlockSurvey bc_block_grid_survey (const BcBlockGrid *grid);

/* Whether two predicted blocks differ in their references or number of vectors, or by a whole
 * sample in a vector. False if either is not known to be predicted. */
bool bc_block_motion_differs (const BcBlock *p, const BcBlock *q);

/* H.265 clause 8.7.2.4. A block not known to be without coefficients is taken to have some. */
static inline int
bc_boundary_strength (const BcBlock *p, const BcBlock *q, bool transform_edge)
{
  if (transform_edge && (p->flags | q->flags) & BC_BLOCK_INTRA)
    return 2;
  if (transform_edge && !(p->flags & q->flags & BC_BLOCK_NO_RESIDUAL))
    return 1;
  return bc_block_motion_differs (p, q);
}
