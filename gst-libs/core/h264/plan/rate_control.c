/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/plan/rate_control.h"

#include <math.h>

/* Frames simulated. */
#define MIN_HORIZON 24
#define MAX_HORIZON 320
/* Below these QPs of P frames nothing is gained that anyone could see. At a constant rate the bits
 * would be filler otherwise, so they may as well be spent. */
#define MIN_QP_VBR 10.0
#define MIN_QP_CBR 4.0
/* How far the base QP may fall from one frame to a B frame, whose detail few others inherit. */
#define MAX_FALL_B 1.0
/* And to the anchor of a run. Further from the QPs that it has seen, the model may be so far out
 * that the run empties the buffer. */
#define MAX_FALL_ANCHOR 6.0
/* Shares of the buffer: what it should hold on average, and what no forecast may dip into. */
#define TARGET_FULLNESS 0.65
#define RESERVE 0.12
/* Between these base QPs, bits go from needed to a luxury, for which this share of a long buffer is
 * not touched: what comes next may need it more. */
#define NEEDED_QP 26.0
#define LUXURY_QP 16.0
#define SAVINGS 0.5
#define SHORT_BUFFER_FRAMES 6
/* Without B frames, what a buffer is kept holding for a cut, up to those frames' bits; and the
 * share of its bits that a frame puts by while it holds less. */
#define READY_FULLNESS 0.8
#define PUT_BY 0.1
/* Frames whose mean stands for those that are not known yet: the last that wait or, if none does,
 * the last that were planned. One alone may be a repeat or a flash. */
#define TYPICAL_FRAMES 4
#define RECENT_FRAMES 8
/* The first frame of a scene says nothing of how well the next will be predicted. */
#define FIRST_CHANGE_SHARE 0.2
/* The most that pending pictures may be forecast to take, as a share of what the buffer holds. */
#define GUESSED_SHARE 0.3
/* Nor is there any guessing after an anchor that is this much finer than its references, where
 * noise may suddenly be coded, or for some pictures after one that was this share of the buffer
 * larger than forecast. */
#define BOLD_QPS 4
#define SURPRISE_SHARE 0.04
#define DOUBTFUL_PICTURES 3

/* What a picture finds. */
typedef struct {
  double fullness, detail_qp;
  double bits_before; /* of the pending pictures that come first */
} Outset;

void
bc_h264_rate_control_init (
    BcH264RateControl *control, const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  *control = (BcH264RateControl){ .settings = settings,
    .fullness = settings->initial_fullness,
    .base_qp = settings->qp,
    .duration = (double) settings->fps_d / settings->fps_n,
    .future = g_new (BcH264Plan, MAX_HORIZON + BC_H264_MAX_RUN) };
  bc_h264_size_model_init (&control->model, settings, sequence);
}

void
bc_h264_rate_control_clear (BcH264RateControl *control)
{
  g_clear_pointer (&control->future, g_free);
}

/* A whole number of groups holds the same number of I frames wherever it starts, which keeps the
 * QP from swaying with them. */
static int
choose_horizon (const BcH264Settings *settings)
{
  const int buffered = (int) CLAMP (
      settings->buffer_size / bc_h264_frame_bits (settings), MIN_HORIZON, MAX_HORIZON / 2.0);

  return settings->key_int_max <= MAX (2 * buffered, 64)
      ? bc_round_up (buffered, settings->key_int_max)
      : 2 * buffered;
}

static void
follow_change (BcH264RateControl *control, const BcH264Plan *plan)
{
  control->age = plan->source->is_cut ? 0 : MIN (control->age + 1, RECENT_FRAMES);

  const float share = 1.0F / (float) MAX (control->age, 1);

  for (int i = 0; i < BC_H264_CURVE_POINTS; i++)
    control->change.at[i] += share * (plan->change.at[i] - control->change.at[i]);
}

static BcH264Source
typical_source (const BcH264RateControl *control, const BcH264Outlook *outlook)
{
  const BcH264Plan *plan = &outlook->plans[outlook->n_plans - 1];
  const int n_waiting = outlook->n_waiting;
  const BcH264Source *last = n_waiting ? outlook->waiting[n_waiting - 1] : plan->source;
  BcH264Source typical = { .as_fields = last->as_fields, .intra = last->intra };
  int count = 0;

  while (
      count < MIN (n_waiting, TYPICAL_FRAMES) && !outlook->waiting[n_waiting - 1 - count]->is_cut)
    count++;
  for (int i = 0; i < count; i++)
    bc_h264_curve_add (
        &typical.inter, &outlook->waiting[n_waiting - 1 - i]->inter, 1 / (float) count);
  if (last->is_cut)
    bc_h264_curve_add (&typical.inter, &last->intra, (float) FIRST_CHANGE_SHARE);
  else if (count == 0)
    typical.inter = control->change;
  return typical;
}

