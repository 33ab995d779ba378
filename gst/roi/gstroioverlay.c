/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-roioverlay
 * @title: roioverlay
 *
 * Shows the zones that a region-of-interest encoder would see: the union of its own
 * #GstBcRoiOverlay:regions, #GstVideoRegionOfInterestMeta and #GstBcMaskMeta. The metas stay on the
 * frame.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc ! roioverlay regions="20,20,100,60;160,120,80,80,0.5" ! \
 *     videoconvert ! autovideosink
 * ]|
 */
#include "gstroioverlay.h"

#include <math.h>

#include "core/zones/view.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/zones.h"
#include "raw_video.h"

GST_DEBUG_CATEGORY_STATIC (roioverlay_debug);
#define GST_CAT_DEFAULT roioverlay_debug

typedef enum { VIEW_TINT, VIEW_MASK } View;

typedef struct {
  View view;
  guint colour;
  gdouble opacity;
  gboolean outline;
} Settings;

struct _GstBcRoiOverlay {
  GstVideoFilter parent;

  Settings settings; /* under the object lock */

  GstBcZoneReader *reader;
  BcPictureStore scratch;
};

enum { PROP_REGIONS = 1, PROP_LABELS };

G_DEFINE_TYPE (GstBcRoiOverlay, gst_bc_roi_overlay, GST_TYPE_VIDEO_FILTER)
GST_ELEMENT_REGISTER_DEFINE (roioverlay, "roioverlay", GST_RANK_NONE, GST_TYPE_BC_ROI_OVERLAY)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS)));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS)));

static void
gst_bc_roi_overlay_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstBcZoneReader *reader = GST_BC_ROI_OVERLAY (object)->reader;

  if (id == PROP_REGIONS)
    gst_bc_zone_reader_set_regions (reader, g_value_get_string (value));
  else if (id == PROP_LABELS)
    gst_bc_zone_reader_set_labels (reader, g_value_get_string (value));
  else
    gst_bc_set_property (object, id, value, pspec);
}

static void
gst_bc_roi_overlay_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstBcZoneReader *reader = GST_BC_ROI_OVERLAY (object)->reader;

  if (id == PROP_REGIONS)
    g_value_take_string (value, gst_bc_zone_reader_dup_regions (reader));
  else if (id == PROP_LABELS)
    g_value_take_string (value, gst_bc_zone_reader_dup_labels (reader));
  else
    gst_bc_get_property (object, id, value, pspec);
}

static void
gst_bc_roi_overlay_finalize (GObject *object)
{
  gst_bc_zone_reader_free (GST_BC_ROI_OVERLAY (object)->reader);
  G_OBJECT_CLASS (gst_bc_roi_overlay_parent_class)->finalize (object);
}

static gboolean
gst_bc_roi_overlay_stop (GstBaseTransform *transform)
{
  GstBcRoiOverlay *self = GST_BC_ROI_OVERLAY (transform);

  gst_bc_zone_reader_reset (self->reader);
  bc_picture_store_clear (&self->scratch);
  return TRUE;
}

static void
draw (GstBcRoiOverlay *self, GstVideoFrame *frame, BcScan scan, const BcPlane *mask,
    const Settings *settings)
{
  const BcPicture picture = gst_bc_frame_read (frame, &self->scratch);
  int colour[3], black[3];

  if (settings->view == VIEW_MASK) {
    gst_bc_colour_to_yuv (0x000000, &frame->info, picture.depth, black);
    gst_bc_colour_to_yuv (0xffffff, &frame->info, picture.depth, colour);
    bc_zone_view_levels (&picture, mask, black, colour[0]);
  } else {
    gst_bc_colour_to_yuv (settings->colour, &frame->info, picture.depth, colour);
    bc_zone_view_tint (&picture, scan, mask, colour, (int) lround (settings->opacity * UINT8_MAX),
        settings->outline);
  }
  gst_bc_frame_commit (frame, &picture);
}

