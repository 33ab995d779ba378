/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/chroma/exact.h"

#include <stdlib.h>

#define MAX_NUDGES 32
#define UNIT (1 << BC_TAP_BITS)
/* The two taps on either side of the 4:2:0 row. */
#define ABOVE 3
#define BELOW 4

/* How far the down filter's sum is from those that round and clip to y[n]; 0 if it is one. */
static inline int
shortfall (const BcExactWindow *window, int n, int column)
{
  int16_t *const *rows = window->x + 2 * n - ABOVE;
  const int target = window->y[n][column];
  int excess = UNIT / 2 - target * UNIT;

  for (int i = 0; i < BC_DOWN_TAPS; i++)
    excess += window->taps[i] * rows[i][column];
  if ((unsigned) excess < UNIT)
    return 0;
  if (excess < 0)
    return target > 0 ? -excess : 0;
  return target < window->y_peak ? UNIT - 1 - excess : 0;
}

/* Moves one sample by the least that makes up the shortfall, or as far as it can go. */
static inline bool
nudge (const BcExactWindow *window, int n, int column, int tap, int wanted)
{
  int16_t *const *rows = window->x + 2 * n - ABOVE;
  const int before = rows[tap][column];
  int steps = 1;

  if (abs (wanted) > window->taps[tap]) {
    int gain = 0;

    /* At an edge, a mirrored row meets the filter twice. */
    for (int i = 0; i < BC_DOWN_TAPS; i++)
      gain += rows[i] == rows[tap] ? window->taps[i] : 0;
    steps = bc_div_up (abs (wanted), gain);
  }
  rows[tap][column] =
      bc_clip (before + (wanted > 0 ? steps : -steps), window->x_range.low, window->x_range.high);
  return rows[tap][column] != before;
}

/* A middle tap outweighs all others that meet the same row, so each nudge upsets its neighbours
 * by less than it mends, and going back over them converges (Gauss-Seidel). */
void
bc_exact_mend (const BcExactWindow *window, int n, int column)
{
  const int nearest = window->taps[ABOVE] >= window->taps[BELOW] ? ABOVE : BELOW;
  const int first = MAX (n - BC_EXACT_REACH, 0);

  for (int row = n, nudges = 0; row <= n && nudges < MAX_NUDGES;) {
    const int wanted = shortfall (window, row, column);

    if (wanted != 0 &&
        (nudge (window, row, column, nearest, wanted) ||
            nudge (window, row, column, ABOVE + BELOW - nearest, wanted))) {
      nudges++;
      row = MAX (row - 2, first);
    } else {
      row++;
    }
  }
}
