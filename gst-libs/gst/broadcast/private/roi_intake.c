/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame's way from the sink pad to the subclass. */
#include <math.h>

#include "gst/broadcast/glue/ancillary.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/holding.h"
#include "gst/broadcast/private/roi_encoder.h"

static GstVideoFieldOrder
field_order (BcScan scan)
{
  if (scan == BC_SCAN_PROGRESSIVE)
    return GST_VIDEO_FIELD_ORDER_UNKNOWN;
  return scan == BC_SCAN_TOP_FIRST ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                   : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
}

/* Without cuts, key frames keep to a grid, whatever others are forced and frames are dropped. */
static gboolean
is_on_grid (const GstBcRoiEncoderPrivate *priv)
{
  const GstBcRoiSequence *sequence = &priv->sequence;

  return !sequence->scene_cut && !sequence->intra_refresh &&
      priv->n_seen % sequence->key_int_max == 0;
}

static gboolean
must_be_key (const GstBcRoiEncoderPrivate *priv, const GstVideoCodecFrame *frame)
{
  return priv->n_taken == 0 || is_on_grid (priv) || GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME (frame);
}

static int
zone_depth (const gint8 *qp_offsets, const GstVideoInfo *info)
{
  const int n = qp_offsets ? bc_div_up (info->width, 16) * bc_div_up (info->height, 16) : 0;
  int least = 0;

  for (int i = 0; i < n; i++)
    least = MIN (least, qp_offsets[i]);
  return -least;
}

/* Fills in all but the samples and the times. */
static gboolean
describe_input (GstBcRoiEncoder *self, GstBcRoiInput *input, const GstBcRoiSettings *settings)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);
  GstBuffer *buffer = input->frame->input_buffer;
  const GstBcMctfMeta *mctf = gst_buffer_get_bc_mctf_meta (buffer);
  GstBcRoiPicture *picture = &input->picture;
  g_autoptr (GError) error = NULL;

  if (!gst_bc_zone_reader_read (
          priv->zones, buffer, &priv->input_state->info, settings->roi_qp_offset, &input->zones))
    return FALSE;
  input->layer = settings->layer;
  input->side = gst_bc_roi_side_gather (buffer, &priv->sequence.info,
      priv->terms.subclass->set_buffer && priv->terms.has_fixed_rate, &priv->cadence);
  gst_bc_roi_side_add_ancillary (
      &input->side, &priv->sequence.info, priv->writer.format, settings->split_captions, &error);
  if (error)
    gst_bc_warn_once (GST_ELEMENT (self), &priv->warned_of_captions, "%s", error->message);

  input->is_on_grid = is_on_grid (priv);
  picture->force_idr = must_be_key (priv, input->frame);
  picture->number = priv->n_taken++;
  picture->field_order = field_order (input->side.scan);
  picture->qp_offsets = input->zones ? input->zones->qp_offsets : NULL;
  input->side.zone_depth = zone_depth (picture->qp_offsets, &priv->sequence.info);
  picture->reconstruct = priv->sequence.reconstruct &&
      (input->layer.background_planes > 0 || (input->zones && input->layer.roi_planes > 0));
  picture->overhead = input->side.overhead =
      gst_bc_roi_writer_overhead (&priv->writer, &input->side, picture, &priv->sequence);
  picture->max_bytes = priv->max_bytes[picture->number == 0];
  picture->effort = (guint8) priv->keep_up.governor.effort;
  picture->role = mctf ? mctf->role : GST_BC_FRAME_ROLE_UNMARKED;
  return TRUE;
}

/* GstVideoEncoder times key unit requests by the output segment, but sets that only when a frame
 * leaves. Until then it would force key frames early, and after that ignore requests. */
void
gst_bc_roi_anticipate_output_segment (
    GstVideoEncoder *encoder, const GstSegment *input, GstClockTime shift)
{
  if (input->format != GST_FORMAT_TIME)
    return;
  encoder->output_segment = *input;
  encoder->output_segment.start += shift;
  if (GST_CLOCK_TIME_IS_VALID (input->stop))
    encoder->output_segment.stop += shift;
}

static double
seconds_of (GstClockTime time)
{
  return GST_CLOCK_TIME_IS_VALID (time) ? (double) time / GST_SECOND : NAN;
}

static void
take_times (GstBcRoiEncoder *self, GstBcRoiInput *input)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);
  GstVideoEncoder *encoder = GST_VIDEO_ENCODER (self);
  const GstVideoCodecFrame *frame = input->frame;
  const gboolean follows_times = priv->terms.subclass->set_buffer != NULL;
  BcTimeline *timeline = &priv->timeline;
  GstBcRoiMoment *shown = &input->shown;

  shown->pts = frame->pts;
  shown->ticks = timeline->is_variable ? 1 : input->side.n_fields;
  shown->tick = bc_timeline_place (timeline, follows_times ? seconds_of (frame->pts) : NAN,
      seconds_of (frame->duration), shown->ticks);
  input->picture.duration =
      (gfloat) (timeline->typical * timeline->tick.units / timeline->tick.scale);
  priv->is_steered |= timeline->is_variable || timeline->typical != timeline->frame_ticks;

  if (input->picture.number == 0) {
    const GstClockTime unshifted =
        MAX (GST_BUFFER_PTS (frame->input_buffer), encoder->input_segment.start);

    gst_bc_roi_anticipate_output_segment (
        encoder, &encoder->input_segment, frame->pts - MIN (frame->pts, unshifted));
    gst_bc_roi_times_begin (&priv->times, *shown, gst_bc_roi_duration (&priv->sequence, 1),
        timeline->frame_ticks, priv->sequence.reorder);
  }
  gst_bc_roi_times_push (&priv->times, *shown);
}

