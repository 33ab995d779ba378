/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-roikey
 * @title: roikey
 *
 * Takes zones of interest from a second stream's luma or alpha, such as a graphics key. The video
 * on the `sink` pad leaves unchanged, with a #GstBcMaskMeta and bounding boxes from the frame on
 * the `key` pad that is showing at its running time. The key may have any size and frame rate. If
 * it ends, or is late in a live pipeline, the last one is held.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc ! roikey name=k ! roioverlay ! videoconvert ! autovideosink \
 *     videotestsrc pattern=ball ! k.key
 * ]|
 */
#include "gstroikey.h"

#include <math.h>

#include "core/zones/key.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "key_frame.h"
#include "mask_output.h"
#include "raw_video.h"

GST_DEBUG_CATEGORY_STATIC (roikey_debug);
#define GST_CAT_DEFAULT roikey_debug

/* Live video that is missing for this long has stopped, and must not hold up the key's source. */
#define VIDEO_PATIENCE (GST_SECOND / 2)

typedef enum { CHANNEL_AUTO, CHANNEL_LUMA, CHANNEL_ALPHA } Channel;

/* How a flush of the video gets downstream. The base class sends one only when all its pads flush.
 */
typedef enum {
  FLUSH_BY_BASE_CLASS,  /* a seek that went to both streams */
  FLUSH_WITH_STILL_KEY, /* the key has ended, so its pad is flushed from here */
  FLUSH_VIDEO_ALONE,    /* the key's source runs on, and would stop for good if its pad flushed */
} FlushKind;

typedef struct {
  Channel channel;
  gdouble threshold;
  GstBcBoxSettings boxes;
} Settings;

struct _GstBcRoiKey {
  GstAggregator parent;

  GstAggregatorPad *video_pad, *key_pad;
  Settings settings; /* under the object lock */

  GstVideoInfo video_info, key_info;
  gboolean segment_pending;
  GstClockTime position; /* the running time of the last video frame */
  gboolean started, warned_of_alpha;

  gint flush_kind, seek_seqnum; /* atomic */
  GMutex frame_lock;            /* held while a frame is on its way from the sink pad to the peer */

  /* The key in force. It is read only when a frame needs it, and again if the settings change. */
  GstBuffer *held;
  GstVideoInfo held_info;
  Settings read_with;
  gboolean is_read;
  gint n_keys; /* atomic; since the start, and counted up to 2 */

  GByteArray *line;
  BcKeyBounds bounds;
  GstBcMaskOutput output;
};

G_DEFINE_TYPE (GstBcRoiKey, gst_bc_roi_key, GST_TYPE_AGGREGATOR)
GST_ELEMENT_REGISTER_DEFINE (roikey, "roikey", GST_RANK_NONE, GST_TYPE_BC_ROI_KEY)

#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_bc_roi_key_parent_class)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_VIDEO_FORMATS_ALL)));
static GstStaticPadTemplate key_template = GST_STATIC_PAD_TEMPLATE (
    "key", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_KEY_FORMATS)));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_VIDEO_FORMATS_ALL)));

/* A key stream of one picture holds for any time. A seek would only lose it. */
static gboolean
key_is_still (GstBcRoiKey *self)
{
  gboolean has_eos;

  GST_OBJECT_LOCK (self->key_pad);
  has_eos = GST_PAD_IS_EOS (self->key_pad);
  GST_OBJECT_UNLOCK (self->key_pad);
  /* The base class may handle the EOS before the pad records it, or only after the next frame. */
  return g_atomic_int_get (&self->n_keys) == 1 &&
      (gst_aggregator_pad_is_eos (self->key_pad) ||
          (has_eos && !gst_aggregator_pad_has_buffer (self->key_pad)));
}

static GstFlowReturn
gst_bc_roi_key_flush (GstAggregator *aggregator)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);

  if (!key_is_still (self))
    gst_clear_buffer (&self->held);
  self->position = 0;
  self->segment_pending = FALSE;
  return GST_FLOW_OK;
}

