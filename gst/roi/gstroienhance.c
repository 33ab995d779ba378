/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-roienhance
 * @title: roienhance
 *
 * Adds the enhancement layer to the pictures of any H.264 decoder. The layer comes in the
 * #GstBcEnhancementMeta that `seiextract` attached before the decoder; a picture without one passes
 * through. `roidec` is the three elements in one.
 *
 * A frame that is predicted from a later one is held until that has come. The stream says how many
 * frames that can be, and they are in the element's latency from its first layer on.
 *
 * The refined blocks are marked in a #GstBcBlockInfoMeta, so that `deblock` leaves them sharp.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=zones.ts ! tsdemux ! h264parse ! seiextract ! avdec_h264 ! \
 *     roienhance ! videoconvert ! autovideosink
 * ]|
 */
#include "gstroienhance.h"

#include "enhance_queue.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/holding.h"
#include "gst/broadcast/glue/stats.h"
#include "gst/broadcast/gstbcenhancementmeta.h"
#include "raw_video.h"

GST_DEBUG_CATEGORY_STATIC (roienhance_debug);
#define GST_CAT_DEFAULT roienhance_debug

/* Stands in while neither the caps nor a buffer has told the duration of a frame. */
#define ASSUMED_FRAME_DURATION (GST_SECOND / 25)

enum { PROP_STATS = 1 };

#define CAPS GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS))

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, CAPS);
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, CAPS);

struct _GstBcRoiEnhance {
  GstVideoFilter parent;

  /* Under the object lock. */
  guint n_threads;
  guint stats_interval;
  GstBcEnhanceStats stats;
  GstClockTime latency;

  GstBcEnhanceQueue queue;
  GstBcStatsTimer stats_timer;
  /* At a variable rate the longest so far, so that the latency settles. */
  GstClockTime frame_duration;
  gboolean downstream_takes_strides;
  gboolean dropped_last; /* the last frame to enter, as late */
  gboolean leaving_is_discont;
  gboolean has_clipped_discont; /* the next frame to leave takes its flag */
  gboolean is_past_segment;
};

G_DEFINE_TYPE (GstBcRoiEnhance, gst_bc_roi_enhance, GST_TYPE_VIDEO_FILTER)
GST_ELEMENT_REGISTER_DEFINE (roienhance, "roienhance", GST_RANK_NONE, GST_TYPE_BC_ROI_ENHANCE);

#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS (gst_bc_roi_enhance_parent_class)

/* Always on a copy: even a writable buffer may be memory that a decoder still predicts from. */
static GstFlowReturn
gst_bc_roi_enhance_transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  gst_bc_zone_frame_copy (out, in, &filter->in_info);
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_bc_roi_enhance_transform (GstBaseTransform *transform, GstBuffer *in, GstBuffer *out)
{
  const GstBcEnhancementMeta *meta = gst_buffer_get_bc_enhancement_meta (in);

  GST_LOG_OBJECT (transform, GST_BC_PTS_FORMAT "%zu bytes of enhancement", GST_BC_PTS_ARGS (in),
      meta && meta->data ? g_bytes_get_size (meta->data) : 0);
  return in == out ? GST_FLOW_OK : PARENT_CLASS->transform (transform, in, out);
}

static gboolean
has_default_layout (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  for (guint i = 0; meta && i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    if (meta->stride[i] != info->stride[i] || meta->offset[i] != info->offset[i])
      return FALSE;
  }
  return gst_buffer_get_size (buffer) == info->size;
}

static GstFlowReturn
gst_bc_roi_enhance_prepare_output_buffer (
    GstBaseTransform *transform, GstBuffer *in, GstBuffer **out)
{
  const GstBcRoiEnhance *self = GST_BC_ROI_ENHANCE (transform);

  /* A frame that must wait behind others is copied too: a decoder may have few buffers. */
  if (!gst_buffer_get_bc_enhancement_meta (in) && self->queue.n_frames == 0 &&
      (self->downstream_takes_strides || has_default_layout (in, &self->parent.in_info))) {
    *out = in;
    return GST_FLOW_OK;
  }
  return PARENT_CLASS->prepare_output_buffer (transform, in, out);
}

