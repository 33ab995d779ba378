/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstframequeue.h"

#include "gst/broadcast/glue/ancillary.h"
#include "gst/broadcast/glue/drops.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/holding.h"

/* Stands in while neither the caps nor a buffer has told the duration of a frame. */
#define ASSUMED_FRAME_DURATION (GST_SECOND / 25)

#define gst_bc_frame_queue_parent_class parent_class
G_DEFINE_ABSTRACT_TYPE (GstBcFrameQueue, gst_bc_frame_queue, GST_TYPE_VIDEO_FILTER)

/* Has the pipeline ask again if its last answer no longer holds. */
static void
announce_latency (GstBcFrameQueue *self)
{
  gboolean stale;

  GST_OBJECT_LOCK (self);
  stale = GST_CLOCK_TIME_IS_VALID (self->reported_latency) &&
      self->reported_latency != self->delay * self->frame_duration;
  if (stale)
    self->reported_latency = self->delay * self->frame_duration;
  GST_OBJECT_UNLOCK (self);
  if (stale)
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

void
gst_bc_frame_queue_set_delay (GstBcFrameQueue *queue, guint frames)
{
  GST_OBJECT_LOCK (queue);
  queue->delay = frames;
  GST_OBJECT_UNLOCK (queue);
  announce_latency (queue);
}

/* At a variable rate the longest frame so far counts, so that the latency settles. */
static void
set_frame_duration (GstBcFrameQueue *self, GstClockTime duration, gboolean only_longer)
{
  GST_OBJECT_LOCK (self);
  self->frame_duration = only_longer ? MAX (self->frame_duration, duration) : duration;
  GST_OBJECT_UNLOCK (self);
  announce_latency (self);
}

/* Drops all that is held. Sticky events outlive a flush, so they wait on the pad. */
static void
discard (GstBcFrameQueue *self, gboolean keep_sticky)
{
  GstMiniObject *item;

  while ((item = g_queue_pop_head (&self->held))) {
    if (keep_sticky && GST_IS_EVENT (item) && GST_EVENT_IS_STICKY (item))
      gst_pad_store_sticky_event (GST_BASE_TRANSFORM_SRC_PAD (self), GST_EVENT (item));
    gst_mini_object_unref (item);
  }
  self->n_held_frames = 0;
  GST_BC_FRAME_QUEUE_GET_CLASS (self)->reset (self, FALSE);
}

static void
restart (GstBcFrameQueue *self)
{
  const GstBcFrameQueueClass *klass = GST_BC_FRAME_QUEUE_GET_CLASS (self);

  self->expected_time = GST_CLOCK_TIME_NONE;
  gst_bc_keep_up_reset (
      &self->keep_up, GST_ELEMENT (self), GST_BASE_TRANSFORM_SINK_PAD (self), BC_MCTF_TOP_EFFORT);
  if (klass->restart)
    klass->restart (self);
}

static void
forget_drops (GstBcFrameQueue *self)
{
  self->dropped_late_frame = FALSE;
  gst_clear_buffer (&self->late_captions);
  gst_clear_buffer (&self->left_out_captions);
}

void
gst_bc_frame_queue_limit_effort (GstBcFrameQueue *queue, BcMctfSettings *settings)
{
  bc_mctf_limit_effort (settings, queue->keep_up.governor.effort);
}

static gboolean
map_frame (GstBcFrameQueue *self, GstVideoFrame *frame, GstBuffer *buffer, GstMapFlags access)
{
  const GstVideoFilter *filter = GST_VIDEO_FILTER (self);
  const GstVideoInfo *info = access == GST_MAP_READ ? &filter->in_info : &filter->out_info;

  if (gst_video_frame_map (
          frame, info, buffer, access | (GstMapFlags) GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    gst_bc_frame_cut (frame, info);
    return TRUE;
  }
  GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("A video buffer does not fit its caps."),
      ("Cannot map a buffer of %" G_GSIZE_FORMAT " bytes", gst_buffer_get_size (buffer)));
  return FALSE;
}

static GstFlowReturn
render_frame (GstBcFrameQueue *self, GstBuffer *metadata, GstBuffer **buffer)
{
  GstFlowReturn flow;
  GstVideoFrame frame;
  BcPicture picture;

  gst_bc_keep_up_pause (&self->keep_up); /* A pool may wait for downstream. */
  flow = GST_BASE_TRANSFORM_CLASS (parent_class)
             ->prepare_output_buffer (GST_BASE_TRANSFORM (self), metadata, buffer);
  gst_bc_keep_up_resume (&self->keep_up);
  if (flow != GST_FLOW_OK)
    return flow;
  if (!map_frame (self, &frame, *buffer, GST_MAP_WRITE)) {
    gst_clear_buffer (buffer);
    return GST_FLOW_ERROR;
  }
  picture = gst_bc_frame_prepare (&frame, &self->planar_out);
  GST_BC_FRAME_QUEUE_GET_CLASS (self)->render (self, &picture, *buffer);
  gst_bc_frame_commit (&frame, &picture);
  gst_video_frame_unmap (&frame);
  return GST_FLOW_OK;
}

static gboolean
drop_stale_meta (GstBuffer *buffer, GstMeta **meta, gpointer data)
{
  const GstMetaInfo *info = (*meta)->info;

  if (info->api != GST_VIDEO_META_API_TYPE && !GST_META_FLAG_IS_SET (*meta, GST_META_FLAG_LOCKED) &&
      !(info->transform_func && gst_bc_meta_survives_filter (*meta)))
    *meta = NULL;
  return TRUE;
}

/* The input leaves with the metas that a copy would have. */
static GstFlowReturn
pass_frame (GstBcFrameQueue *self, GstBuffer *input, GstBuffer **buffer)
{
  GstVideoFrame frame;
  BcPicture picture;

  gst_buffer_foreach_meta (input, drop_stale_meta, NULL);
  if (!map_frame (self, &frame, input, GST_MAP_READ))
    return GST_FLOW_ERROR;
  picture = gst_bc_frame_read (&frame, &self->planar_in);
  GST_BC_FRAME_QUEUE_GET_CLASS (self)->render (self, &picture, input);
  gst_video_frame_unmap (&frame);
  *buffer = gst_buffer_ref (input);
  return GST_FLOW_OK;
}

static GstFlowReturn
push_frame (GstBcFrameQueue *self, GstBuffer *buffer)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  GstFlowReturn flow;

  if (GST_BUFFER_PTS_IS_VALID (buffer) && transform->segment.format == GST_FORMAT_TIME)
    transform->segment.position = GST_BUFFER_PTS (buffer);
  gst_bc_keep_up_pause (&self->keep_up);
  flow = gst_pad_push (transform->srcpad, buffer);
  gst_bc_keep_up_resume (&self->keep_up);
  return flow;
}