static gboolean
gst_bc_roi_key_start (GstAggregator *aggregator)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);

  gst_video_info_init (&self->video_info);
  gst_video_info_init (&self->key_info);
  self->line = g_byte_array_new ();
  self->started = self->warned_of_alpha = self->is_read = FALSE;
  gst_bc_mask_output_init (&self->output);
  return TRUE;
}

static gboolean
gst_bc_roi_key_stop (GstAggregator *aggregator)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);

  gst_bc_roi_key_flush (aggregator);
  gst_clear_buffer (&self->held);
  g_atomic_int_set (&self->n_keys, 0);
  g_clear_pointer (&self->line, g_byte_array_unref);
  bc_key_bounds_clear (&self->bounds);
  gst_bc_mask_output_clear (&self->output);
  return TRUE;
}

/* A buffer's place in running time. */
typedef struct {
  gboolean present;
  GstClockTime start;    /* none if it has no timestamp, 0 if it is outside the segment */
  GstClockTime duration; /* 0 if that is not known */
} Timing;

static Timing
peek_timing (GstAggregatorPad *pad, const GstVideoInfo *info)
{
  g_autoptr (GstBuffer) buffer = gst_aggregator_pad_peek_buffer (pad);
  Timing timing = { buffer != NULL, GST_CLOCK_TIME_NONE, 0 };
  GstClockTime first;
  GstSegment segment;

  GST_OBJECT_LOCK (pad);
  segment = pad->segment;
  GST_OBJECT_UNLOCK (pad);
  if (!buffer || !GST_BUFFER_PTS_IS_VALID (buffer) || segment.format != GST_FORMAT_TIME)
    return timing;
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    timing.duration = GST_BUFFER_DURATION (buffer);
  else if (info->fps_n > 0)
    timing.duration = gst_util_uint64_scale_int (GST_SECOND, info->fps_d, info->fps_n);
  /* Played backwards, a frame begins at its end. */
  first = GST_BUFFER_PTS (buffer) + (segment.rate < 0 ? timing.duration : 0);
  if (gst_segment_to_running_time_full (&segment, GST_FORMAT_TIME, first, &timing.start) <= 0)
    timing.start = 0;
  timing.duration = (GstClockTime) ((gdouble) timing.duration / fabs (segment.rate));
  return timing;
}

/* A gap, or the frame that a source sends when its signal is lost, leaves the last key in force. */
static void
take_key (GstBcRoiKey *self)
{
  g_autoptr (GstBuffer) key = gst_aggregator_pad_pop_buffer (self->key_pad);

  if (!key || GST_BUFFER_FLAG_IS_SET (key, GST_BUFFER_FLAG_GAP))
    return;
  gst_buffer_replace (&self->held, key);
  self->held_info = self->key_info;
  self->is_read = FALSE;
  g_atomic_int_set (&self->n_keys, MIN (g_atomic_int_get (&self->n_keys) + 1, 2));
}

/* Takes the keys up to the one that shows in the middle of a frame, where jitter in the timestamps
 * matters least. Returns whether that one is known to have come. */
static gboolean
advance_key (GstBcRoiKey *self, Timing frame)
{
  const GstClockTime middle = frame.start + frame.duration / 2;
  Timing key;

  while ((key = peek_timing (self->key_pad, &self->key_info)).present) {
    /* Without timestamps, keys and frames go in pairs. */
    if (!GST_CLOCK_TIME_IS_VALID (key.start) || !GST_CLOCK_TIME_IS_VALID (frame.start)) {
      take_key (self);
      return TRUE;
    }
    if (key.start >= MAX (middle, frame.start + 1))
      return TRUE;
    take_key (self);
    if (key.start + key.duration >= middle && (key.duration || key.start == frame.start))
      return TRUE;
  }
  return gst_aggregator_pad_is_eos (self->key_pad);
}

/* Alpha may be asked of a key that has none, or the key may lose it. While playing, the channel
 * before stays in force, or else the mask before. Returns whether the key can be read. */
