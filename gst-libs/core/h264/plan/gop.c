/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/plan/gop.h"

/* Keeps picture order counts within 32 bits. */
#define MAX_GROUP (1 << 29)
/* Rows of samples above the edge of a refreshed area that still depend on what lies below it,
 * through deblocking as fields (6), interpolation (3) and a search's last steps. */
#define UNSURE_ROWS 12
#define QP_SLACK 6
/* Levels by which the light may change within a run. Only P pictures have explicit weights. */
#define MAX_LIGHT_CHANGE 10.0
/* Nothing inherits from a group's last frames, but the key frame would show as a pulse if they were
 * coded accordingly. So they count as having this many heirs. */
#define LEAST_HEIRS 12
#define LEAST_HEIRS_WITH_B 3

/* The frames from this one to the next key frame that is due. */
static int
frames_to_key (const BcH264Settings *settings, int position, int64_t number)
{
  const int period = MIN (settings->key_int_max, MAX_GROUP);

  if (settings->intra_refresh)
    return MAX_GROUP - position;
  return settings->scene_cut ? period - position : (int) ((period - number % period) % period);
}

/* The last picture of a stream may stay on the screen. B frames are heirs enough for it. */
int
bc_h264_count_heirs (const BcH264Cursor *cursor, int frames_left)
{
  const bool has_b = cursor->sequence->bframes > 0;
  const int least =
      MIN (has_b ? LEAST_HEIRS_WITH_B : LEAST_HEIRS, cursor->settings->key_int_max / 4);
  const int to_key = frames_to_key (cursor->settings, cursor->position, cursor->number);

  return MIN (MAX (to_key, least), MAX (frames_left, has_b ? 0 : least));
}

static bool
starts_group (const BcH264Cursor *cursor, const BcH264Source *source, int ahead)
{
  const BcH264Settings *settings = cursor->settings;
  const int position = cursor->position + ahead;
  /* A cut nearer than half a second becomes a P frame, which costs about the same. */
  const int least = MIN (settings->key_int_max / 4, settings->fps_n / (2 * settings->fps_d));

  return position == 0 || source->force_idr ||
      frames_to_key (settings, position, cursor->number + ahead) <= 0 ||
      (source->is_cut && settings->scene_cut && !settings->intra_refresh && position >= least);
}

/* frames[0] is at position `first`. */
static BcH264Plan
plan_frame (BcH264Source *const *frames, int first, int past, int position, int future)
{
  BcH264Plan plan = { .source = frames[position - first],
    .type = future > position ? BC_H264_SLICE_B : BC_H264_SLICE_P,
    .position = position,
    .past = past,
    .span = future - past,
    .is_predictor = future == position || future - past > 2 };

  for (int i = past + 1; i <= future; i++)
    bc_h264_curve_add (&plan.change, &frames[i - first]->inter, 1.0F / (float) plan.span);
  return plan;
}

/* Plans the frames strictly between two positions. */
static BcH264Plan *
plan_between (
    BcH264Plan *plans, BcH264Source *const *frames, int first, int past, int future, int depth)
{
  if (future - past < 2)
    return plans;

  const int middle = (past + future) / 2;

  *plans = plan_frame (frames, first, past, middle, future);
  plans->depth = depth;
  plans = plan_between (plans + 1, frames, first, past, middle, depth + 1);
  return plan_between (plans, frames, first, middle, future, depth + 1);
}

/* Each band starts with the last row of the one before, whose lower edge was deblocked against rows
 * that a late receiver does not have. */
static void
plan_refresh (const BcH264Cursor *cursor, BcH264Plan *plan)
{
  const BcH264Sequence *sequence = cursor->sequence;
  const int period = cursor->settings->key_int_max, step = plan->position % period;
  const int n_rows = sequence->frame_mb_height >> sequence->has_fields;

  plan->n_heirs = period / 2;
  if (plan->position < period || step >= sequence->wave_frames)
    return;
  plan->is_entry_point = step == 0;
  plan->n_clean = step * n_rows / sequence->wave_frames;
  plan->refresh_start = MAX (plan->n_clean - 1, 0);
  plan->refresh_end = (step + 1) * n_rows / sequence->wave_frames;
}

