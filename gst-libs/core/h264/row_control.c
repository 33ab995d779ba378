/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/row_control.h"

#include <math.h>

/* Even a macroblock that the look-ahead finds flat takes some bits. */
#define BASE_DIFFICULTY 32
/* Until about this share of the picture is coded, the forecast counts for more than the rows. */
#define TRUST 0.03

void
bc_h264_row_control_init (BcH264RowControl *control, const BcH264Sequence *sequence)
{
  *control = (BcH264RowControl){ .shares = g_new0 (double, sequence->mb_height),
    .n_rows = sequence->mb_height,
    .mb_width = sequence->mb_width };
}

void
bc_h264_row_control_clear (BcH264RowControl *control)
{
  g_clear_pointer (&control->shares, g_free);
}

void
bc_h264_row_control_start (BcH264RowControl *control, const BcH264Budget *budget,
    const BcH264Source *source, bool is_intra)
{
  const BcH264Difficulty *difficulty = source->difficulty;
  double total = 0;

  control->budget = *budget;
  control->qp = budget->qp;
  control->qp_sum = 0;
  control->share_left = 1;
  control->expected_so_far = 0;
  if (isinf (budget->hard_limit))
    return;

  for (int y = 0; y < control->n_rows; y++) {
    int sum = 0;

    for (int x = 0; x < control->mb_width; x++, difficulty++)
      sum += BASE_DIFFICULTY +
          (is_intra ? difficulty->intra : MIN (difficulty->intra, difficulty->inter));
    control->shares[y] = sum;
    total += sum;
  }
  for (int y = 0; y < control->n_rows; y++)
    control->shares[y] /= total;
}

void
bc_h264_row_control_report (BcH264RowControl *control, int y, int qp, double bits)
{
  const BcH264Budget *budget = &control->budget;

  control->qp_sum += qp;
  if (isinf (budget->hard_limit))
    return;
  control->share_left -= control->shares[y];
  control->expected_so_far +=
      budget->expected * control->shares[y] * exp2 ((budget->qp - qp) / 6.0);

  const double prior = TRUST * budget->expected;
  const double rest = budget->expected * MAX (control->share_left, 1e-6) * (bits + prior) /
      (control->expected_so_far + prior);
  /* Past the soft limit, what remains up to the hard one is spent sparingly. */
  const double room =
      MAX (budget->soft_limit - bits, (budget->hard_limit - bits) * control->share_left / 2);
  const int needed =
      room > 0 ? budget->qp + (int) ceil (6 * log2 (rest / room)) : BC_H264_MINIMAL_QP;

  g_atomic_int_set (&control->qp,
      bc_clip (MAX (needed, budget->qp), bc_h264_row_control_qp (control) - 1, BC_H264_MINIMAL_QP));
}
