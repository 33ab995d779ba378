/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a relay's rate among the layers that pass, so that what nothing predicts from goes first.
 *
 * A relay cannot see ahead. So each layer may overdraw the account by as much as its rank allows,
 * and those of lower rank then find it empty. A key frame borrows instead, and its group pays that
 * back evenly. All is counted in seconds of the rate, which may change. */
#pragma once

#include "core/layer/format.h"

/* Starts out zeroed. */
typedef struct {
  double rate; /* bytes a second */
  double credit;
  double loan;
  double instalment; /* the part of the income that pays it back */
  double since_key;  /* 0 before the first */
} BcLayerAllowance;

void bc_layer_allowance_earn (BcLayerAllowance *allowance, double rate, double seconds);

/* The size to which a layer must be cut, which is then paid for; 0 to drop it. */
size_t bc_layer_allowance_take (BcLayerAllowance *allowance, const BcLayer *layer, int planes);

/* For a payload that passes unread. */
void bc_layer_allowance_pay (BcLayerAllowance *allowance, size_t size);