static void
update_latency (GstBcRoiEnhance *self, GstBuffer *frame)
{
  if (self->parent.in_info.fps_n == 0 && GST_BUFFER_DURATION_IS_VALID (frame))
    self->frame_duration = MAX (self->frame_duration, GST_BUFFER_DURATION (frame));

  const GstClockTime latency = self->queue.delay * self->frame_duration;

  if (latency == GST_BC_LOCKED_COPY (self, self->latency))
    return;
  GST_DEBUG_OBJECT (self, "holding up to %u frames", self->queue.delay);
  GST_OBJECT_LOCK (self);
  self->latency = latency;
  GST_OBJECT_UNLOCK (self);
  gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

/* Takes a frame, and returns what the segment shows of it. roidec's decoder leaves this to us. */
static GstBuffer *
clip_frame (GstBcRoiEnhance *self, GstBuffer *frame)
{
  const GstSegment *segment = &GST_BASE_TRANSFORM (self)->segment;
  const GstClockTime pts = GST_BUFFER_PTS (frame);
  const gboolean has_duration = GST_BUFFER_DURATION_IS_VALID (frame);
  const GstClockTime end =
      pts + (has_duration ? GST_BUFFER_DURATION (frame) : self->frame_duration);
  guint64 start, stop;

  if (segment->format != GST_FORMAT_TIME || segment->rate < 0 || !GST_CLOCK_TIME_IS_VALID (pts))
    return frame;
  self->is_past_segment = pts >= segment->stop;
  if (!gst_segment_clip (segment, GST_FORMAT_TIME, pts, end, &start, &stop)) {
    self->has_clipped_discont |= GST_BUFFER_IS_DISCONT (frame);
    gst_buffer_unref (frame);
    return NULL;
  }
  if (start == pts && stop == end && !self->has_clipped_discont)
    return frame;
  frame = gst_buffer_make_writable (frame);
  GST_BUFFER_PTS (frame) = start;
  if (has_duration)
    GST_BUFFER_DURATION (frame) = stop - start;
  if (self->has_clipped_discont)
    GST_BUFFER_FLAG_SET (frame, GST_BUFFER_FLAG_DISCONT);
  self->has_clipped_discont = FALSE;
  return frame;
}

/* Sends on any events before it. */
static GstBuffer *
next_frame (GstBcRoiEnhance *self, gboolean draining)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  GstBuffer *frame = NULL;
  GstMiniObject *item;

  while (!frame && (item = gst_bc_enhance_queue_pop (&self->queue, draining))) {
    if (GST_IS_EVENT (item))
      PARENT_CLASS->sink_event (transform, GST_EVENT (item));
    else
      frame = clip_frame (self, GST_BUFFER (item));
  }
  if (frame) {
    self->leaving_is_discont = GST_BUFFER_IS_DISCONT (frame);
    GST_OBJECT_LOCK (self);
    self->stats = self->queue.stats;
    GST_OBJECT_UNLOCK (self);
    gst_bc_stats_tick (&self->stats_timer, GST_ELEMENT (self),
        GST_BC_LOCKED_COPY (self, self->stats_interval),
        gst_bc_running_time (&transform->segment, frame));
  }
  return frame;
}

/* A failed push does not stop the loop: no frame may stay behind the event that follows. */
static GstFlowReturn
drain (GstBcRoiEnhance *self)
{
  GstFlowReturn result = GST_FLOW_OK;
  GstBuffer *frame;

  while ((frame = next_frame (self, TRUE))) {
    const GstFlowReturn flow = gst_pad_push (GST_BASE_TRANSFORM_SRC_PAD (self), frame);

    result = result == GST_FLOW_OK ? flow : result;
  }
  return result;
}

static GstFlowReturn
gst_bc_roi_enhance_submit_input_buffer (
    GstBaseTransform *transform, gboolean is_discont, GstBuffer *buffer)
{
  GstBcRoiEnhance *self = GST_BC_ROI_ENHANCE (transform);

  if (self->dropped_last) {
    buffer = gst_buffer_make_writable (buffer);
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  }

  const GstFlowReturn flow = gst_bc_submit_keeping_captions (transform, is_discont, buffer);

  self->dropped_last = flow == GST_BASE_TRANSFORM_FLOW_DROPPED;
  return flow;
}