static gboolean
check_channel (GstBcRoiKey *self, Settings *settings)
{
  const gchar *format = GST_VIDEO_INFO_NAME (&self->held_info);
  const gboolean has_other = self->output.mask && self->read_with.channel != CHANNEL_ALPHA;

  if (settings->channel != CHANNEL_ALPHA || GST_VIDEO_INFO_HAS_ALPHA (&self->held_info)) {
    self->warned_of_alpha = FALSE;
    return TRUE;
  }
  if (!self->started) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("channel=alpha, but the key's format %s has no alpha", format), (NULL));
  } else if (!self->warned_of_alpha) {
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("channel=alpha, but the key's format %s has no alpha; keeping the %s before", format,
            has_other ? "channel" : "zones"),
        (NULL));
  }
  self->warned_of_alpha = TRUE;
  settings->channel = self->read_with.channel;
  return has_other;
}

static gboolean
read_key (GstBcRoiKey *self, const Settings *settings)
{
  const GstVideoInfo *info = &self->held_info;
  const gboolean has_alpha = GST_VIDEO_INFO_HAS_ALPHA (info);
  GstVideoFrame frame;
  BcPlane levels;

  if (self->is_read && settings->channel == self->read_with.channel &&
      settings->threshold == self->read_with.threshold)
    return TRUE;
  if (!gst_bc_zone_frame_map (GST_ELEMENT (self), &frame, info, self->held, GST_MAP_READ))
    return FALSE;
  self->is_read = gst_bc_mask_output_begin (
      &self->output, GST_ELEMENT (self), info->width, info->height, &levels);
  if (self->is_read) {
    gst_bc_key_frame_read (&frame, has_alpha && settings->channel != CHANNEL_LUMA,
        (int) lround (settings->threshold * BC_LEVEL_INTEREST), self->line, &levels);
    bc_key_find_bounds (&self->bounds, &levels, self->output.boxes);
    gst_bc_mask_output_end (&self->output);
    self->read_with = *settings;
  }
  gst_video_frame_unmap (&frame);
  return self->is_read;
}

static GstFlowReturn
finish_frame (GstBcRoiKey *self)
{
  GstAggregator *aggregator = GST_AGGREGATOR (self);
  g_autoptr (GstBuffer) buffer = gst_aggregator_pad_pop_buffer (self->video_pad);
  const GstSegment *segment = &self->video_pad->segment;
  Settings settings;

  if (!buffer)
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if (!self->video_info.width || (self->held && !self->held_info.width))
    return GST_FLOW_NOT_NEGOTIATED;
  gst_bc_sync_values_in_segment (GST_OBJECT (self), segment, buffer);
  GST_OBJECT_LOCK (self);
  settings = self->settings;
  if (GST_BUFFER_PTS_IS_VALID (buffer))
    GST_AGGREGATOR_PAD (aggregator->srcpad)->segment.position = GST_BUFFER_PTS (buffer);
  GST_OBJECT_UNLOCK (self);
  gst_aggregator_selected_samples (aggregator, GST_BUFFER_PTS (buffer), GST_BUFFER_DTS (buffer),
      GST_BUFFER_DURATION (buffer), NULL);

  if (self->held && !(check_channel (self, &settings) ? read_key (self, &settings) : self->started))
    return GST_FLOW_ERROR;
  self->started = TRUE;
  if (self->held && self->output.mask) {
    buffer = gst_buffer_make_writable (buffer);
    gst_bc_mask_output_attach (&self->output, buffer, &self->video_info, &settings.boxes);
  }
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%s, %u zones", GST_BC_PTS_ARGS (buffer),
      self->held ? "keyed" : "no key yet", self->output.boxes->len);
  self->segment_pending = FALSE;
  return gst_aggregator_finish_buffer (aggregator, g_steal_pointer (&buffer));
}