/* Plans on to the horizon, with typical frames beyond those that are known. */
static void
foresee (const BcH264Outlook *outlook, BcH264Source *typical, BcH264Plan *future, int horizon)
{
  BcH264Cursor cursor = outlook->cursor;

  memcpy (future, outlook->plans, outlook->n_plans * sizeof *future);
  for (int done = 0; outlook->n_plans + done < horizon;) {
    BcH264Plan *plans = future + outlook->n_plans + done;
    BcH264Source *run[BC_H264_MAX_RUN];

    for (int i = 0; i < BC_H264_MAX_RUN; i++)
      run[i] = done + i < outlook->n_waiting ? outlook->waiting[done + i] : typical;

    const int length = bc_h264_plan_run (&cursor, run, BC_H264_MAX_RUN, plans);

    bc_h264_heritage_guess (outlook->heritage, plans, length);
    done += length;
  }
}

static double
most_picture_bits (const BcH264Source *source)
{
  return source->max_bytes ? 8.0 * (double) source->max_bytes : INFINITY;
}

static Outset
outset_after (
    const BcH264RateControl *control, Outset outset, const BcH264Pending *picture, double bits)
{
  const BcH264Settings *settings = control->settings;
  const int n_pictures = 1 + picture->plan->source->as_fields;

  outset.fullness = MIN (outset.fullness - bits - picture->extra_bits +
          settings->bitrate * control->duration / n_pictures,
      settings->buffer_size);
  outset.bits_before += bits;
  if (picture->nth == n_pictures - 1)
    outset.detail_qp = bc_h264_detail_after (picture->plan, picture->qp, outset.detail_qp);
  return outset;
}

/* After the pending pictures, if the model is right. */
static Outset
forecast_outset (const BcH264RateControl *control)
{
  Outset outset = { control->fullness, control->detail_qp, 0 };

  for (const BcH264Pending *picture = control->pending;
       picture < control->pending + control->n_pending; picture++) {
    const double bits = bc_h264_size_model_bits (
        &control->model, picture->plan, picture->nth, picture->qp, outset.detail_qp);

    outset = outset_after (control, outset, picture, bits);
  }
  return outset;
}

bool
bc_h264_rate_control_can_guess (const BcH264RateControl *control)
{
  const bool has_buffer = bc_h264_has_buffer (control->settings);

  for (const BcH264Pending *picture = control->pending;
       picture < control->pending + control->n_pending; picture++) {
    /* Nothing is known of a new scene until its first picture is coded. */
    if (picture->plan->source->is_cut ||
        (has_buffer && !picture->plan->is_fresh && picture->qp < control->detail_qp - BOLD_QPS))
      return false;
  }
  return !has_buffer ||
      (control->n_doubtful == 0 &&
          forecast_outset (control).bits_before <= GUESSED_SHARE * control->fullness);
}

/* What the next frame must leave in the buffer. A forecast that only asks for a good end would
 * spend it all now, on the strength of cheaper frames to come. */
static double
least_left (const BcH264RateControl *control, double fullness, double refill)
{
  const double ready =
      MIN (READY_FULLNESS * control->settings->buffer_size, SHORT_BUFFER_FRAMES * refill);

  if (control->model.sequence->bframes > 0 || control->future->is_fresh)
    return -INFINITY;
  return MIN (ready, fullness + PUT_BY * refill);
}

static bool
is_affordable (const BcH264RateControl *control, Outset outset, int horizon, double base_qp)
{
  const BcH264Settings *settings = control->settings;
  const double refill = settings->bitrate * control->duration - control->overhead;
  const double savings = CLAMP ((NEEDED_QP - base_qp) / (NEEDED_QP - LUXURY_QP), 0, 1) * SAVINGS *
      MAX (settings->buffer_size - SHORT_BUFFER_FRAMES * refill, 0);
  const double reserve = MIN (RESERVE * settings->buffer_size + savings,
      MAX (outset.fullness / 2, MIN (savings, outset.fullness - refill)));
  double fullness = outset.fullness, detail_qp = outset.detail_qp;

  for (const BcH264Plan *plan = control->future; plan < control->future + horizon; plan++) {
    const double qp = MAX (base_qp + plan->qp_offset, 0);
    const int n_pictures = 1 + plan->source->as_fields;

    for (int nth = 0; nth < n_pictures; nth++) {
      const double bits = bc_h264_size_model_bits (&control->model, plan, nth, qp, detail_qp);

      if (fullness - bits < reserve ||
          (plan == control->future && bits > (1 - RESERVE) * most_picture_bits (plan->source)))
        return false;
      fullness += refill / n_pictures - bits;
    }
    if (plan == control->future && fullness < least_left (control, outset.fullness, refill))
      return false;
    /* What lies beyond a full buffer cannot be helped by saving now. */
    if (fullness >= settings->buffer_size)
      return true;
    detail_qp = bc_h264_detail_after (plan, qp, detail_qp);
  }
  return fullness >=
      MIN (TARGET_FULLNESS * settings->buffer_size + savings / 2, settings->buffer_size - refill);
}

