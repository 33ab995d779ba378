/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/plan/size_model.h"

#include <math.h>

/* Typical of camera footage. */
#define FIRST_INTRA 3.6
#define FIRST_DETAIL 0.8
#define FIRST_CHANGE 3.0
#define FIRST_SECOND_FIELD 0.7
#define FIRST_B 0.35
#define FIRST_B_GROWTH 1.5
/* A P frame's cost grows with this power of its span. */
#define SPAN_POWER 0.5
/* For each QP by which it is coarser than its reference, it costs this much less than the curve
 * says, since it has less of that reference's error to code. */
#define COARSER_SAVING 0.1

/* Variances of logarithms: of a factor in a new scene, of its drift from one picture to the next,
 * and of a picture's bits if all factors were known. */
#define SCENE_DOUBT 0.3
#define LAYER_DOUBT 0.1
#define DRIFT 0.02
#define LAYER_DRIFT 0.01
#define SCATTER 0.05
/* No factor strays further from where it started. */
#define MAX_RATIO 12.0

#define SLICE_BITS 80
#define INTRA_MB_BITS 3.0
#define SKIP_MB_BITS 0.1

typedef struct {
  double fixed, intra, change, detail;
  int layer; /* the factor of `change` */
} Terms;

static double
first_factor (int i)
{
  const double firsts[] = { FIRST_INTRA, FIRST_DETAIL, FIRST_CHANGE, FIRST_SECOND_FIELD, 1 };

  return i < BC_H264_FACTOR_B ? firsts[i] : FIRST_B * pow (FIRST_B_GROWTH, i - BC_H264_FACTOR_B);
}

void
bc_h264_size_model_init (
    BcH264SizeModel *model, const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  *model = (BcH264SizeModel){ .settings = settings, .sequence = sequence };
  for (int i = 0; i < BC_H264_N_FACTORS; i++)
    model->factors[i] = first_factor (i);
  bc_h264_size_model_doubt (model);
}

void
bc_h264_size_model_doubt (BcH264SizeModel *model)
{
  for (int i = 0; i < BC_H264_N_FACTORS; i++) {
    model->factors[i] = sqrt (model->factors[i] * first_factor (i));
    model->doubts[i] =
        i == BC_H264_FACTOR_INTRA || i == BC_H264_FACTOR_CHANGE ? SCENE_DOUBT : LAYER_DOUBT;
  }
}

/* The share of the picture that its references do not show. */
static double
novelty (const BcH264Plan *plan, double qp)
{
  const double change = bc_h264_curve_at (&plan->change, qp) * sqrt (plan->span);

  return MIN (change / (bc_h264_curve_at (&plan->source->intra, qp) + 1), 1);
}

static Terms
find_terms (
    const BcH264SizeModel *model, const BcH264Plan *plan, int nth, double qp, double detail_qp)
{
  const BcH264Sequence *sequence = model->sequence;
  const double *factors = model->factors, share = plan->source->as_fields ? 0.5 : 1;
  const double n_mbs = share * bc_h264_frame_mbs (sequence);
  const double intra =
      share * factors[BC_H264_FACTOR_INTRA] * bc_h264_curve_at (&plan->source->intra, qp);
  const double fresh = plan->is_fresh ? !nth
                                      : (double) (plan->refresh_end - plan->refresh_start) /
          (sequence->frame_mb_height >> sequence->has_fields);
  Terms terms = { .fixed = SLICE_BITS * MAX (model->settings->n_slices, 1) +
        n_mbs * (SKIP_MB_BITS + fresh * INTRA_MB_BITS),
    .intra = fresh * intra,
    .layer = plan->is_fresh             ? BC_H264_FACTOR_SECOND_FIELD
        : plan->type == BC_H264_SLICE_P ? BC_H264_FACTOR_P
                                        : BC_H264_FACTOR_B + bc_log2 (plan->span) - 1 };

  if (plan->is_fresh) {
    terms.change = nth * factors[terms.layer] * intra;
    return terms;
  }
  terms.change = (1 - fresh) * share * factors[BC_H264_FACTOR_CHANGE] * factors[terms.layer] *
      bc_h264_curve_at (&plan->change, qp) *
      (plan->type == BC_H264_SLICE_P ? pow (plan->span, SPAN_POWER) : 1);
  if (qp > detail_qp && plan->type == BC_H264_SLICE_P)
    terms.change /= 1 + COARSER_SAVING * MIN (qp - detail_qp, 6);
  if (qp < detail_qp)
    terms.detail = (1 - fresh) * (1 - novelty (plan, qp)) * factors[BC_H264_FACTOR_DETAIL] *
        (intra -
            share * factors[BC_H264_FACTOR_INTRA] *
                bc_h264_curve_at (&plan->source->intra, detail_qp));
  return terms;
}

static double
sum_of (const Terms *terms)
{
  return terms->fixed + terms->intra + terms->change + terms->detail;
}

double
bc_h264_size_model_bits (
    const BcH264SizeModel *model, const BcH264Plan *plan, int nth, double qp, double detail_qp)
{
  const Terms terms = find_terms (model, plan, nth, qp, detail_qp);

  return sum_of (&terms);
}

/* A Kalman filter on the logarithms. A factor answers for the surprise as far as it is in doubt and
 * had a part in the forecast, so a picture in which nothing moves teaches nothing about motion. */
void
bc_h264_size_model_learn (BcH264SizeModel *model, const BcH264Plan *plan, int nth, double qp,
    double detail_qp, double bits)
{
  const Terms terms = find_terms (model, plan, nth, qp, detail_qp);
  /* Sizes below a quarter of a bit for each macroblock are mostly chance. */
  const double chance = 0.25 * bc_h264_frame_mbs (model->sequence);
  const double forecast = sum_of (&terms) + chance, surprise = log ((bits + chance) / forecast);
  double parts[BC_H264_N_FACTORS] = { [BC_H264_FACTOR_INTRA] = terms.intra / forecast,
    [BC_H264_FACTOR_DETAIL] = terms.detail / forecast,
    [BC_H264_FACTOR_CHANGE] = plan->is_fresh ? 0 : terms.change / forecast };
  const double explained = (terms.intra + terms.change + terms.detail) / forecast;
  double variance = 0;

  parts[terms.layer] = terms.change / forecast;
  for (int i = 0; i < BC_H264_N_FACTORS; i++) {
    const double drift = i == BC_H264_FACTOR_INTRA && plan->is_fresh ? SCENE_DOUBT
        : i <= BC_H264_FACTOR_CHANGE                                 ? DRIFT
                                                                     : LAYER_DRIFT;

    model->doubts[i] += drift * parts[i];
    variance += parts[i] * parts[i] * model->doubts[i];
  }
  /* The further the forecast is out, the less the parts can be trusted to say who is to blame. */
  variance += SCATTER + (1 - explained) * surprise * surprise;
  for (int i = 0; i < BC_H264_N_FACTORS; i++) {
    const double gain = parts[i] * model->doubts[i] / variance, first = first_factor (i);

    model->factors[i] *= exp (MIN (gain, 1) * surprise);
    model->factors[i] = CLAMP (model->factors[i], first / MAX_RATIO, first * MAX_RATIO);
    model->doubts[i] *= 1 - gain * parts[i];
  }
}

double
bc_h264_detail_after (const BcH264Plan *plan, double qp, double detail_qp)
{
  if (plan->type == BC_H264_SLICE_B)
    return detail_qp;
  if (plan->is_fresh || qp < detail_qp)
    return qp;
  return detail_qp + (qp - detail_qp) * novelty (plan, qp);
}