static GstFlowReturn
queue_input (GstBcRoiEnhance *self)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  const GstBcEnhancementMeta *meta = gst_buffer_get_bc_enhancement_meta (transform->queued_buf);
  g_autoptr (GBytes) layer = meta && meta->data ? g_bytes_ref (meta->data) : NULL;
  GstBuffer *frame = NULL;
  const GstFlowReturn flow = PARENT_CLASS->generate_output (transform, &frame);

  if (flow != GST_FLOW_OK || !frame) {
    gst_clear_buffer (&frame);
    return flow;
  }
  bc_workers_ensure (&self->queue.workers, (int) GST_BC_LOCKED_COPY (self, self->n_threads));
  gst_bc_enhance_queue_push_frame (&self->queue, frame, layer);
  update_latency (self, frame);
  self->is_past_segment = FALSE;
  return GST_FLOW_OK;
}

/* After each input, the base class calls this until it gets no frame. */
static GstFlowReturn
gst_bc_roi_enhance_generate_output (GstBaseTransform *transform, GstBuffer **output)
{
  GstBcRoiEnhance *self = GST_BC_ROI_ENHANCE (transform);
  const GstFlowReturn flow = transform->queued_buf ? queue_input (self) : GST_FLOW_OK;

  if (flow != GST_FLOW_OK)
    return flow;
  *output = next_frame (self, FALSE);
  return !*output && self->is_past_segment ? GST_FLOW_EOS : GST_FLOW_OK;
}

/* The base class puts the DISCONT flag of a frame that enters on the next one to leave. */
static GstPadProbeReturn
clear_false_discont (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const GstBcRoiEnhance *self = data;

  if (!self->leaving_is_discont && GST_BUFFER_IS_DISCONT (info->data))
    GST_BUFFER_FLAG_UNSET (info->data, GST_BUFFER_FLAG_DISCONT);
  return GST_PAD_PROBE_OK;
}

static gboolean
gst_bc_roi_enhance_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstBcRoiEnhance *self = GST_BC_ROI_ENHANCE (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    gst_bc_enhance_queue_flush (&self->queue, transform->srcpad);
  } else if (gst_bc_event_ends_frames (transform->sinkpad, event)) {
    /* An event has no flow return. */
    if (drain (self) == GST_FLOW_NOT_NEGOTIATED)
      GST_ELEMENT_FLOW_ERROR (self, GST_FLOW_NOT_NEGOTIATED);
  } else if (GST_EVENT_IS_SERIALIZED (event) && !g_queue_is_empty (&self->queue.items)) {
    gst_bc_enhance_queue_push_event (&self->queue, event);
    return TRUE;
  }
  return PARENT_CLASS->sink_event (transform, event);
}

static gboolean
gst_bc_roi_enhance_query (GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  if (!PARENT_CLASS->query (transform, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && direction == GST_PAD_SRC)
    gst_bc_query_add_latency (
        query, GST_BC_LOCKED_COPY (transform, GST_BC_ROI_ENHANCE (transform)->latency));
  return TRUE;
}

static gboolean
gst_bc_roi_enhance_transform_meta (
    GstBaseTransform *transform, GstBuffer *out, GstMeta *meta, GstBuffer *in)
{
  return meta->info->api != GST_BC_ENHANCEMENT_META_API_TYPE && gst_bc_meta_survives_filter (meta);
}

static gboolean
gst_bc_roi_enhance_decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  GST_BC_ROI_ENHANCE (transform)->downstream_takes_strides =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  /* A pool with a limit could run dry while frames are held. */
  for (guint i = gst_query_get_n_allocation_pools (query); i-- > 0;) {
    guint max;

    gst_query_parse_nth_allocation_pool (query, i, NULL, NULL, NULL, &max);
    if (max > 0)
      gst_query_remove_nth_allocation_pool (query, i);
  }
  return PARENT_CLASS->decide_allocation (transform, query);
}

