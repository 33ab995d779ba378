/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mask_output.h"

#include "core/zones/shapes.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/gstbcmaskmeta.h"

GParamSpec *
gst_bc_param_spec_max_boxes (void)
{
  return g_param_spec_uint ("max-boxes", "Most boxes",
      "The most region-of-interest metas to attach for other encoders; further zones are joined to "
      "their neighbours (0 = attach only the mask)",
      0, 256, 8, GST_BC_PARAM_PLAYING);
}

GParamSpec *
gst_bc_param_spec_box_delta_qp (void)
{
  return g_param_spec_int ("box-delta-qp", "Box delta QP",
      "The delta-qp that the boxes give VA-API and MSDK encoders, in QP steps (0 = give none)", -51,
      51, -6, GST_BC_PARAM_PLAYING);
}

void
gst_bc_mask_output_init (GstBcMaskOutput *output)
{
  *output = (GstBcMaskOutput){
    .boxes = g_array_new (FALSE, FALSE, sizeof (BcBox)),
    .reduced = g_array_new (FALSE, FALSE, sizeof (BcBox)),
  };
}

/* Masks that are still downstream are freed as they come back. */
static void
drop_pool (GstBcMaskOutput *output)
{
  gst_clear_buffer (&output->mask);
  if (output->pool)
    gst_buffer_pool_set_active (output->pool, FALSE);
  gst_clear_object (&output->pool);
}

void
gst_bc_mask_output_clear (GstBcMaskOutput *output)
{
  drop_pool (output);
  g_clear_pointer (&output->boxes, g_array_unref);
  g_clear_pointer (&output->reduced, g_array_unref);
}

static gboolean
ensure_pool (GstBcMaskOutput *output, gint width, gint height)
{
  const GstAllocationParams aligned = { .align = 63 };
  g_autoptr (GstCaps) caps = NULL;
  GstStructure *config;

  if (output->pool && output->info.width == width && output->info.height == height)
    return TRUE;
  drop_pool (output);
  gst_video_info_set_format (&output->info, GST_VIDEO_FORMAT_GRAY8, width, height);
  caps = gst_video_info_to_caps (&output->info);
  output->pool = gst_video_buffer_pool_new ();
  config = gst_buffer_pool_get_config (output->pool);
  gst_buffer_pool_config_set_params (config, caps, output->info.size, 0, 0);
  gst_buffer_pool_config_set_allocator (config, NULL, &aligned);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  return gst_buffer_pool_set_config (output->pool, config) &&
      gst_buffer_pool_set_active (output->pool, TRUE);
}

gboolean
gst_bc_mask_output_begin (
    GstBcMaskOutput *output, GstElement *element, gint width, gint height, BcPlane *levels)
{
  gst_clear_buffer (&output->mask);
  if (!ensure_pool (output, width, height) ||
      gst_buffer_pool_acquire_buffer (output->pool, &output->mask, NULL) != GST_FLOW_OK ||
      !gst_video_frame_map (&output->frame, &output->info, output->mask, GST_MAP_WRITE)) {
    drop_pool (output);
    GST_ELEMENT_ERROR (
        element, RESOURCE, FAILED, ("No memory for a %dx%d mask", width, height), (NULL));
    return FALSE;
  }
  *levels = (BcPlane){ GST_VIDEO_FRAME_PLANE_DATA (&output->frame, 0),
    GST_VIDEO_FRAME_PLANE_STRIDE (&output->frame, 0), width, height };
  return TRUE;
}

void
gst_bc_mask_output_end (GstBcMaskOutput *output)
{
  gst_video_frame_unmap (&output->frame);
}

static void
attach_box (
    GstBuffer *buffer, BcBox box, const GstVideoInfo *from, const GstVideoInfo *to, gint delta_qp)
{
  static const gchar *const params[] = { "roi/vaapi", "roi/msdk" };
  const int x = box.x * to->width / from->width, y = box.y * to->height / from->height;
  GstVideoRegionOfInterestMeta *meta =
      gst_buffer_add_video_region_of_interest_meta (buffer, GST_BC_MASK_BOUNDS_ROI_TYPE, x, y,
          bc_div_up ((box.x + box.width) * to->width, from->width) - x,
          bc_div_up ((box.y + box.height) * to->height, from->height) - y);

  for (gsize i = 0; delta_qp && i < G_N_ELEMENTS (params); i++) {
    gst_video_region_of_interest_meta_add_param (
        meta, gst_structure_new (params[i], "delta-qp", G_TYPE_INT, delta_qp, NULL));
  }
}

void
gst_bc_mask_output_attach (GstBcMaskOutput *output, GstBuffer *buffer, const GstVideoInfo *info,
    const GstBcBoxSettings *settings)
{
  GArray *boxes = output->reduced;

  if (!output->mask)
    return;
  gst_buffer_add_bc_mask_meta (buffer, output->mask, info->width, info->height);
  g_array_set_size (boxes, 0);
  g_array_append_vals (boxes, output->boxes->data, output->boxes->len);
  bc_boxes_reduce (boxes, (int) settings->max_boxes);
  for (guint i = 0; i < boxes->len; i++)
    attach_box (buffer, g_array_index (boxes, BcBox, i), &output->info, info, settings->delta_qp);
}