static double
least_base_qp (const BcH264Settings *settings, const BcH264Heritage *heritage)
{
  if (settings->rate_mode == BC_H264_RATE_CRF)
    return settings->qp;
  return (settings->rate_mode == BC_H264_RATE_CBR ? MIN_QP_CBR : MIN_QP_VBR) -
      bc_h264_heritage_usual_offset (heritage);
}

static double
most_fall (const BcH264RateControl *control, const BcH264Plan *plan)
{
  if (plan->type == BC_H264_SLICE_B)
    return MAX_FALL_B;
  /* The QP of a cut, which the buffer may have forced up, says little of the scene. */
  return plan->span > 1 && control->age > 1 ? MAX_FALL_ANCHOR : INFINITY;
}

void
bc_h264_rate_control_plan (BcH264RateControl *control, const BcH264Outlook *outlook)
{
  const BcH264Plan *plan = &outlook->plans[0];

  if (!bc_h264_has_buffer (control->settings))
    return;

  const int horizon = choose_horizon (control->settings);
  double low = least_base_qp (control->settings, outlook->heritage), high = BC_H264_MINIMAL_QP;

  follow_change (control, plan);

  BcH264Source typical = typical_source (control, outlook);

  control->overhead +=
      (8.0 * (double) plan->source->overhead - control->overhead) / (control->has_started ? 8 : 1);
  if (plan->source->is_cut)
    bc_h264_size_model_doubt (&control->model);
  foresee (outlook, &typical, control->future, horizon);

  const Outset outset = forecast_outset (control);

  if (is_affordable (control, outset, horizon, low))
    high = low;
  while (high - low > 0.1) {
    const double middle = (low + high) / 2;

    *(is_affordable (control, outset, horizon, middle) ? &high : &low) = middle;
  }
  control->base_qp = MAX (high, control->base_qp - most_fall (control, plan));
  control->has_started = true;
}

BcH264Budget
bc_h264_rate_control_budget (
    BcH264RateControl *control, const BcH264Plan *plan, int nth, double extra_bits)
{
  const bool has_buffer = bc_h264_has_buffer (control->settings);
  const double most = most_picture_bits (plan->source), wanted = control->base_qp + plan->qp_offset;
  BcH264Budget budget = { .qp = bc_clip ((int) lrint (wanted), 0,
                              has_buffer ? BC_H264_MINIMAL_QP - 2 : BC_H264_MAX_QP),
    .soft_limit = INFINITY,
    .hard_limit = most - extra_bits };

  if (has_buffer) {
    const Outset outset = forecast_outset (control);

    budget.fraction = bc_clip ((int) lrint (4 * (wanted - budget.qp)), -2, 2);
    budget.expected = bc_h264_size_model_bits (
        &control->model, plan, nth, budget.qp + budget.fraction / 4.0, outset.detail_qp);
    budget.hard_limit = MIN (outset.fullness, most) - extra_bits;
    /* A picture may overshoot, but not take all that those after it were to have. */
    budget.soft_limit =
        MIN (0.9 * budget.hard_limit, budget.expected + (budget.hard_limit - budget.expected) / 2);
  }
  g_assert (control->n_pending < BC_H264_MAX_JOBS);
  control->pending[control->n_pending++] =
      (BcH264Pending){ plan, nth, budget.qp + budget.fraction / 4.0, extra_bits };
  return budget;
}

double
bc_h264_rate_control_limit (const BcH264RateControl *control)
{
  const double most = most_picture_bits (control->pending->plan->source);

  return (bc_h264_has_buffer (control->settings) ? MIN (control->fullness, most) : most) -
      control->pending->extra_bits;
}

void
bc_h264_rate_control_learn (BcH264RateControl *control, double qp, double bits)
{
  const BcH264Pending *picture = control->pending;
  const double forecast = bc_h264_size_model_bits (
      &control->model, picture->plan, picture->nth, qp, control->detail_qp);

  control->n_doubtful =
      !picture->plan->is_fresh && bits - forecast > SURPRISE_SHARE * control->settings->buffer_size
      ? DOUBTFUL_PICTURES
      : MAX (control->n_doubtful - 1, 0);
  /* Beyond the coarsest quantiser, sizes follow other laws. */
  if (qp < BC_H264_MINIMAL_QP - 1)
    bc_h264_size_model_learn (
        &control->model, picture->plan, picture->nth, qp, control->detail_qp, bits);
}

void
bc_h264_rate_control_spend (BcH264RateControl *control, double qp, double bits)
{
  control->pending->qp = qp;

  const Outset outset = outset_after (
      control, (Outset){ control->fullness, control->detail_qp, 0 }, control->pending, bits);

  control->fullness = outset.fullness;
  control->detail_qp = outset.detail_qp;
  memmove (control->pending, control->pending + 1, --control->n_pending * sizeof (BcH264Pending));
}
