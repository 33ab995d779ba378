/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows that will soon be needed, for a kernel to fetch into the cache as it works.
 *
 * A frame does not fit the cache, and fetching it takes as long as all the arithmetic. The
 * processor would do the two in turn: it cannot foresee the jump to a field's next row, and
 * fetches nothing while the filters run. This is only a hint, and changes no result. */
#pragma once

#include "core/base/util.h"

typedef struct {
  const uint8_t *data;
  int bytes;
} BcSpan;

typedef struct {
  BcSpan rows[2];
} BcAhead;

/* Spreads the fetches evenly over the rounds of a kernel's loop. */
typedef struct {
  const uint8_t *next[2];
  ptrdiff_t step[2];
} BcFetcher;

static inline BcFetcher
bc_fetcher (const BcAhead *ahead, int rounds)
{
  rounds = MAX (rounds, 1);
  return (BcFetcher){ { ahead->rows[0].data, ahead->rows[1].data },
    { ahead->rows[0].bytes / rounds, ahead->rows[1].bytes / rounds } };
}

static inline void
bc_fetch (BcFetcher *fetcher)
{
  for (int i = 0; i < 2; i++) {
    __builtin_prefetch (fetcher->next[i], 0, 2);
    fetcher->next[i] += fetcher->step[i];
  }
}