static GstFlowReturn
gst_bc_roi_key_aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);
  const Timing frame = peek_timing (self->video_pad, &self->video_info);
  GstFlowReturn flow;

  if (!frame.present) {
    if (gst_aggregator_pad_is_eos (self->video_pad))
      return GST_FLOW_EOS;
    if (timeout && peek_timing (self->key_pad, &self->key_info).present)
      take_key (self);
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  if (!advance_key (self, frame)) {
    if (!timeout)
      return GST_AGGREGATOR_FLOW_NEED_DATA;
    GST_DEBUG_OBJECT (self, "the key is late, so the last one stays");
  }
  if (GST_CLOCK_TIME_IS_VALID (frame.start))
    self->position = frame.start;

  g_mutex_lock (&self->frame_lock);
  flow = finish_frame (self);
  /* The base class does not know of such a flush, and would stop. */
  if (flow == GST_FLOW_FLUSHING && g_atomic_int_get (&self->flush_kind) == FLUSH_VIDEO_ALONE)
    flow = GST_FLOW_OK;
  g_mutex_unlock (&self->frame_lock);
  return flow;
}

/* A live frame waits for its key until its own time. Between frames, keys that came too late are
 * taken at once, so that the key stream catches up. */
static GstClockTime
gst_bc_roi_key_get_next_time (GstAggregator *aggregator)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);
  const Timing frame = peek_timing (self->video_pad, &self->video_info);
  const Timing key = peek_timing (self->key_pad, &self->key_info);

  if (frame.present)
    return GST_CLOCK_TIME_IS_VALID (frame.start) ? frame.start : 0;
  if (gst_aggregator_pad_is_eos (self->video_pad))
    return 0;
  if (!GST_CLOCK_TIME_IS_VALID (key.start) || key.start <= self->position)
    return key.start;
  return MAX (key.start, self->position + VIDEO_PATIENCE);
}

static gboolean
take_caps (GstBcRoiKey *self, GstAggregatorPad *pad, GstEvent *event)
{
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  if (!gst_video_info_from_caps (pad == self->key_pad ? &self->key_info : &self->video_info, caps))
    return FALSE;
  gst_bc_log_configuration (self, caps);
  if (pad == self->key_pad)
    return TRUE;
  /* No error, as it may yet be linked; but until then a pipeline that is not live stands still. */
  if (!gst_pad_is_linked (GST_PAD (self->key_pad)))
    GST_ELEMENT_WARNING (self, CORE, PAD, ("Nothing is linked to the key pad"), (NULL));
  gst_aggregator_set_src_caps (GST_AGGREGATOR (self), caps);
  return TRUE;
}

/* The base class sends a new segment only with the next buffer, which is too late for an event. */
static gboolean
forward_event (GstBcRoiKey *self, GstEvent *event)
{
  GstPad *srcpad = GST_AGGREGATOR_SRC_PAD (self);

  if (self->segment_pending && GST_EVENT_IS_SERIALIZED (event)) {
    self->segment_pending = FALSE;
    gst_pad_push_event (srcpad, gst_event_new_segment (&self->video_pad->segment));
  }
  return gst_pad_push_event (srcpad, event);
}

static gboolean
start_video_flush (GstBcRoiKey *self, GstEvent *event)
{
  GstAggregator *aggregator = GST_AGGREGATOR (self);

  if (key_is_still (self)) {
    g_atomic_int_set (&self->flush_kind, FLUSH_WITH_STILL_KEY);
    PARENT_CLASS->sink_event (aggregator, self->key_pad, gst_event_ref (event));
  } else if (gst_event_get_seqnum (event) != (guint32) g_atomic_int_get (&self->seek_seqnum)) {
    g_atomic_int_set (&self->flush_kind, FLUSH_VIDEO_ALONE);
    gst_pad_push_event (aggregator->srcpad, gst_event_ref (event));
  }
  return PARENT_CLASS->sink_event (aggregator, self->video_pad, event);
}

/* Those that were on their way when the source pad began to flush are lost. */
static gboolean
restore_sticky_event (GstPad *video_pad, GstEvent **event, gpointer srcpad)
{
  g_autoptr (GstEvent) sent = gst_pad_get_sticky_event (srcpad, GST_EVENT_TYPE (*event), 0);

  if (GST_EVENT_TYPE (*event) != GST_EVENT_STREAM_START || !sent)
    gst_pad_store_sticky_event (srcpad, *event);
  return TRUE;
}