/* Frames and events are pushed from here, not returned to GstBaseTransform: it would put the
 * DISCONT flag of the frame that enters on the frame that leaves. A failed push does not stop
 * the loop, since the subclass needs the room. */
static GstFlowReturn
send_ready (GstBcFrameQueue *self, gboolean draining)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  GstFlowReturn result = GST_FLOW_OK;

  while (!g_queue_is_empty (&self->held)) {
    GstBuffer *metadata, *buffer = NULL;
    GstFlowReturn flow = GST_FLOW_OK;
    GstBcOldest oldest;

    if (GST_IS_EVENT (g_queue_peek_head (&self->held))) {
      gst_bc_keep_up_pause (&self->keep_up);
      GST_BASE_TRANSFORM_CLASS (parent_class)
          ->sink_event (transform, g_queue_pop_head (&self->held));
      gst_bc_keep_up_resume (&self->keep_up);
      continue;
    }
    oldest = GST_BC_FRAME_QUEUE_GET_CLASS (self)->decide (self, draining);
    if (oldest == GST_BC_OLDEST_WAITS)
      break;
    metadata = g_queue_pop_head (&self->held);
    if (oldest == GST_BC_OLDEST_READY)
      flow = render_frame (self, metadata, &buffer);
    else if (oldest == GST_BC_OLDEST_UNCHANGED)
      flow = pass_frame (self, metadata, &buffer);
    else
      gst_bc_captions_keep (&self->left_out_captions, metadata);
    self->n_held_frames--;
    gst_buffer_unref (metadata);
    if (flow != GST_FLOW_OK) {
      discard (self, TRUE);
      return flow;
    }
    if (buffer)
      flow = push_frame (self, buffer);
    if (result == GST_FLOW_OK)
      result = flow;
  }
  return result;
}

