/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of an edge, packed into a code, and the table that says what each code gets. */
#pragma once

#include "core/base/util.h"

#define BC_DEBLOCK_MAX_QP 51

/* The block on one side of an edge. The long filter needs 16 samples, which a chroma block
 * has only when its luma block has 32. */
typedef enum {
  BC_SIDE_SMALL,
  BC_SIDE_LARGE_8,
  BC_SIDE_LARGE_16,
  BC_SIDE_LARGE_32,
} BcSide;

/* Stands for eight lines of an edge. Code 0 is never filtered, and the lower of two codes has the
 * lower QP. */
typedef uint16_t BcEdgeCode;

#define BC_EDGE_CODES ((BC_DEBLOCK_MAX_QP + 1) << 6)
#define BC_EDGE_SIDES 0xf

/* P is the side to the left or above, and Q the other. */
static inline BcEdgeCode
bc_edge_code (int qp, int boundary_strength, BcSide p, BcSide q)
{
  return (BcEdgeCode) (qp << 6 | boundary_strength << 4 | p << 2 | q);
}

typedef enum {
  BC_FILTER_NONE,
  BC_FILTER_LUMA,   /* HEVC's choice of none, weak and strong */
  BC_FILTER_CHROMA, /* HEVC's, which changes one sample */
  BC_FILTER_STRONG, /* HEVC's, unconditionally */
  BC_FILTER_LONG_3, /* VVC's, on a short side */
  BC_FILTER_LONG_7,
} BcFilter;

/* Thresholds are in sample values of the picture's depth. Arrays are P, Q. */
typedef struct {
  uint8_t filter[2];
  int16_t tc[2];
  int16_t beta;
  /* If not 0, there is no filter but the long one, and only where the sides are less rough. */
  int16_t max_roughness;
} BcEdgeFilter;

#define BC_DEBLOCK_OCTAVE 128

/* A logarithm that is exact at powers of two and linear between them, like the bits of a float. */
static inline int
bc_deblock_log (int value)
{
  const int octave = bc_log2 (value);

  return (octave - 1) * BC_DEBLOCK_OCTAVE + (value * BC_DEBLOCK_OCTAVE >> octave);
}

#define BC_SOFT_OFF (-16 * BC_DEBLOCK_OCTAVE)

typedef struct {
  BcEdgeFilter filter[BC_EDGE_CODES];
  /* The logarithm of the activity at which the soft filter's first class begins. */
  int16_t soft_level[BC_EDGE_CODES];
  /* The highest step between flat blocks that the quantiser can explain. */
  int16_t soft_max_step[BC_EDGE_CODES];
} BcEdgeTable;
