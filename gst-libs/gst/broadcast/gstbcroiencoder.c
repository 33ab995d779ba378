/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:gstbcroiencoder
 * @title: GstBcRoiEncoder
 * @short_description: Base class for region-of-interest H.264 encoders
 *
 * Turns zones into QP offsets and an enhancement layer, and makes a broadcast stream of what a
 * subclass codes: it writes the VUI and all SEI, keeps both layers within one decoder buffer, and
 * sets the timestamps. A subclass only turns pictures and QP offsets into slices and their
 * reconstruction; see #GstBcRoiEncoderClass.
 */
#include "gst/broadcast/gstbcroiencoder.h"

#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/gstbcblockinfometa.h"
#include "gst/broadcast/gstbcenhancementmeta.h"
#include "gst/broadcast/private/roi_encoder.h"
#include "gst/broadcast/private/roi_format.h"

enum {
  PROP_REGIONS = 1,
  PROP_LABELS,
  PROP_STATS,
};

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (GstBcRoiEncoder, gst_bc_roi_encoder, GST_TYPE_VIDEO_ENCODER)

GstBcRoiEncoderPrivate *
gst_bc_roi_private (gpointer encoder)
{
  return gst_bc_roi_encoder_get_instance_private (encoder);
}

static GstBcRoiSettings
read_settings (GstBcRoiEncoder *self)
{
  return GST_BC_LOCKED_COPY (self, gst_bc_roi_private (self)->published);
}

static GstBcRoiSettings
settings_for (GstBcRoiEncoder *self, GstBuffer *buffer)
{
  gst_bc_sync_values_in_segment (
      GST_OBJECT (self), &GST_VIDEO_ENCODER (self)->input_segment, buffer);
  return read_settings (self);
}

static GstFlowReturn
gst_bc_roi_encoder_handle_frame (GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
  GstBcRoiEncoder *self = GST_BC_ROI_ENCODER (encoder);
  const GstBcRoiSettings settings = settings_for (self, frame->input_buffer);
  const GstFlowReturn flow = gst_bc_roi_ensure_sequence (self, &settings);

  if (flow == GST_FLOW_OK)
    return gst_bc_roi_take_frame (self, frame, &settings);
  gst_video_encoder_finish_frame (encoder, frame);
  return flow;
}

static gboolean
gst_bc_roi_encoder_set_format (GstVideoEncoder *encoder, GstVideoCodecState *state)
{
  GstBcRoiEncoder *self = GST_BC_ROI_ENCODER (encoder);
  const GstBcRoiSettings settings = read_settings (self);

  return gst_bc_roi_set_format (self, state, &settings);
}

static GstFlowReturn
gst_bc_roi_encoder_finish (GstVideoEncoder *encoder)
{
  return gst_bc_roi_drain_sequence (GST_BC_ROI_ENCODER (encoder));
}

static gboolean
gst_bc_roi_encoder_flush (GstVideoEncoder *encoder)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (encoder);

  gst_bc_roi_end_sequence (GST_BC_ROI_ENCODER (encoder));
  priv->writer.budget = (BcHrdBudget){ 0 };
  priv->writer.last_seconds = 0;
  priv->cadence = (GstBcRoiCadence){ 0 };
  gst_clear_buffer (&priv->kept_captions);
  gst_bc_roi_times_forget (&priv->times);
  gst_bc_keep_up_reset (&priv->keep_up, GST_ELEMENT (encoder), GST_VIDEO_ENCODER_SINK_PAD (encoder),
      priv->keep_up.governor.top);
  return TRUE;
}

/* GstVideoEncoder ignores new caps if their GstVideoInfo is the same, though that does not hold all
 * that the stream says. So the info that it compares with is made to differ, in an unused member.
 */
static void
notice_caps (GstBcRoiEncoderPrivate *priv, GstEvent *event)
{
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  if (priv->input_state && gst_bc_roi_caps_differ_beyond_info (priv->input_state->caps, caps))
    priv->input_state->info.views = -1;
}

/* With no frames held there is nothing to drain, and the segment costs no key frame. */
static void
begin_segment (GstBcRoiEncoder *self, GstEvent *event)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);
  const GstSegment *segment;

  gst_event_parse_segment (event, &segment);
  GST_VIDEO_ENCODER_STREAM_LOCK (self);
  if (!g_queue_is_empty (&priv->inputs))
    gst_bc_roi_drain_sequence (self);
  priv->n_seen = 0;
  gst_bc_roi_times_forget (&priv->times);
  gst_bc_roi_anticipate_output_segment (GST_VIDEO_ENCODER (self), segment, 0);
  GST_VIDEO_ENCODER_STREAM_UNLOCK (self);
}