GstFlowReturn
gst_bc_frame_queue_drain (GstBcFrameQueue *queue)
{
  GstFlowReturn flow;

  GST_CAT_DEBUG_OBJECT (
      gst_bc_log_category (queue), queue, "draining %u frames", queue->n_held_frames);
  flow = send_ready (queue, TRUE);
  GST_BC_FRAME_QUEUE_GET_CLASS (queue)->reset (queue, FALSE);
  return flow;
}

/* A capture card has few buffers, and may also wrap them without a pool. */
static gboolean
is_plentiful (GstBuffer *buffer)
{
  g_autoptr (GstStructure) config = buffer->pool ? gst_buffer_pool_get_config (buffer->pool) : NULL;
  guint most;

  return config && gst_buffer_pool_config_get_params (config, NULL, NULL, NULL, &most) &&
      most == 0 && gst_buffer_n_memory (buffer) == 1 &&
      gst_memory_is_type (gst_buffer_peek_memory (buffer, 0), GST_ALLOCATOR_SYSMEM);
}

/* Downstream may not read a GstVideoMeta. */
static gboolean
has_plain_layout (const GstVideoFrame *frame, const GstVideoInfo *info)
{
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    if (frame->info.stride[i] != info->stride[i] || frame->info.offset[i] != info->offset[i])
      return FALSE;
  }
  return TRUE;
}

static gboolean
may_keep (GstBcFrameQueue *self, const GstVideoFrame *frame)
{
  return GST_BC_FRAME_QUEUE_GET_CLASS (self)->passes_frames && !self->dropped_late_frame &&
      gst_buffer_is_writable (frame->buffer) && is_plentiful (frame->buffer) &&
      has_plain_layout (frame, &GST_VIDEO_FILTER (self)->out_info);
}

static GstBuffer *
take_metadata (GstBcFrameQueue *self, GstBuffer *buffer)
{
  GstBuffer *metadata = gst_buffer_new ();

  gst_bc_captions_hand_on (&self->late_captions, metadata);
  gst_bc_buffer_copy_metadata (metadata, buffer);
  if (self->dropped_late_frame)
    GST_BUFFER_FLAG_SET (metadata, GST_BUFFER_FLAG_DISCONT);
  self->dropped_late_frame = FALSE;
  return metadata;
}

static GstFlowReturn
hold_frame (GstBcFrameQueue *self, GstBuffer *buffer)
{
  const GstVideoInfo *info = &GST_VIDEO_FILTER (self)->in_info;
  GstVideoFrame frame;
  BcPicture picture;
  guint n_threads;

  n_threads = GST_BC_LOCKED_COPY (self, self->n_threads);
  bc_workers_ensure (&self->workers, (int) n_threads);
  if (info->fps_n == 0 && GST_BUFFER_DURATION_IS_VALID (buffer))
    set_frame_duration (self, GST_BUFFER_DURATION (buffer), TRUE);

  if (!map_frame (self, &frame, buffer, GST_MAP_READ))
    return GST_FLOW_ERROR;
  picture = gst_bc_frame_read (&frame, &self->planar_in);
  self->keeps_input = may_keep (self, &frame);
  GST_BC_FRAME_QUEUE_GET_CLASS (self)->store (
      self, &picture, gst_bc_buffer_scan (buffer, info), buffer);
  gst_video_frame_unmap (&frame);

  g_queue_push_tail (
      &self->held, self->keeps_input ? gst_buffer_ref (buffer) : take_metadata (self, buffer));
  self->n_held_frames++;
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_bc_frame_queue_submit_input_buffer (
    GstBaseTransform *transform, gboolean is_discont, GstBuffer *buffer)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);
  GstFlowReturn flow;

  gst_bc_sync_values (transform, buffer);
  flow = GST_BASE_TRANSFORM_CLASS (parent_class)
             ->submit_input_buffer (transform, is_discont, gst_buffer_ref (buffer));
  if (flow == GST_BASE_TRANSFORM_FLOW_DROPPED) {
    self->dropped_late_frame = TRUE;
    gst_bc_captions_keep (&self->late_captions, buffer);
  }
  gst_buffer_unref (buffer);
  return flow;
}

