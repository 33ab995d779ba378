/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The queues. A frame passes through
 *
 *     import -> look-ahead -> plan -> flight
 */
#include "core/h264/encoder.h"

#include <string.h>

#include "core/h264/flight.h"
#include "core/h264/plan/lookahead.h"

struct BcH264Encoder {
  BcH264Tools tools;
  BcH264Settings settings;
  BcH264Sequence sequence;
  BcWorkers *workers;

  const BcH264Effort *effort;
  BcH264Importer importer;
  BcH264Lookahead *lookahead;

  int64_t n_pushed;
  GPtrArray *waiting; /* sources with no plan yet, in display order */
  GPtrArray *spare;
  BcH264Cursor cursor; /* at the first of those waiting */
  BcH264Heritage heritage;
  BcH264Plan plans[BC_H264_MAX_RUN]; /* of frames that have not started, in coding order */
  int n_plans;

  BcH264RateControl rate;
  BcH264Flight flight;
};

BcH264Encoder *
bc_h264_encoder_new (const BcH264Settings *settings)
{
  BcH264Encoder *self = bc_alloc (sizeof *self);

  self->settings = *settings;
  self->sequence = bc_h264_sequence (settings);
  bc_h264_tools_init (&self->tools, self->sequence.depth);
  self->workers = bc_workers_new (settings->n_threads);

  self->effort = bc_h264_effort (bc_h264_preset_effort (settings->preset));
  self->importer = (BcH264Importer){ &self->settings, &self->sequence, &self->tools.analysis,
    self->workers, .structure.had_fields = true };
  self->cursor = (BcH264Cursor){ .settings = &self->settings, .sequence = &self->sequence };
  self->lookahead = bc_h264_lookahead_new (&self->sequence);
  self->waiting = g_ptr_array_new ();
  self->spare = g_ptr_array_new_with_free_func ((GDestroyNotify) bc_h264_source_free);
  bc_h264_heritage_init (&self->heritage, &self->settings, &self->sequence);
  bc_h264_rate_control_init (&self->rate, &self->settings, &self->sequence);
  bc_h264_flight_init (&self->flight, &self->tools, &self->rate, &self->sequence, self->workers);
  return self;
}

void
bc_h264_encoder_free (BcH264Encoder *encoder)
{
  for (int i = 0; i < encoder->flight.n_frames; i++)
    g_ptr_array_add (encoder->spare, bc_h264_flight_frame (&encoder->flight, i)->plan.source);
  /* Before the sources, which other threads may still be reading. */
  bc_h264_flight_clear (&encoder->flight);
  for (int i = 0; i < encoder->n_plans; i++)
    g_ptr_array_add (encoder->spare, encoder->plans[i].source);
  g_ptr_array_extend_and_steal (encoder->spare, encoder->waiting);
  g_ptr_array_unref (encoder->spare);
  bc_h264_heritage_clear (&encoder->heritage);
  bc_h264_rate_control_clear (&encoder->rate);
  bc_h264_lookahead_free (encoder->lookahead);
  bc_workers_free (encoder->workers);
  g_aligned_free (encoder);
}

void
bc_h264_encoder_push (BcH264Encoder *encoder, const BcH264Input *input)
{
  BcH264Source *source = encoder->spare->len
      ? g_ptr_array_steal_index (encoder->spare, encoder->spare->len - 1)
      : bc_h264_source_new (&encoder->sequence);

  source->number = encoder->n_pushed++;
  if (input->duration > 0)
    encoder->rate.duration = input->duration;
  bc_h264_source_import (source, &encoder->importer, input);
  g_ptr_array_add (encoder->waiting, source);
  bc_h264_lookahead_analyse (encoder->lookahead, source, input, encoder->workers);
}

void
bc_h264_encoder_set_effort (BcH264Encoder *encoder, int effort)
{
  encoder->effort = bc_h264_effort (effort);
}

void
bc_h264_encoder_set_buffer (
    BcH264Encoder *encoder, double bitrate, double buffer_size, double fullness)
{
  encoder->settings.bitrate = bitrate;
  encoder->settings.buffer_size = buffer_size;
  encoder->rate.fullness = fullness;
}

