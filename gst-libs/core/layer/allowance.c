/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/layer/allowance.h"

#include "core/bitstream/sei.h"

/* Around the layer in the stream: the start code, NAL header, SEI type, last size byte, UUID and
 * trailing bits, and two bytes of emulation prevention for the zeros in its header. */
#define FRAMING_BYTES (4 + 1 + 1 + 1 + BC_SEI_UUID_SIZE + 1 + 2)

/* In seconds of the rate: what small layers may leave to later ones, and a key frame may borrow. */
#define MAX_SAVINGS 0.2
#define MAX_LOAN 0.5
/* A group is taken to be as long as the one before, and the first as long as the encoders' default.
 */
#define USUAL_GROUP 2.0

/* Motion comes last: it is all that a frame needs to inherit what the others have kept. */
static double
motion_overdraft (const BcLayerLinks *links)
{
  return links->kept ? 0.3 : 0.25;
}

static double
planes_overdraft (const BcLayerLinks *links)
{
  static const double by_level[] = { 0.2, 0.1, 0.05 };

  return links->kept ? by_level[MIN (links->level, (int) G_N_ELEMENTS (by_level) - 1)] : 0;
}

/* SEI spends a byte on each 255 of a payload's size. */
static double
price (const BcLayerAllowance *allowance, size_t size)
{
  return size > 0 ? (FRAMING_BYTES + (double) size * 256 / 255) / allowance->rate : 0;
}

static size_t
affordable (const BcLayerAllowance *allowance, double seconds)
{
  return (size_t) MAX (0, (seconds * allowance->rate - FRAMING_BYTES) * 255 / 256);
}

void
bc_layer_allowance_earn (BcLayerAllowance *allowance, double rate, double seconds)
{
  const double repaid = MIN (allowance->loan, allowance->instalment * seconds);

  allowance->rate = rate;
  allowance->loan -= repaid;
  allowance->credit = MIN (allowance->credit, MAX_SAVINGS) + seconds - repaid;
  allowance->since_key += allowance->since_key > 0 ? seconds : 0;
}

static size_t
take_for_key (BcLayerAllowance *allowance, const BcLayer *layer, int planes)
{
  const double group =
      allowance->since_key > 0 ? CLAMP (allowance->since_key, 0.01, USUAL_GROUP) : USUAL_GROUP;
  const double lendable = MAX (MIN (MAX_LOAN, group / 2) - allowance->loan, 0);
  const double own = MAX (allowance->credit + planes_overdraft (&layer->header.links), 0);
  const size_t size = bc_layer_cut_size (layer, planes, affordable (allowance, own + lendable));
  const double borrowed = CLAMP (price (allowance, size) - MAX (allowance->credit, 0), 0, lendable);

  allowance->credit -= price (allowance, size) - borrowed;
  allowance->loan += borrowed;
  allowance->instalment = MIN (allowance->loan / group, 0.5);
  allowance->since_key = G_MINDOUBLE;
  return size;
}

size_t
bc_layer_allowance_take (BcLayerAllowance *allowance, const BcLayer *layer, int planes)
{
  const BcLayerLinks *links = &layer->header.links;

  if (links->kept && links->level == 0 && !bc_layer_is_predicted (links))
    return take_for_key (allowance, layer, planes);

  size_t size = bc_layer_cut_size (
      layer, planes, affordable (allowance, allowance->credit + planes_overdraft (links)));

  if (size == 0 && layer->motion &&
      bc_layer_motion_end (layer) <=
          affordable (allowance, allowance->credit + motion_overdraft (links)))
    size = bc_layer_cut_size (layer, planes, bc_layer_motion_end (layer));
  allowance->credit -= price (allowance, size);
  return size;
}

void
bc_layer_allowance_pay (BcLayerAllowance *allowance, size_t size)
{
  allowance->credit = MAX (allowance->credit - price (allowance, size), MIN (allowance->credit, 0));
}