static void
begin_timing (GstBcFrameQueue *self, GstBuffer *buffer)
{
  gst_bc_keep_up_begin_frame (&self->keep_up, GST_BC_LOCKED_COPY (self, self->keep_up_mode),
      gst_bc_running_time (&GST_BASE_TRANSFORM (self)->segment, buffer),
      GST_BUFFER_DURATION_IS_VALID (buffer) ? GST_BUFFER_DURATION (buffer)
                                            : GST_BC_LOCKED_COPY (self, self->frame_duration));
}

static void
end_timing (GstBcFrameQueue *self)
{
  const int effort = gst_bc_keep_up_end_frame (&self->keep_up);

  GST_OBJECT_LOCK (self);
  self->can_do_less = self->keep_up.is_active && effort > 0;
  GST_OBJECT_UNLOCK (self);
}

static gboolean
ends_history (GstBcFrameQueue *self, GstBuffer *buffer)
{
  if (GST_BC_FRAME_QUEUE_GET_CLASS (self)->slides)
    return gst_bc_buffer_is_splice (buffer, &self->expected_time);
  return GST_BUFFER_IS_DISCONT (buffer) || self->dropped_late_frame;
}

static GstFlowReturn
gst_bc_frame_queue_generate_output (GstBaseTransform *transform, GstBuffer **output)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);
  const GstBcFrameQueueClass *klass = GST_BC_FRAME_QUEUE_GET_CLASS (self);
  GstBuffer *buffer = g_steal_pointer (&transform->queued_buf);
  GstFlowReturn flow = GST_FLOW_OK;

  if (!buffer)
    return GST_FLOW_OK;
  begin_timing (self, buffer);
  if (ends_history (self, buffer))
    flow = gst_bc_frame_queue_drain (self);
  if (flow == GST_FLOW_OK && klass->prepare)
    flow = klass->prepare (self, buffer);
  if (flow == GST_FLOW_OK)
    flow = hold_frame (self, buffer);
  gst_buffer_unref (buffer);
  if (flow == GST_FLOW_OK)
    flow = send_ready (self, FALSE);
  end_timing (self);
  return flow;
}

/* While less effort is possible, a late frame is no reason to drop one here. */
static gboolean
gst_bc_frame_queue_src_event (GstBaseTransform *transform, GstEvent *event)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_QOS && GST_BC_LOCKED_COPY (self, self->can_do_less))
    return gst_pad_push_event (transform->sinkpad, event);
  return GST_BASE_TRANSFORM_CLASS (parent_class)->src_event (transform, event);
}

/* An event has no flow return, so a failure while draining for one is posted here. */
static void
drain_for_event (GstBcFrameQueue *self)
{
  const GstFlowReturn flow = gst_bc_frame_queue_drain (self);

  if (flow == GST_FLOW_NOT_NEGOTIATED)
    GST_ELEMENT_FLOW_ERROR (self, flow);
}

static gboolean
gst_bc_frame_queue_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);
  const GstEventType type = GST_EVENT_TYPE (event);

  if (type == GST_EVENT_FLUSH_STOP) {
    forget_drops (self);
    discard (self, TRUE);
    restart (self);
  } else if (gst_bc_event_ends_frames (transform->sinkpad, event)) {
    drain_for_event (self);
    if (type == GST_EVENT_CAPS)
      restart (self);
  } else if (type != GST_EVENT_CAPS && GST_EVENT_IS_SERIALIZED (event) &&
      !g_queue_is_empty (&self->held)) {
    g_queue_push_tail (&self->held, event);
    return TRUE;
  }
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (transform, event);
}

static void
add_latency (GstBcFrameQueue *self, GstQuery *query)
{
  GstClockTime own;

  GST_OBJECT_LOCK (self);
  own = self->reported_latency = self->delay * self->frame_duration;
  GST_OBJECT_UNLOCK (self);
  gst_bc_query_add_latency (query, own);
}