static GstFlowReturn
encode_frame (GstBcRoiEncoder *self, GstVideoCodecFrame *frame, const GstBcRoiSettings *settings)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);
  GstBcRoiInput *input;

  if (priv->kept_captions) {
    frame->input_buffer = gst_buffer_make_writable (frame->input_buffer);
    gst_bc_captions_hand_on (&priv->kept_captions, frame->input_buffer);
  }
  input = gst_bc_roi_input_new (
      frame, &priv->input_state->info, &priv->sequence.info, &priv->padding_pool);
  if (!input) {
    GST_ELEMENT_ERROR (
        self, STREAM, FORMAT, ("A buffer does not hold a frame of its caps."), (NULL));
    gst_video_encoder_finish_frame (GST_VIDEO_ENCODER (self), frame);
    return GST_FLOW_ERROR;
  }
  if (!describe_input (self, input, settings)) {
    gst_video_encoder_finish_frame (GST_VIDEO_ENCODER (self), gst_bc_roi_input_finish (input));
    return GST_FLOW_ERROR;
  }
  input->dropped = g_steal_pointer (&priv->dropped);
  take_times (self, input);
  g_queue_push_tail (&priv->inputs, input);
  gst_bc_roi_steer (self);
  return priv->terms.subclass->encode (self, &input->picture);
}

/* Finishing the frame now would send the events of those before it too early. */
static void
drop_frame (GstBcRoiEncoder *self, GstVideoCodecFrame *frame)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);

  GST_CAT_DEBUG_OBJECT (priv->category, self, GST_BC_PTS_FORMAT "dropped, to keep up",
      GST_BC_PTS_ARGS (frame->input_buffer));
  gst_bc_captions_keep (&priv->kept_captions, frame->input_buffer);
  gst_buffer_unref (frame->input_buffer);
  frame->input_buffer = gst_buffer_new ();
  priv->dropped = g_slist_prepend (priv->dropped, frame);
  GST_OBJECT_LOCK (self);
  priv->stats.dropped_frames++;
  GST_OBJECT_UNLOCK (self);
}

void
gst_bc_roi_finish_dropped (GstBcRoiEncoder *self, GSList **dropped)
{
  g_autoptr (GSList) frames = g_slist_reverse (g_steal_pointer (dropped));

  for (const GSList *link = frames; link; link = link->next)
    gst_video_encoder_finish_frame (GST_VIDEO_ENCODER (self), link->data);
}

/* At a fixed rate this is not the time to the next frame: a queue that leaks would make that
 * longer, and so hide the overload. */
static GstClockTime
time_allowed (const GstBcRoiEncoderPrivate *priv, const GstVideoCodecFrame *frame)
{
  const BcTimeline *timeline = &priv->timeline;
  const GstClockTime nominal = gst_bc_roi_duration (&priv->sequence, 1);

  if (timeline->is_variable && priv->n_taken > 0)
    return (GstClockTime) (timeline->typical * GST_SECOND * timeline->tick.units /
        timeline->tick.scale);
  return GST_BUFFER_FLAG_IS_SET (frame->input_buffer, GST_VIDEO_BUFFER_FLAG_RFF) ? nominal * 3 / 2
                                                                                 : nominal;
}

GstFlowReturn
gst_bc_roi_take_frame (
    GstBcRoiEncoder *self, GstVideoCodecFrame *frame, const GstBcRoiSettings *settings)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);
  const GstClockTime running_time =
      gst_bc_running_time (&GST_VIDEO_ENCODER (self)->input_segment, frame->input_buffer);
  GstFlowReturn flow = GST_FLOW_OK;

  gst_bc_keep_up_begin_frame (&priv->keep_up,
      priv->sequence.n_efforts > 0 ? settings->keep_up : GST_BC_KEEP_UP_OFF, running_time,
      time_allowed (priv, frame));
  if (!must_be_key (priv, frame) && gst_bc_keep_up_must_drop (&priv->keep_up)) {
    drop_frame (self, frame);
  } else {
    flow = encode_frame (self, frame, settings);
    gst_bc_keep_up_end_frame (&priv->keep_up);
  }
  priv->n_seen++;
  GST_OBJECT_LOCK (self);
  gst_bc_roi_stats_time (&priv->stats, &priv->keep_up);
  GST_OBJECT_UNLOCK (self);
  gst_bc_stats_tick (
      &priv->stats_timer, GST_ELEMENT (self), settings->stats_interval, running_time);
  return flow;
}