static gboolean
gst_bc_roi_enhance_start (GstBaseTransform *transform)
{
  GstBcRoiEnhance *self = GST_BC_ROI_ENHANCE (transform);

  gst_bc_enhance_queue_init (&self->queue, GST_ELEMENT (self), &self->parent.out_info);
  self->stats_timer = (GstBcStatsTimer){ 0 };
  self->dropped_last = self->has_clipped_discont = FALSE;
  GST_OBJECT_LOCK (self);
  self->stats = (GstBcEnhanceStats){ 0 };
  self->latency = 0;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
gst_bc_roi_enhance_stop (GstBaseTransform *transform)
{
  gst_bc_enhance_queue_clear (&GST_BC_ROI_ENHANCE (transform)->queue);
  return TRUE;
}

static gboolean
gst_bc_roi_enhance_set_info (
    GstVideoFilter *filter, GstCaps *incaps, GstVideoInfo *in, GstCaps *outcaps, GstVideoInfo *out)
{
  GST_BC_ROI_ENHANCE (filter)->frame_duration = in->fps_n > 0
      ? gst_util_uint64_scale_int_ceil (GST_SECOND, in->fps_d, in->fps_n)
      : ASSUMED_FRAME_DURATION;
  gst_bc_log_configuration (filter, incaps);
  return TRUE;
}

static GstStructure *
describe_stats (GstBcEnhanceStats stats)
{
  return gst_structure_new ("application/x-roi-decoder-stats", "frames", G_TYPE_UINT64,
      stats.frames, "enhanced-frames", G_TYPE_UINT64, stats.enhanced, "incomplete-frames",
      G_TYPE_UINT64, stats.incomplete, "skipped-layers", G_TYPE_UINT64, stats.skipped,
      "enhancement-bytes", G_TYPE_UINT64, stats.bytes, NULL);
}

static void
gst_bc_roi_enhance_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  if (id == PROP_STATS)
    g_value_take_boxed (
        value, describe_stats (GST_BC_LOCKED_COPY (object, GST_BC_ROI_ENHANCE (object)->stats)));
  else
    gst_bc_get_property (object, id, value, pspec);
}

static void
gst_bc_roi_enhance_class_init (GstBcRoiEnhanceClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->get_property = gst_bc_roi_enhance_get_property;
  gst_bc_class_hold (object_class, GstBcRoiEnhance, n_threads,
      gst_bc_param_spec_n_threads (GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (
      object_class, GstBcRoiEnhance, stats_interval, gst_bc_param_spec_stats_interval ());
  g_object_class_install_property (
      object_class, PROP_STATS, gst_bc_param_spec_stats (GST_BC_ROI_ENHANCE_STATS_BLURB));

  GST_DEBUG_CATEGORY_INIT (roienhance_debug, "roienhance", 0, "Enhancement layer");
  gst_element_class_set_static_metadata (element_class, "Region-of-interest enhancer",
      "Filter/Effect/Video", "Adds the enhancement layer to decoded pictures", GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->start = gst_bc_roi_enhance_start;
  transform_class->stop = gst_bc_roi_enhance_stop;
  transform_class->decide_allocation = gst_bc_roi_enhance_decide_allocation;
  transform_class->prepare_output_buffer = gst_bc_roi_enhance_prepare_output_buffer;
  transform_class->submit_input_buffer = gst_bc_roi_enhance_submit_input_buffer;
  transform_class->generate_output = gst_bc_roi_enhance_generate_output;
  transform_class->sink_event = gst_bc_roi_enhance_sink_event;
  transform_class->query = gst_bc_roi_enhance_query;
  transform_class->transform_meta = gst_bc_roi_enhance_transform_meta;
  transform_class->transform = gst_bc_roi_enhance_transform;
  transform_class->transform_ip = NULL;
  GST_VIDEO_FILTER_CLASS (klass)->set_info = gst_bc_roi_enhance_set_info;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame = gst_bc_roi_enhance_transform_frame;
}

static void
gst_bc_roi_enhance_init (GstBcRoiEnhance *self)
{
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
  gst_pad_add_probe (GST_BASE_TRANSFORM_SRC_PAD (self), GST_PAD_PROBE_TYPE_BUFFER,
      clear_false_discont, self, NULL);
}
