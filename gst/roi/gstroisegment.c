/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-roisegment
 * @title: roisegment
 *
 * Finds zones of interest by motion, colour, texture or brightness, alone or combined. Each frame
 * leaves unchanged, with a #GstBcMaskMeta for the region-of-interest encoders, and with bounding
 * boxes as #GstVideoRegionOfInterestMeta for other encoders.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc pattern=ball ! roisegment criteria=motion+brightness ! \
 *     roioverlay ! videoconvert ! autovideosink
 * ]|
 */
#include "gstroisegment.h"

#include <math.h>

#include "core/zones/segmenter.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "mask_output.h"
#include "raw_video.h"

GST_DEBUG_CATEGORY_STATIC (roisegment_debug);
#define GST_CAT_DEFAULT roisegment_debug

#define DEFAULT_BRIGHTNESS_MIN 0.7

typedef enum { COMBINE_ANY, COMBINE_ALL } Combine;

typedef struct {
  BcSegmentSettings core; /* but for the fields that depend on the caps */
  Combine combine;
  guint colour;
  gdouble brightness_min, brightness_max;
  gdouble level;
  GstBcBoxSettings boxes;
} Settings;

struct _GstBcRoiSegment {
  GstBaseTransform parent;

  Settings settings; /* under the object lock */

  GstVideoInfo info;
  BcSegmenter *segmenter;
  BcPictureStore scratch;
  GstBcMaskOutput output;
  int painted_level;
  gdouble good_min, good_max; /* of brightness */
  gboolean warned;
};

G_DEFINE_TYPE (GstBcRoiSegment, gst_bc_roi_segment, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE (roisegment, "roisegment", GST_RANK_NONE, GST_TYPE_BC_ROI_SEGMENT)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS)));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS)));

static gboolean
gst_bc_roi_segment_start (GstBaseTransform *transform)
{
  GstBcRoiSegment *self = GST_BC_ROI_SEGMENT (transform);

  self->segmenter = bc_segmenter_new ();
  self->good_min = DEFAULT_BRIGHTNESS_MIN;
  self->good_max = 1;
  self->warned = FALSE;
  gst_bc_mask_output_init (&self->output);
  return TRUE;
}

static gboolean
gst_bc_roi_segment_stop (GstBaseTransform *transform)
{
  GstBcRoiSegment *self = GST_BC_ROI_SEGMENT (transform);

  g_clear_pointer (&self->segmenter, bc_segmenter_free);
  bc_picture_store_clear (&self->scratch);
  gst_bc_mask_output_clear (&self->output);
  return TRUE;
}

static gboolean
gst_bc_roi_segment_set_caps (GstBaseTransform *transform, GstCaps *incaps, GstCaps *outcaps)
{
  gst_bc_log_configuration (transform, incaps);
  return gst_video_info_from_caps (&GST_BC_ROI_SEGMENT (transform)->info, incaps);
}

static gboolean
gst_bc_roi_segment_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
      GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    bc_segmenter_forget (GST_BC_ROI_SEGMENT (transform)->segmenter);
  return GST_BASE_TRANSFORM_CLASS (gst_bc_roi_segment_parent_class)->sink_event (transform, event);
}

static gboolean
gst_bc_roi_segment_propose_allocation (
    GstBaseTransform *transform, GstQuery *decided, GstQuery *query)
{
  return gst_bc_zone_query_allocation (GST_BASE_TRANSFORM_SRC_PAD (transform), query);
}

/* While playing, the two ends cross for a moment if an application moves one and then the other.
 * That must not stop the stream, so the last good range stays in force. */
static gboolean
check_brightness (GstBcRoiSegment *self, Settings *settings)
{
  if (settings->brightness_min <= settings->brightness_max) {
    self->good_min = settings->brightness_min;
    self->good_max = settings->brightness_max;
    self->warned = FALSE;
    return TRUE;
  }
  if (!(settings->core.criteria & BC_CRITERION_BRIGHTNESS))
    return TRUE;
  if (!self->output.mask) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("brightness-min (%g) is above brightness-max (%g)", settings->brightness_min,
            settings->brightness_max),
        (NULL));
    return FALSE;
  }
  if (!self->warned) {
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("brightness-min (%g) is above brightness-max (%g); keeping %g to %g",
            settings->brightness_min, settings->brightness_max, self->good_min, self->good_max),
        (NULL));
  }
  self->warned = TRUE;
  settings->brightness_min = self->good_min;
  settings->brightness_max = self->good_max;
  return TRUE;
}

