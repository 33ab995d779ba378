/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "raw_video.h"

#include <math.h>

#include "gst/broadcast/glue/frame.h"

gboolean
gst_bc_zone_frame_map (GstElement *element, GstVideoFrame *frame, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags)
{
  if (!gst_video_frame_map (frame, info, buffer, flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    GST_ELEMENT_ERROR (element, STREAM, FORMAT,
        ("A buffer does not hold the %dx%d picture of its caps", info->width, info->height),
        (NULL));
    return FALSE;
  }
  gst_bc_frame_cut (frame, info);
  return TRUE;
}

void
gst_bc_zone_frame_copy (GstVideoFrame *out, GstVideoFrame *in, const GstVideoInfo *info)
{
  gst_bc_frame_cut (in, info);
  gst_bc_frame_cut (out, info);
  for (int i = 0; i < (int) GST_VIDEO_FRAME_N_PLANES (in); i++) {
    const int bytes = GST_VIDEO_FRAME_COMP_WIDTH (in, i) * GST_VIDEO_FRAME_COMP_PSTRIDE (in, i);
    const BcPlane from = { in->data[i], in->info.stride[i], bytes, gst_bc_frame_rows (in, i) };
    const BcPlane to = { out->data[i], out->info.stride[i], bytes, gst_bc_frame_rows (out, i) };

    bc_plane_copy (&to, &from, 8);
  }
}

gboolean
gst_bc_zone_query_allocation (GstPad *srcpad, GstQuery *query)
{
  guint index;

  if (!gst_pad_peer_query (srcpad, query))
    return FALSE;
  while (gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, &index))
    gst_query_remove_nth_allocation_meta (query, index);
  return TRUE;
}

void
gst_bc_colour_to_yuv (guint rgb, const GstVideoInfo *info, int depth, int yuv[3])
{
  const gdouble r = (rgb >> 16 & 0xff) / 255.0, g = (rgb >> 8 & 0xff) / 255.0;
  const gdouble b = (rgb & 0xff) / 255.0;
  gint offset[GST_VIDEO_MAX_COMPONENTS], scale[GST_VIDEO_MAX_COMPONENTS];
  gdouble kr, kb, value[3];

  if (!gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &kr, &kb))
    gst_video_color_matrix_get_Kr_Kb (GST_VIDEO_COLOR_MATRIX_BT709, &kr, &kb);
  gst_video_color_range_offsets (info->colorimetry.range,
      gst_video_format_get_info (depth > 8 ? GST_VIDEO_FORMAT_I420_10LE : GST_VIDEO_FORMAT_I420),
      offset, scale);
  value[0] = kr * r + (1 - kr - kb) * g + kb * b;
  value[1] = (b - value[0]) / (2 * (1 - kb));
  value[2] = (r - value[0]) / (2 * (1 - kr));
  for (int i = 0; i < 3; i++)
    yuv[i] = bc_clip ((int) lround (offset[i] + scale[i] * value[i]), 0, (1 << depth) - 1);
}