static gboolean
gst_bc_roi_encoder_sink_event (GstVideoEncoder *encoder, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    notice_caps (gst_bc_roi_private (encoder), event);
  else if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    begin_segment (GST_BC_ROI_ENCODER (encoder), event);
  return GST_VIDEO_ENCODER_CLASS (gst_bc_roi_encoder_parent_class)->sink_event (encoder, event);
}

/* GstVideoEncoder keeps the request to itself, but a filter upstream can prepare the frame. */
static gboolean
gst_bc_roi_encoder_src_event (GstVideoEncoder *encoder, GstEvent *event)
{
  GstClockTime time;

  if (gst_video_event_parse_upstream_force_key_unit (event, &time, NULL, NULL) &&
      GST_CLOCK_TIME_IS_VALID (time))
    gst_pad_push_event (
        GST_VIDEO_ENCODER_SINK_PAD (encoder), gst_bc_event_new_key_frame_notice (time));
  return GST_VIDEO_ENCODER_CLASS (gst_bc_roi_encoder_parent_class)->src_event (encoder, event);
}

/* Frames are held, not copied, so upstream needs as many more buffers. */
static gboolean
gst_bc_roi_encoder_propose_allocation (GstVideoEncoder *encoder, GstQuery *query)
{
  const guint held = gst_bc_roi_private (encoder)->sequence.delay + 1;
  GstBufferPool *pool;
  guint size, min, max;

  if (!GST_VIDEO_ENCODER_CLASS (gst_bc_roi_encoder_parent_class)
           ->propose_allocation (encoder, query))
    return FALSE;
  if (!gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  for (guint i = 0; i < gst_query_get_n_allocation_pools (query); i++) {
    gst_query_parse_nth_allocation_pool (query, i, &pool, &size, &min, &max);
    gst_query_set_nth_allocation_pool (query, i, pool, size, min + held, max ? max + held : 0);
    gst_clear_object (&pool);
  }
  return TRUE;
}

/* Metas that describe an earlier coding of the picture would mislead the receiver of this one. */
static gboolean
gst_bc_roi_encoder_transform_meta (
    GstVideoEncoder *encoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
  const GType api = meta->info->api;

  return !gst_bc_roi_private (encoder)->in_second_field && gst_bc_meta_survives_filter (meta) &&
      api != GST_BC_BLOCK_INFO_META_API_TYPE && api != GST_BC_ENHANCEMENT_META_API_TYPE;
}

static gboolean
gst_bc_roi_encoder_start (GstVideoEncoder *encoder)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (encoder);

  priv->category = gst_bc_log_category (encoder);
  gst_bc_roi_writer_init (&priv->writer);
  gst_bc_roi_times_init (&priv->times);
  priv->layer_payload = g_byte_array_new ();
  priv->terms = (GstBcRoiTerms){ .subclass = GST_BC_ROI_ENCODER_GET_CLASS (encoder) };
  priv->keep_up = (GstBcKeepUp){ 0 };
  priv->stats_timer = (GstBcStatsTimer){ 0 };
  priv->report = (GstBcEncoderReport){ .encoder = priv->report.encoder, .qp = -1 };
  priv->has_begun = priv->times_are_shifted = FALSE;
  priv->warned_of_captions = priv->warned_of_buffer = priv->warned_of_frame_rate = FALSE;
  priv->warned_of_level = FALSE;
  gst_video_encoder_set_min_pts (encoder, GST_CLOCK_TIME_NONE);
  GST_OBJECT_LOCK (encoder);
  priv->published = priv->settings;
  priv->stats = (GstBcRoiStats){ 0 };
  GST_OBJECT_UNLOCK (encoder);
  return TRUE;
}

static gboolean
gst_bc_roi_encoder_stop (GstVideoEncoder *encoder)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (encoder);

  gst_bc_roi_end_sequence (GST_BC_ROI_ENCODER (encoder));
  gst_bc_roi_writer_clear (&priv->writer);
  gst_bc_roi_times_clear (&priv->times);
  gst_bc_zone_reader_reset (priv->zones);
  gst_clear_buffer (&priv->kept_captions);
  g_clear_pointer (&priv->layer_payload, g_byte_array_unref);
  g_clear_pointer (&priv->input_state, gst_video_codec_state_unref);
  return TRUE;
}

static void
gst_bc_roi_encoder_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (object);

  if (id == PROP_REGIONS)
    gst_bc_zone_reader_set_regions (priv->zones, g_value_get_string (value));
  else if (id == PROP_LABELS)
    gst_bc_zone_reader_set_labels (priv->zones, g_value_get_string (value));
  else
    gst_bc_set_property (object, id, value, pspec);
}

