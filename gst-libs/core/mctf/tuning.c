/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The figures are those that saved the most bits, or gained the most PSNR, on real footage. */
#include "core/mctf/tuning.h"

#include <math.h>

#include "core/mctf/weight.h"

/* The picture's own weight. Chroma has less noise-like detail to lose, and so counts for less. */
#define OWN_WEIGHT 1024
#define OWN_CHROMA_WEIGHT (OWN_WEIGHT / 3)

/* TH2 is lower for fields: much of their residual is aliasing, which the encoder can predict
 * from the other field. It is higher beyond the nearest neighbours, where all residuals are, unless
 * coding noise swamps that. */
#define FIELD_LEVELS 14
#define MARKED_FIELD_LEVELS 9
#define FAR_LEVELS 3
/* It is lower where only a little coding noise is left, most so if every frame was filtered. */
#define POLISH_LEVELS 8
#define POLISH_LEVELS_UNMARKED 20

/* Synthesis would need the source's residuals, but sees the filtered ones. It stops short of the
 * exact inverse, which would mostly amplify rounding and coding noise. */
#define SYNTHESIS_GAIN (-INT16_MAX * 85 / 100)

/* In QP steps by which the codec was finer than the filter was set for. */
#define POLISH_FINER 8
#define UNDO_FINER 14
#define UNDO_RAMP 14

void
bc_mctf_limit_effort (BcMctfSettings *settings, int effort)
{
  if (effort == 2) {
    settings->past = bc_div_up (settings->past, 2);
    settings->future = bc_div_up (settings->future, 2);
  } else if (effort == 1) {
    settings->future = MIN (settings->future, 1);
    settings->past = MIN (settings->past, 1 - settings->future);
  } else if (effort == 0) {
    settings->strength = 0;
  }
}

/* Undoing the filter strengthens coding noise with the texture, so it pays only where the codec
 * was far finer than the filter expected. Smoothing pays once it was about as coarse. */
void
bc_mctf_suit_codec (BcMctfSettings *settings, int coded_qp, int zone_depth, int past, int future)
{
  const int finer = settings->qp - coded_qp;

  if (coded_qp <= BC_MCTF_LOSSLESS_QP)
    return;
  if (coded_qp >= BC_MCTF_CLEAN_QP && finer <= POLISH_FINER) {
    *settings = (BcMctfSettings){ MAX (coded_qp - zone_depth, 0),
      settings->strength > 0 ? BC_MCTF_UNIT_STRENGTH : 0, BC_MCTF_CHOOSE_THRESHOLD, past, future,
      BC_MCTF_POLISH, settings->role };
  } else if (finer > UNDO_FINER && coded_qp < BC_MCTF_CLEAN_QP) {
    settings->strength = bc_div_up (
        settings->strength * MIN (MIN (finer - UNDO_FINER, BC_MCTF_CLEAN_QP - coded_qp), UNDO_RAMP),
        UNDO_RAMP);
  } else {
    settings->past = settings->future = 0;
  }
}

static bool
is_after_decoder (const BcMctfSettings *settings)
{
  return settings->purpose == BC_MCTF_RESTORE || settings->purpose == BC_MCTF_POLISH;
}

static int
residual_threshold (const BcMctfSettings *settings, bool is_field)
{
  const int usual = bc_mctf_residual_threshold (settings->qp);

  if (settings->purpose == BC_MCTF_POLISH)
    return usual - (settings->role == BC_MCTF_UNMARKED ? POLISH_LEVELS_UNMARKED : POLISH_LEVELS) -
        (is_field ? FIELD_LEVELS : 0);
  if (settings->purpose == BC_MCTF_RESTORE)
    return usual + (settings->qp - 30) * 2 / 5 - (is_field ? FIELD_LEVELS : 0);
  if (!is_field)
    return usual;
  return usual - (settings->role == BC_MCTF_UNMARKED ? FIELD_LEVELS : MARKED_FIELD_LEVELS);
}

/* Later pictures count for more, since an encoder predicts them from this one; and it skips the
 * nearest when it uses B pictures. A picture with no past will be a key frame, which pays most to
 * filter. */