/* The settings for this frame, in sample values. Posts an error if they contradict each other. */
static gboolean
take_settings (GstBcRoiSegment *self, Settings *settings)
{
  BcSegmentSettings *core = &settings->core;
  int colour[3], black[3], white[3];

  *settings = GST_BC_LOCKED_COPY (self, self->settings);
  if (!check_brightness (self, settings))
    return FALSE;

  gst_bc_colour_to_yuv (settings->colour, &self->info, 8, colour);
  gst_bc_colour_to_yuv (0x000000, &self->info, 8, black);
  gst_bc_colour_to_yuv (0xffffff, &self->info, 8, white);
  core->need_all = settings->combine == COMBINE_ALL;
  core->cb = colour[1];
  core->cr = colour[2];
  /* The ends of the scale take in what lies beyond black and white. */
  core->luma_low = settings->brightness_min > 0
      ? black[0] + (int) lround (settings->brightness_min * (white[0] - black[0]))
      : 0;
  core->luma_high = settings->brightness_max < 1
      ? black[0] + (int) lround (settings->brightness_max * (white[0] - black[0]))
      : UINT8_MAX;
  return TRUE;
}

/* A mask that did not change is shared with the frame before, which the encoder notices too. */
static gboolean
update_mask (GstBcRoiSegment *self, gboolean changed, int level)
{
  BcPlane levels;

  if (!changed && self->output.mask && level == self->painted_level)
    return TRUE;
  if (!gst_bc_mask_output_begin (
          &self->output, GST_ELEMENT (self), self->info.width, self->info.height, &levels))
    return FALSE;
  bc_segmenter_paint (self->segmenter, &levels, level);
  gst_bc_mask_output_end (&self->output);
  self->painted_level = level;
  return TRUE;
}

static GstFlowReturn
gst_bc_roi_segment_transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstBcRoiSegment *self = GST_BC_ROI_SEGMENT (transform);
  Settings settings;
  GstVideoFrame frame;
  BcPicture picture;
  gboolean changed;
  int level;

  /* A DISCONT is most often a dropped frame. Where it is more, the pictures show a cut. */
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP)) {
    bc_segmenter_forget (self->segmenter);
    return GST_FLOW_OK;
  }
  if (!take_settings (self, &settings) ||
      !gst_bc_zone_frame_map (GST_ELEMENT (self), &frame, &self->info, buffer, GST_MAP_READ))
    return GST_FLOW_ERROR;
  picture = gst_bc_frame_read (&frame, &self->scratch);
  changed = bc_segmenter_analyse (self->segmenter, &picture,
      gst_bc_buffer_scan (buffer, &self->info), &settings.core, self->output.boxes);
  gst_video_frame_unmap (&frame);

  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%u zones%s", GST_BC_PTS_ARGS (buffer),
      self->output.boxes->len, changed ? "" : ", as before");
  level = (int) lround (settings.level * BC_LEVEL_INTEREST);
  if (!update_mask (self, changed, level))
    return GST_FLOW_ERROR;
  if (!level)
    settings.boxes.max_boxes = 0;
  gst_bc_mask_output_attach (&self->output, buffer, &self->info, &settings.boxes);
  return GST_FLOW_OK;
}