static void
plan_run (BcH264Encoder *self, bool drain)
{
  BcH264Source *const *waiting = (BcH264Source *const *) self->waiting->pdata;
  const int n_waiting = (int) self->waiting->len;
  const int length = bc_h264_plan_run (&self->cursor, waiting, n_waiting, self->plans);

  if (drain) {
    self->plans->n_heirs =
        MIN (self->plans->n_heirs, bc_h264_count_heirs (&self->cursor, n_waiting - length));
  }
  bc_h264_heritage_apply (&self->heritage, self->plans, length, waiting + length,
      n_waiting - length, self->rate.base_qp);
  self->n_plans = length;
  g_ptr_array_remove_range (self->waiting, 0, length);
}

static void
start_frames (BcH264Encoder *self, bool drain)
{
  while (bc_h264_flight_make_room (&self->flight) && self->n_plans + self->waiting->len > 0) {
    if (self->n_plans == 0)
      plan_run (self, drain);
    /* Behind h264parse, a recording's last sample lasts as long as its last picture, so one that
     * ends in a field would not have the frame rate. */
    if (drain && self->n_plans + self->waiting->len == 1 && self->plans[0].source->as_fields)
      bc_h264_source_weave (self->plans[0].source, &self->sequence);
    bc_h264_rate_control_plan (&self->rate,
        &(BcH264Outlook){ self->plans, self->n_plans, (BcH264Source *const *) self->waiting->pdata,
            (int) self->waiting->len, self->cursor, &self->heritage });
    bc_h264_flight_add (&self->flight, self->plans, self->effort,
        self->rate.base_qp + bc_h264_heritage_usual_offset (&self->heritage));
    memmove (self->plans, self->plans + 1, --self->n_plans * sizeof (BcH264Plan));
  }
}

/* As the SPS crops it. */
static BcPicture
crop (const BcH264Encoder *self, BcPicture picture)
{
  const BcH264Settings *settings = &self->settings;
  const int height = settings->height * self->sequence.chroma_height / 16;

  picture.plane[0].width = settings->width;
  picture.plane[0].height = settings->height;
  for (int i = 1; i < 3; i++) {
    picture.plane[i].width = settings->width / 2;
    picture.plane[i].height = bc_round_up (height, 1 + settings->interlaced);
  }
  return picture;
}

static void
finish_picture (BcH264Encoder *self, const BcH264FlyingFrame *frame, int nth, BcH264Output *output)
{
  const BcH264Job *job = &frame->jobs[nth];
  const double planned_qp = job->budget.qp + job->budget.fraction / 4.0;

  output->n_retries += bc_h264_flight_finish (&self->flight, nth);
  output->data[nth] = job->unit->data;
  output->size[nth] = job->unit->len;
  output->coded_qp += MIN (job->qp, BC_H264_MAX_QP) / output->n_units;
  output->qp += CLAMP (frame->usual_qp + job->qp - planned_qp, 0, BC_H264_MAX_QP) / output->n_units;
}

bool
bc_h264_encoder_pull (BcH264Encoder *encoder, bool drain, BcH264Output *output)
{
  const int n_held = encoder->flight.n_frames + encoder->n_plans + (int) encoder->waiting->len;

  if (n_held <= (drain ? 0 : encoder->sequence.delay))
    return false;
  start_frames (encoder, drain);

  const BcH264FlyingFrame *frame = bc_h264_flight_frame (&encoder->flight, 0);
  const BcH264Plan *plan = &frame->plan;

  *output = (BcH264Output){
    .number = plan->source->number,
    .is_idr = plan->type == BC_H264_SLICE_I,
    .is_entry_point = plan->is_entry_point,
    .is_cut = plan->source->is_cut,
    .recovery_frames = plan->type == BC_H264_SLICE_P && plan->is_entry_point
        ? encoder->sequence.wave_frames - 1
        : 0,
    .n_units = frame->n_pictures,
    .reconstruction = crop (encoder, frame->reconstruction),
  };
  finish_picture (encoder, frame, 0, output);
  if (output->n_units == 2) {
    start_frames (encoder, drain);
    finish_picture (encoder, frame, 1, output);
  }
  g_ptr_array_add (encoder->spare, plan->source);
  bc_h264_flight_remove (&encoder->flight);
  return true;
}