static gboolean
stop_video_flush (GstBcRoiKey *self, GstEvent *event)
{
  GstAggregator *aggregator = GST_AGGREGATOR (self);
  const FlushKind kind = g_atomic_int_get (&self->flush_kind);

  if (kind == FLUSH_WITH_STILL_KEY) {
    PARENT_CLASS->sink_event (aggregator, self->key_pad, gst_event_ref (event));
    PARENT_CLASS->sink_event (aggregator, self->key_pad, gst_event_new_eos ());
  } else if (kind == FLUSH_VIDEO_ALONE) {
    /* A frame from before the flush must not leave after it. */
    g_mutex_lock (&self->frame_lock);
    gst_pad_push_event (aggregator->srcpad, gst_event_ref (event));
    gst_pad_sticky_events_foreach (
        GST_PAD (self->video_pad), restore_sticky_event, aggregator->srcpad);
    g_mutex_unlock (&self->frame_lock);
  }
  g_atomic_int_set (&self->flush_kind, FLUSH_BY_BASE_CLASS);
  return PARENT_CLASS->sink_event (aggregator, self->video_pad, event);
}

/* The video's events pass as they would through a filter, but the base class starts a stream of
 * its own. Those of the key end here. */
static gboolean
gst_bc_roi_key_sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);
  const gboolean is_video = pad == self->video_pad;
  const GstSegment *segment;
  gboolean handled = TRUE;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      if (is_video) {
        gst_event_parse_segment (event, &segment);
        gst_aggregator_update_segment (aggregator, segment);
        self->segment_pending = TRUE;
      }
      return PARENT_CLASS->sink_event (aggregator, pad, event);
    case GST_EVENT_GAP:
      return is_video ? forward_event (self, event)
                      : PARENT_CLASS->sink_event (aggregator, pad, event);
    case GST_EVENT_FLUSH_START:
      return is_video ? start_video_flush (self, event)
                      : PARENT_CLASS->sink_event (aggregator, pad, event);
    case GST_EVENT_FLUSH_STOP:
      return is_video ? stop_video_flush (self, event)
                      : PARENT_CLASS->sink_event (aggregator, pad, event);
    case GST_EVENT_STREAM_START:
    case GST_EVENT_EOS:
      return PARENT_CLASS->sink_event (aggregator, pad, event);
    case GST_EVENT_CAPS:
      handled = take_caps (self, pad, event);
      break;
    default:
      if (is_video)
        return forward_event (self, event);
  }
  gst_event_unref (event);
  return handled;
}

static gboolean
gst_bc_roi_key_src_event (GstAggregator *aggregator, GstEvent *event)
{
  GstBcRoiKey *self = GST_BC_ROI_KEY (aggregator);

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    if (key_is_still (self))
      return gst_pad_push_event (GST_PAD (self->video_pad), event);
    g_atomic_int_set (&self->seek_seqnum, (gint) gst_event_get_seqnum (event));
  }
  return PARENT_CLASS->src_event (aggregator, event);
}

/* Answers with what the peer of `other` can do. */
static gboolean
proxy_caps (GstPad *other, GstQuery *query)
{
  g_autoptr (GstCaps) ours = gst_pad_get_pad_template_caps (other);
  g_autoptr (GstCaps) wanted = NULL;
  g_autoptr (GstCaps) theirs = NULL;
  g_autoptr (GstCaps) result = NULL;
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  wanted = gst_caps_intersect_full (filter ? filter : ours, ours, GST_CAPS_INTERSECT_FIRST);
  theirs = gst_pad_peer_query_caps (other, filter ? wanted : NULL);
  result = gst_caps_intersect_full (theirs, wanted, GST_CAPS_INTERSECT_FIRST);
  gst_query_set_caps_result (query, result);
  return TRUE;
}

static gboolean
gst_bc_roi_key_sink_query (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  const gboolean is_video = pad == GST_BC_ROI_KEY (aggregator)->video_pad;

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS && is_video)
    return proxy_caps (aggregator->srcpad, query);
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return PARENT_CLASS->sink_query (aggregator, pad, query);
  if (is_video)
    return gst_bc_zone_query_allocation (aggregator->srcpad, query);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
