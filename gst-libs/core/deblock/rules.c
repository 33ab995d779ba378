/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/deblock/rules.h"

#include <math.h>

/* H.265 table 8-12, for 8 bits. Above 53 the index of tc is clipped. */
static const uint8_t tc_table[54] = { 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18,
  20, 22, 24 };

static int
beta_of (int qp)
{
  return qp < BC_DEBLOCK_MIN_QP ? 0 : MAX (qp - 10, 2 * qp - 38);
}

static int
tc_of (int qp, int boundary_strength)
{
  return tc_table[bc_clip (qp + 2 * (boundary_strength - 1), 0, G_N_ELEMENTS (tc_table) - 1)];
}

/* H.265 table 8-10. */
static int
component_qp (int qp, BcComponent component)
{
  static const uint8_t from_30[] = { 29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37 };

  if (component != BC_COMPONENT_CHROMA_420 || qp < 30)
    return qp;
  return qp > 43 ? qp - 6 : from_30[qp - 30];
}

static BcFilter
side_filter (const BcEdgePolicy *policy, int boundary_strength, bool special, BcSide side)
{
  const bool luma = policy->component == BC_COMPONENT_LUMA;

  if (boundary_strength == 0)
    return BC_FILTER_NONE;
  if (special && policy->rule == BC_RULE_STRONG)
    return BC_FILTER_STRONG;
  if (special && (policy->rule == BC_RULE_LONG || policy->rule == BC_RULE_AUTO))
    return side >= (luma ? BC_SIDE_LARGE_16 : BC_SIDE_LARGE_32) ? BC_FILTER_LONG_7
                                                                : BC_FILTER_LONG_3;
  if (policy->rule == BC_RULE_AUTO)
    return BC_FILTER_NONE;
  if (luma)
    return BC_FILTER_LUMA;
  return boundary_strength >= 2 ? BC_FILTER_CHROMA : BC_FILTER_NONE;
}

static BcEdgeFilter
edge_filter (const BcEdgePolicy *policy, int luma_qp, int boundary_strength, const BcSide sides[2])
{
  const int qp = component_qp (luma_qp, policy->component), scale = 1 << (policy->depth - 8);
  BcEdgeFilter edge = { .beta = beta_of (qp) * scale };

  for (int i = 0; i < 2; i++) {
    const bool special =
        sides[i] != BC_SIDE_SMALL || (!policy->per_side && sides[!i] != BC_SIDE_SMALL);
    const int strength = boundary_strength + (special && policy->rule == BC_RULE_RAISED);

    edge.tc[i] = tc_of (qp, strength) * scale;
    if (edge.tc[i] > 0 && luma_qp >= BC_DEBLOCK_MIN_QP)
      edge.filter[i] = side_filter (policy, strength, special, sides[i]);
  }
  if (policy->rule == BC_RULE_AUTO)
    edge.max_roughness = edge.beta / 4;
  return edge;
}

/* The first class of the soft filter begins where a segment's activity is a third of the quantiser
 * step, 2^((qp - 4) / 6). The shifts, in QP, are those that measure best on MPEG-2. */
static int
soft_level (const BcEdgePolicy *policy, int qp, int boundary_strength)
{
  static const int shifts[2][BC_ACROSS_KINDS] = { { 0, -4, -7 }, { -1, -9, -11 } };
  const int a_third = -10, shift = shifts[policy->component != BC_COMPONENT_LUMA][policy->across];

  if (policy->rule != BC_RULE_AUTO || boundary_strength == 0 || qp < BC_DEBLOCK_MIN_QP)
    return BC_SOFT_OFF;
  return (qp + shift - 4 + a_third + 6 * (policy->depth - 8)) * BC_DEBLOCK_OCTAVE / 6;
}

/* A slope that made a higher step would have survived the quantiser, as a coefficient. */
static int
soft_max_step (const BcEdgePolicy *policy, int qp)
{
  return (int) lrint (0.75 * exp2 ((qp - 4) / 6.0 + policy->depth - 8));
}

void
bc_edge_table_fill (BcEdgeTable *table, const BcEdgePolicy *policy)
{
  for (int qp = 0; qp <= BC_DEBLOCK_MAX_QP; qp++) {
    for (int strength = 0; strength <= 2; strength++) {
      for (int both = 0; both <= BC_EDGE_SIDES; both++) {
        const BcSide sides[2] = { both >> 2, both & 3 };
        const BcEdgeCode code = bc_edge_code (qp, strength, sides[0], sides[1]);

        table->filter[code] = edge_filter (policy, qp, strength, sides);
        table->soft_level[code] = soft_level (policy, qp, strength);
        table->soft_max_step[code] = soft_max_step (policy, qp);
      }
    }
  }
}