static GstFlowReturn
gst_bc_roi_overlay_transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  GstBcRoiOverlay *self = GST_BC_ROI_OVERLAY (filter);
  g_autoptr (GstBcZones) zones = NULL;
  const Settings settings = GST_BC_LOCKED_COPY (self, self->settings);

  if (!gst_bc_zone_reader_read (self->reader, in->buffer, &filter->in_info, 0, &zones))
    return GST_FLOW_ERROR;

  GST_LOG_OBJECT (
      self, GST_BC_PTS_FORMAT "%s", GST_BC_PTS_ARGS (in->buffer), zones ? "has zones" : "no zones");
  gst_bc_zone_frame_copy (out, in, &filter->in_info);
  if ((zones || settings.view == VIEW_MASK) &&
      !GST_BUFFER_FLAG_IS_SET (in->buffer, GST_BUFFER_FLAG_GAP))
    draw (self, out, gst_bc_buffer_scan (in->buffer, &filter->in_info), zones ? &zones->mask : NULL,
        &settings);
  return GST_FLOW_OK;
}

static gboolean
gst_bc_roi_overlay_set_info (
    GstVideoFilter *filter, GstCaps *incaps, GstVideoInfo *in, GstCaps *outcaps, GstVideoInfo *out)
{
  gst_bc_log_configuration (filter, incaps);
  return TRUE;
}

static void
gst_bc_roi_overlay_class_init (GstBcRoiOverlayClass *klass)
{
  static const GEnumValue views[] = {
    { VIEW_TINT, "The picture, with its zones tinted", "tint" },
    { VIEW_MASK, "The levels alone, from black to white", "mask" },
    { 0, NULL, NULL },
  };
  const GType view_type = gst_bc_register_enum ("GstBcRoiOverlayView", views);
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = gst_bc_roi_overlay_set_property;
  object_class->get_property = gst_bc_roi_overlay_get_property;
  object_class->finalize = gst_bc_roi_overlay_finalize;
  g_object_class_install_property (object_class, PROP_REGIONS, gst_bc_param_spec_regions ());
  g_object_class_install_property (object_class, PROP_LABELS, gst_bc_param_spec_labels ());
  gst_bc_class_hold (object_class, GstBcRoiOverlay, settings.view,
      g_param_spec_enum ("view", "View", "Whether to show the zones in the picture, or alone",
          view_type, VIEW_TINT, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcRoiOverlay, settings.colour,
      g_param_spec_uint ("colour", "Colour", "The colour of the tint and the outline, as 0xRRGGBB",
          0, 0xffffff, 0xff00ff, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcRoiOverlay, settings.opacity,
      g_param_spec_double ("opacity", "Opacity",
          "The strength of the tint at full interest, from 0 to 1", 0, 1, 0.35,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcRoiOverlay, settings.outline,
      g_param_spec_boolean ("outline", "Outline",
          "Draw a line along the inside of each zone's edge", TRUE, GST_BC_PARAM_PLAYING));

  GST_DEBUG_CATEGORY_INIT (roioverlay_debug, "roioverlay", 0, "Zone overlay");
  gst_element_class_set_static_metadata (element_class, "Zone overlay", "Filter/Effect/Video",
      "Shows the zones of interest in the picture", GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->stop = gst_bc_roi_overlay_stop;
  transform_class->submit_input_buffer = gst_bc_submit_keeping_captions;
  transform_class->before_transform = gst_bc_sync_values;
  transform_class->transform_meta = gst_bc_transform_meta;
  GST_VIDEO_FILTER_CLASS (klass)->set_info = gst_bc_roi_overlay_set_info;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame = gst_bc_roi_overlay_transform_frame;
}

static void
gst_bc_roi_overlay_init (GstBcRoiOverlay *self)
{
  self->reader = gst_bc_zone_reader_new (GST_ELEMENT (self));
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