gst_bc_roi_key_src_query (GstAggregator *aggregator, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return proxy_caps (GST_PAD (GST_BC_ROI_KEY (aggregator)->video_pad), query);
  return PARENT_CLASS->src_query (aggregator, query);
}

/* The output has the video's caps and buffers, so there is nothing to choose. */
static gboolean
gst_bc_roi_key_negotiate (GstAggregator *aggregator)
{
  return TRUE;
}

static void
gst_bc_roi_key_finalize (GObject *object)
{
  g_mutex_clear (&GST_BC_ROI_KEY (object)->frame_lock);
  G_OBJECT_CLASS (gst_bc_roi_key_parent_class)->finalize (object);
}

static void
gst_bc_roi_key_class_init (GstBcRoiKeyClass *klass)
{
  static const GEnumValue channels[] = {
    { CHANNEL_AUTO, "Alpha if the format has it, otherwise luma", "auto" },
    { CHANNEL_LUMA, "Luma", "luma" },
    { CHANNEL_ALPHA, "Alpha", "alpha" },
    { 0, NULL, NULL },
  };
  const GType channel_type = gst_bc_register_enum ("GstBcRoiKeyChannel", channels);
  GstStaticPadTemplate *const templates[] = { &sink_template, &key_template, &src_template };
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  object_class->finalize = gst_bc_roi_key_finalize;
  gst_bc_class_hold (object_class, GstBcRoiKey, settings.channel,
      g_param_spec_enum ("channel", "Channel", "The part of the key stream that gives the levels",
          channel_type, CHANNEL_AUTO, GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (object_class, GstBcRoiKey, settings.threshold,
      g_param_spec_double ("threshold", "Threshold",
          "Lower levels are noise and become background, from 0 (black) to 1 (white)", 0, 1, 0.03,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (
      object_class, GstBcRoiKey, settings.boxes.max_boxes, gst_bc_param_spec_max_boxes ());
  gst_bc_class_hold (
      object_class, GstBcRoiKey, settings.boxes.delta_qp, gst_bc_param_spec_box_delta_qp ());

  GST_DEBUG_CATEGORY_INIT (roikey_debug, "roikey", 0, "Zones from a key");
  gst_element_class_set_static_metadata (element_class, "Zones from a key", "Filter/Video",
      "Takes zones of interest from the luma or alpha of a second stream", GST_BC_AUTHOR);
  for (gsize i = 0; i < G_N_ELEMENTS (templates); i++) {
    gst_element_class_add_static_pad_template_with_gtype (
        element_class, templates[i], GST_TYPE_AGGREGATOR_PAD);
  }

  aggregator_class->start = gst_bc_roi_key_start;
  aggregator_class->stop = gst_bc_roi_key_stop;
  aggregator_class->flush = gst_bc_roi_key_flush;
  aggregator_class->sink_event = gst_bc_roi_key_sink_event;
  aggregator_class->sink_query = gst_bc_roi_key_sink_query;
  aggregator_class->src_event = gst_bc_roi_key_src_event;
  aggregator_class->src_query = gst_bc_roi_key_src_query;
  aggregator_class->negotiate = gst_bc_roi_key_negotiate;
  aggregator_class->get_next_time = gst_bc_roi_key_get_next_time;
  aggregator_class->aggregate = gst_bc_roi_key_aggregate;
}

static GstAggregatorPad *
add_sink_pad (GstBcRoiKey *self, const gchar *name)
{
  GstPad *pad =
      gst_pad_new_from_template (gst_element_get_pad_template (GST_ELEMENT (self), name), name);

  gst_element_add_pad (GST_ELEMENT (self), pad);
  return GST_AGGREGATOR_PAD (pad);
}

static void
gst_bc_roi_key_init (GstBcRoiKey *self)
{
  g_mutex_init (&self->frame_lock);
  self->video_pad = add_sink_pad (self, "sink");
  self->key_pad = add_sink_pad (self, "key");
}