static double
unmarked_weight (const BcMctfSettings *settings, int distance)
{
  static const double by_distance[BC_MCTF_MAX_REACH] = { 0.36, 0.42, 0.2, 0.2 };
  double weight = by_distance[abs (distance) - 1];

  if (distance < 0)
    weight *= settings->future == 0 ? 0.45 : 0.62;
  else if (settings->past == 0)
    weight *= 1.15;
  return weight * exp2 ((MAX (settings->qp, 12) - 30) / 12.0);
}

/* Every frame of a run is predicted from its anchors, so an anchor should resemble them all. */
static double
marked_weight (const BcMctfSettings *settings, int distance)
{
  static const double by_distance[BC_MCTF_MAX_REACH] = { 0.5, 0.39, 0.3, 0.24 };
  double weight = by_distance[abs (distance) - 1];

  if (settings->role == BC_MCTF_BETWEEN)
    weight *= 0.7;
  if (distance < 0)
    weight *= settings->past > 2 && settings->future > 0 ? 0.45 : 0.62;
  else if (settings->past == 0)
    weight *= 1.15;
  return weight * exp2 ((MAX (settings->qp, 12) - 30) / 12.0);
}

/* A neighbour counts by the ratio of the quantisers' steps. A B picture inherits the errors of the
 * anchors beside it, so they tell it little. */
static double
restoring_weight (const BcMctfSettings *settings, const BcMctfSettings *other)
{
  return 0.3 * (settings->role == BC_MCTF_ANCHOR ? 1.2 : 1) *
      (other->role == BC_MCTF_ANCHOR ? 0.4 : 1) *
      exp2 (bc_clip (settings->qp - other->qp, -12, 12) / 6.0 + (settings->qp - 30) / 25.0);
}

static double
polishing_weight (const BcMctfSettings *settings, const BcMctfSettings *other)
{
  return (settings->role == BC_MCTF_UNMARKED ? 0.09 : 0.05) *
      exp2 (bc_clip (settings->qp - other->qp, -12, 12) / 6.0);
}

static double
weight_of (const BcMctfSettings *settings, int distance, const BcMctfSettings *other)
{
  if (!is_after_decoder (settings)) {
    return settings->role == BC_MCTF_UNMARKED ? unmarked_weight (settings, distance)
                                              : marked_weight (settings, distance);
  }
  if (settings->qp < BC_MCTF_CLEAN_QP)
    return 0;
  return settings->purpose == BC_MCTF_RESTORE ? restoring_weight (settings, other)
                                              : polishing_weight (settings, other);
}

BcNeighbourTuning
bc_mctf_tune_neighbour (
    const BcMctfSettings *settings, bool is_field, int distance, const BcMctfSettings *other)
{
  const double weight = weight_of (settings, distance, other);
  const bool is_far = abs (distance) > 1 && settings->purpose != BC_MCTF_RESTORE;

  return (BcNeighbourTuning){
    MIN (
        (int) (weight * OWN_WEIGHT * settings->strength / BC_MCTF_UNIT_STRENGTH), BC_MCTF_MAX_GAIN),
    residual_threshold (settings, is_field) + (is_far ? FAR_LEVELS : 0),
  };
}

BcPictureTuning
bc_mctf_tune_picture (const BcMctfSettings *settings, bool is_field)
{
  const double mean_square =
      exp2 ((double) residual_threshold (settings, is_field) / BC_MCTF_LEVELS_PER_OCTAVE);
  const bool inverse = settings->purpose == BC_MCTF_SYNTHESIS;

  return (BcPictureTuning){
    .small_energy = (int) (mean_square / 48 * BC_MCTF_CELLS * BC_MCTF_ENERGY_UNIT),
    .luma = { OWN_WEIGHT, inverse ? SYNTHESIS_GAIN : INT16_MAX, 0 },
    .chroma = { OWN_CHROMA_WEIGHT, inverse ? SYNTHESIS_GAIN / 2 : INT16_MAX,
        (int) (sqrt (mean_square) * BC_MCTF_TILE_LEVEL) },
  };
}