static gboolean
gst_bc_frame_queue_query (GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);

  if (!GST_BASE_TRANSFORM_CLASS (parent_class)->query (transform, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && direction == GST_PAD_SRC)
    add_latency (self, query);
  return TRUE;
}

static gboolean
gst_bc_frame_queue_set_caps (GstBaseTransform *transform, GstCaps *in_caps, GstCaps *out_caps)
{
  const GstVideoInfo *info = &GST_VIDEO_FILTER (transform)->in_info;

  if (!GST_BASE_TRANSFORM_CLASS (parent_class)->set_caps (transform, in_caps, out_caps))
    return FALSE;
  gst_bc_log_configuration (transform, in_caps);
  /* GstVideoFilter takes a class without transform_frame to work in place, and so without a pool.
   */
  gst_base_transform_set_in_place (transform, FALSE);
  set_frame_duration (GST_BC_FRAME_QUEUE (transform),
      info->fps_n > 0 ? gst_util_uint64_scale_int_ceil (GST_SECOND, info->fps_d, info->fps_n)
                      : ASSUMED_FRAME_DURATION,
      FALSE);
  return TRUE;
}

static gboolean
gst_bc_frame_queue_copy_metadata (GstBaseTransform *transform, GstBuffer *input, GstBuffer *output)
{
  gst_bc_captions_hand_on (&GST_BC_FRAME_QUEUE (transform)->left_out_captions, output);
  gst_bc_buffer_copy_metadata (output, input);
  return TRUE;
}

static gboolean
gst_bc_frame_queue_start (GstBaseTransform *transform)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);

  self->keep_up = (GstBcKeepUp){ 0 };
  restart (self);
  return TRUE;
}

static gboolean
gst_bc_frame_queue_stop (GstBaseTransform *transform)
{
  GstBcFrameQueue *self = GST_BC_FRAME_QUEUE (transform);

  discard (self, FALSE);
  GST_BC_FRAME_QUEUE_GET_CLASS (self)->reset (self, TRUE);
  forget_drops (self);
  g_clear_pointer (&self->workers, bc_workers_free);
  bc_picture_store_clear (&self->planar_in);
  bc_picture_store_clear (&self->planar_out);
  GST_OBJECT_LOCK (self);
  self->reported_latency = GST_CLOCK_TIME_NONE;
  self->can_do_less = FALSE;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

void
gst_bc_frame_queue_class_add_pads (
    GstBcFrameQueueClass *klass, const gchar *sink_caps, const gchar *src_caps)
{
  g_autoptr (GstCaps) sink = gst_caps_from_string (sink_caps);
  g_autoptr (GstCaps) src = gst_caps_from_string (src_caps);

  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, sink));
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, src));
}

void
gst_bc_frame_queue_class_slide (GstBcFrameQueueClass *klass)
{
  klass->slides = TRUE;
  gst_bc_class_hold (klass, GstBcFrameQueue, keep_up_mode, gst_bc_param_spec_keep_up ());
}

static void
gst_bc_frame_queue_class_init (GstBcFrameQueueClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_bc_class_hold (object_class, GstBcFrameQueue, n_threads,
      gst_bc_param_spec_n_threads (GST_BC_PARAM_PLAYING_BY_HAND));

  transform_class->set_caps = gst_bc_frame_queue_set_caps;
  transform_class->sink_event = gst_bc_frame_queue_sink_event;
  transform_class->query = gst_bc_frame_queue_query;
  transform_class->submit_input_buffer = gst_bc_frame_queue_submit_input_buffer;
  transform_class->generate_output = gst_bc_frame_queue_generate_output;
  transform_class->copy_metadata = gst_bc_frame_queue_copy_metadata;
  transform_class->src_event = gst_bc_frame_queue_src_event;
  transform_class->start = gst_bc_frame_queue_start;
  transform_class->stop = gst_bc_frame_queue_stop;

  gst_type_mark_as_plugin_api (GST_TYPE_BC_FRAME_QUEUE, 0);
}

static void
gst_bc_frame_queue_init (GstBcFrameQueue *self)
{
  self->keep_up_mode = GST_BC_KEEP_UP_OFF;
  self->frame_duration = ASSUMED_FRAME_DURATION;
  self->reported_latency = GST_CLOCK_TIME_NONE;
}
