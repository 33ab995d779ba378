/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a rule to the filters that each kind of edge gets. */
#pragma once

#include "core/deblock/edge.h"

/* Below this no rule changes anything; HEVC's beta is 0 there. */
#define BC_DEBLOCK_MIN_QP 16

typedef enum {
  BC_RULE_STANDARD,
  BC_RULE_RAISED,
  BC_RULE_STRONG,
  BC_RULE_LONG,
  BC_RULE_AUTO,
} BcRule;

typedef enum {
  BC_COMPONENT_LUMA,
  BC_COMPONENT_CHROMA_420,
  BC_COMPONENT_CHROMA_422,
} BcComponent;

/* What lies across an edge. The rows of a field are less alike than those of a frame, and more of
 * what they differ by is detail. */
typedef enum {
  BC_ACROSS_FRAME,
  BC_ACROSS_FIELD_ROWS,
  BC_ACROSS_FIELD_MIDDLE, /* the edge of a frame transform, halfway down a field's block */
  BC_ACROSS_KINDS,
} BcAcross;

typedef struct {
  BcRule rule;
  bool per_side;
  BcComponent component;
  int depth;
  BcAcross across;
} BcEdgePolicy;

void bc_edge_table_fill (BcEdgeTable *table, const BcEdgePolicy *policy);