/* GObject calls this when all properties of one g_object_set() are set. So no frame can meet a new
 * bitrate together with the old enhancement-bitrate. */
static void
gst_bc_roi_encoder_dispatch_properties_changed (GObject *object, guint count, GParamSpec **pspecs)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (object);

  GST_OBJECT_LOCK (object);
  priv->published = priv->settings;
  GST_OBJECT_UNLOCK (object);
  G_OBJECT_CLASS (gst_bc_roi_encoder_parent_class)
      ->dispatch_properties_changed (object, count, pspecs);
}

static void
gst_bc_roi_encoder_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (object);

  if (id == PROP_REGIONS)
    g_value_take_string (value, gst_bc_zone_reader_dup_regions (priv->zones));
  else if (id == PROP_LABELS)
    g_value_take_string (value, gst_bc_zone_reader_dup_labels (priv->zones));
  else if (id == PROP_STATS)
    g_value_take_boxed (
        value, gst_bc_roi_stats_describe (GST_BC_LOCKED_COPY (object, priv->stats)));
  else
    gst_bc_get_property (object, id, value, pspec);
}

static void
gst_bc_roi_encoder_finalize (GObject *object)
{
  gst_bc_zone_reader_free (gst_bc_roi_private (object)->zones);
  G_OBJECT_CLASS (gst_bc_roi_encoder_parent_class)->finalize (object);
}

void
gst_bc_roi_encoder_class_set_abilities (
    GstBcRoiEncoderClass *klass, GstBcRoiProfile profiles, GstBcRoiFeatures features)
{
  g_return_if_fail (GST_IS_BC_ROI_ENCODER_CLASS (klass));
  klass->profiles = profiles | GST_BC_ROI_PROFILE_HIGH;
  klass->features = features;
  gst_bc_roi_add_pad_templates (GST_ELEMENT_CLASS (klass), (GstBcRoiProfile) klass->profiles);
}

static void
gst_bc_roi_encoder_class_init (GstBcRoiEncoderClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS (klass);

  object_class->set_property = gst_bc_roi_encoder_set_property;
  object_class->get_property = gst_bc_roi_encoder_get_property;
  object_class->dispatch_properties_changed = gst_bc_roi_encoder_dispatch_properties_changed;
  object_class->finalize = gst_bc_roi_encoder_finalize;
  gst_bc_roi_settings_install (object_class, G_PRIVATE_OFFSET (GstBcRoiEncoder, settings));
  g_object_class_install_property (object_class, PROP_REGIONS, gst_bc_param_spec_regions ());
  g_object_class_install_property (object_class, PROP_LABELS, gst_bc_param_spec_labels ());
  g_object_class_install_property (object_class, PROP_STATS,
      gst_bc_param_spec_stats (
          "Frames and bytes so far, and the present rate, QP, buffer and effort"));

  gst_bc_roi_encoder_class_set_abilities (klass, GST_BC_ROI_PROFILE_HIGH, 0);

  encoder_class->start = gst_bc_roi_encoder_start;
  encoder_class->stop = gst_bc_roi_encoder_stop;
  encoder_class->getcaps = gst_bc_roi_sink_caps;
  encoder_class->set_format = gst_bc_roi_encoder_set_format;
  encoder_class->handle_frame = gst_bc_roi_encoder_handle_frame;
  encoder_class->finish = gst_bc_roi_encoder_finish;
  encoder_class->flush = gst_bc_roi_encoder_flush;
  encoder_class->sink_event = gst_bc_roi_encoder_sink_event;
  encoder_class->src_event = gst_bc_roi_encoder_src_event;
  encoder_class->propose_allocation = gst_bc_roi_encoder_propose_allocation;
  encoder_class->transform_meta = gst_bc_roi_encoder_transform_meta;
  gst_type_mark_as_plugin_api (GST_TYPE_BC_ROI_ENCODER, 0);
}

static void
gst_bc_roi_encoder_init (GstBcRoiEncoder *self)
{
  GstBcRoiEncoderPrivate *priv = gst_bc_roi_private (self);

  /* These defaults must hold also where a subclass has a property of the same name. */
  priv->settings.aq_strength = -1;
  priv->settings.scene_cut = priv->settings.field_pictures = TRUE;
  priv->report.encoder = gst_util_seqnum_next ();
  priv->zones = gst_bc_zone_reader_new (GST_ELEMENT (self));
  GST_PAD_SET_ACCEPT_TEMPLATE (GST_VIDEO_ENCODER_SINK_PAD (self));
}