/* A cut is a run of its own, so that no B frame has a side that is of no use to it. */
static int
run_length (const BcH264Cursor *cursor, BcH264Source *const *waiting, int n_waiting)
{
  const int longest = waiting[0]->is_cut ? 1 : MIN (n_waiting, cursor->sequence->bframes + 1);
  double light_change = waiting[0]->light_change;
  int length = 1;

  for (; length < longest && waiting[length - 1]->role != BC_H264_ROLE_ANCHOR; length++) {
    light_change += waiting[length]->light_change;

    if (light_change > MAX_LIGHT_CHANGE || waiting[length]->is_cut ||
        starts_group (cursor, waiting[length], length))
      break;
  }
  return length;
}

int
bc_h264_plan_run (BcH264Cursor *cursor, BcH264Source *const *waiting, int n_waiting,
    BcH264Plan plans[BC_H264_MAX_RUN])
{
  const bool is_key = starts_group (cursor, waiting[0], 0);
  const int length = is_key ? 1 : run_length (cursor, waiting, n_waiting);
  const int first = is_key ? 0 : cursor->position, anchor = first + length - 1;

  cursor->position = anchor + 1;
  cursor->number += length;
  plans[0] = plan_frame (waiting, first, first - 1, anchor, anchor);
  plans[0].is_fresh = is_key || waiting[0]->is_cut;
  plans[0].n_heirs = bc_h264_count_heirs (cursor, INT_MAX);
  if (is_key) {
    plans[0].type = BC_H264_SLICE_I;
    plans[0].is_entry_point = true;
  }
  if (cursor->settings->intra_refresh)
    plan_refresh (cursor, plans);
  plan_between (plans + 1, waiting, first, first - 1, anchor, 1);
  return length;
}

int
bc_h264_plan_describe (const BcH264Plan *plan, const BcH264Settings *settings,
    const BcH264Sequence *sequence, const BcH264Effort *effort, BcH264Picture pictures[2])
{
  const BcH264Source *source = plan->source;
  const int n_pictures = 1 + source->as_fields, mb_height = sequence->frame_mb_height / n_pictures;
  const int band_rows = (1 + sequence->has_fields) / n_pictures;

  for (int nth = 0; nth < n_pictures; nth++) {
    pictures[nth] = (BcH264Picture){
      .type = bc_h264_plan_slice_type (plan, nth),
      .parity = bc_h264_source_parity (source, nth),
      .is_second_field = nth,
      .mb_width = sequence->mb_width,
      .mb_height = mb_height,
      .n_slices = bc_clip (settings->n_slices, 1, mb_height),
      /* With frame threads, libavcodec reports a second field that starts at the frame's second row
       * as corrupt, unless a slice ended just there in the frame pictures before. */
      .parts_first_row =
          sequence->has_fields && !source->as_fields && source->scan != BC_SCAN_BOTTOM_FIRST,
      .depth = sequence->depth,
      .chroma_height = sequence->chroma_height,
      .has_8x8 = sequence->has_8x8,
      .refresh_start = band_rows * plan->refresh_start,
      .refresh_end = band_rows * plan->refresh_end,
      .clean_height = 16 * band_rows * plan->n_clean - UNSURE_ROWS,
      .is_idr = plan->type == BC_H264_SLICE_I && nth == 0,
      .is_entry_point = plan->is_entry_point && nth == 0,
      .is_predictor = plan->is_predictor,
      .poc = 2 * plan->position + nth,
      .bottom_delay = (source->scan == BC_SCAN_TOP_FIRST) - (source->scan == BC_SCAN_BOTTOM_FIRST),
      .mv_range_y = sequence->mv_range_y / n_pictures,
      .tiles = source->tiles + bc_h264_tile_bytes (sequence) * nth * sequence->mb_width * mb_height,
      .qp_offsets = source->has_qp_offsets ? source->qp_offsets : NULL,
      .difficulty = source->difficulty,
      .velocity = source->velocity,
      .travel = source->travel,
      .qp_slack = settings->aq_strength > 0 ? QP_SLACK : 0,
      .effort = effort,
    };
  }
  return n_pictures;
}