static void
install_properties (GObjectClass *klass)
{
  static const GFlagsValue criteria[] = {
    { BC_CRITERION_MOTION, "What moves against the background", "motion" },
    { BC_CRITERION_COLOUR, "What is near a colour", "colour" },
    { BC_CRITERION_TEXTURE, "What has fine detail", "texture" },
    { BC_CRITERION_BRIGHTNESS, "What is within a range of brightness", "brightness" },
    { 0, NULL, NULL },
  };
  static const GEnumValue combinations[] = {
    { COMBINE_ANY, "Pixels that meet any of the criteria", "any" },
    { COMBINE_ALL, "Pixels that meet all of the criteria", "all" },
    { 0, NULL, NULL },
  };
  const GType criteria_type = g_flags_register_static ("GstBcRoiCriteria", criteria);
  const GType combine_type = gst_bc_register_enum ("GstBcRoiCombine", combinations);

  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.criteria,
      g_param_spec_flags ("criteria", "Criteria", "What makes a pixel one of interest",
          criteria_type, BC_CRITERION_MOTION, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.inverted,
      g_param_spec_flags ("invert", "Invert", "The criteria that pick the pixels which fail them",
          criteria_type, 0, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.combine,
      g_param_spec_enum ("combine", "Combine", "How several criteria are combined", combine_type,
          COMBINE_ANY, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.motion.threshold,
      g_param_spec_int ("motion-threshold", "Motion threshold",
          "The least mean change from the frame before, in 8-bit levels", 1,
          BC_ACTIVITY_MAX_THRESHOLD, 6, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.motion.hold,
      g_param_spec_int ("motion-hold", "Motion hold",
          "How long a place stays of interest after it moved, in frames "
          "(-1 = follow the subject while it is in the shot)",
          BC_MOTION_HOLD_SUBJECTS, BC_MOTION_MAX_HOLD, BC_MOTION_HOLD_SUBJECTS,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.motion.follow_camera,
      g_param_spec_boolean ("follow-camera", "Follow camera",
          "Do not count the camera's pan, zoom and roll as motion", TRUE, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.colour,
      g_param_spec_uint ("colour", "Colour",
          "The colour to find, as 0xRRGGBB; its brightness plays no part", 0, 0xffffff, 0xc89678,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.colour_tolerance,
      g_param_spec_int ("colour-tolerance", "Colour tolerance",
          "The greatest distance from that colour in the Cb-Cr plane, in 8-bit levels", 0,
          BC_COLOUR_MAX_TOLERANCE, 16, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.texture_threshold,
      g_param_spec_int ("texture-threshold", "Texture threshold",
          "The least mean step between neighbouring pixels, in 8-bit levels", 1,
          BC_ACTIVITY_MAX_THRESHOLD, 6, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.brightness_min,
      g_param_spec_double ("brightness-min", "Least brightness",
          "The darkest luma of interest, from 0 (black) to 1 (white)", 0, 1, DEFAULT_BRIGHTNESS_MIN,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.brightness_max,
      g_param_spec_double ("brightness-max", "Greatest brightness",
          "The brightest luma of interest, from 0 (black) to 1 (white)", 0, 1, 1,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.smoothing,
      g_param_spec_int ("smoothing", "Smoothing",
          "For colour and brightness: gaps and lines up to twice this wide go, in pixels", 0,
          BC_BITMAP_MAX_RADIUS, 2, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.core.min_area,
      g_param_spec_double ("min-area", "Least area",
          "Smaller zones are dropped and smaller holes filled, as a share of the picture", 0, 1,
          0.001, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcRoiSegment, settings.level,
      g_param_spec_double ("level", "Level",
          "The level that the zones get, from 0 (background) to 1 (full interest)", 0, 1, 1,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (
      klass, GstBcRoiSegment, settings.boxes.max_boxes, gst_bc_param_spec_max_boxes ());
  gst_bc_class_hold (
      klass, GstBcRoiSegment, settings.boxes.delta_qp, gst_bc_param_spec_box_delta_qp ());

  gst_type_mark_as_plugin_api (criteria_type, 0);
}

static void
gst_bc_roi_segment_class_init (GstBcRoiSegmentClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  install_properties (object_class);

  GST_DEBUG_CATEGORY_INIT (roisegment_debug, "roisegment", 0, "Zone segmenter");
  gst_element_class_set_static_metadata (element_class, "Zone segmenter", "Filter/Analyzer/Video",
      "Finds zones of interest by motion, colour, texture or brightness", GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  /* Not a GstVideoFilter, which would map each frame for writing and so copy a read-only one. */
  transform_class->start = gst_bc_roi_segment_start;
  transform_class->stop = gst_bc_roi_segment_stop;
  transform_class->submit_input_buffer = gst_bc_submit_keeping_captions;
  transform_class->before_transform = gst_bc_sync_values;
  transform_class->set_caps = gst_bc_roi_segment_set_caps;
  transform_class->sink_event = gst_bc_roi_segment_sink_event;
  transform_class->propose_allocation = gst_bc_roi_segment_propose_allocation;
  transform_class->transform_ip = gst_bc_roi_segment_transform_ip;
}

static void
gst_bc_roi_segment_init (GstBcRoiSegment *self)
{
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
