/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstchromaframe.h"

#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"

static GType
field_mode_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_BC_FIELD_MODE_AUTO, "As the caps and the buffer flags say", "auto" },
    { GST_BC_FIELD_MODE_PROGRESSIVE, "Every frame is one picture", "progressive" },
    { GST_BC_FIELD_MODE_INTERLACED, "Every frame is two fields", "interlaced" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type)) {
    const GType registered = g_enum_register_static ("GstBcChromaFieldMode", values);

    gst_type_mark_as_plugin_api (registered, 0);
    g_once_init_leave (&type, registered);
  }
  return type;
}

GParamSpec *
gst_bc_param_spec_field_mode (void)
{
  return g_param_spec_enum ("field-mode", "Field mode",
      "Whether to filter frames or fields, for sources that are flagged wrongly",
      field_mode_get_type (), GST_BC_FIELD_MODE_AUTO, GST_BC_PARAM_PLAYING);
}

BcScan
gst_bc_chroma_scan (GstBuffer *buffer, const GstVideoInfo *info, GstBcFieldMode mode)
{
  if (mode == GST_BC_FIELD_MODE_AUTO)
    return gst_bc_buffer_scan (buffer, info);
  return mode == GST_BC_FIELD_MODE_INTERLACED ? BC_SCAN_TOP_FIRST : BC_SCAN_PROGRESSIVE;
}

static BcLayout
frame_layout (const GstVideoFrame *frame)
{
  switch (GST_VIDEO_FRAME_FORMAT (frame)) {
    case GST_VIDEO_FORMAT_v210:
      return BC_LAYOUT_V210;
    case GST_VIDEO_FORMAT_UYVY:
      return BC_LAYOUT_UYVY;
    case GST_VIDEO_FORMAT_YUY2:
      return BC_LAYOUT_YUY2;
    default:
      return GST_VIDEO_FRAME_N_PLANES (frame) == 2 ? BC_LAYOUT_SEMIPLANAR : BC_LAYOUT_PLANAR;
  }
}

BcSurface
gst_bc_chroma_surface (const GstVideoFrame *frame)
{
  const int blocks = bc_div_up (
      GST_VIDEO_FRAME_WIDTH (frame), BC_V210_GROUP * BC_V210_BLOCK_BYTES / BC_V210_GROUP_BYTES);
  BcSurface surface = {
    .picture.depth = (int) GST_VIDEO_FRAME_COMP_DEPTH (frame, 0),
    .picture.subsampling =
        GST_VIDEO_FORMAT_INFO_H_SUB (frame->info.finfo, 1) ? BC_CHROMA_420 : BC_CHROMA_422,
    .layout = frame_layout (frame),
    .whole_blocks = GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0) >= blocks * BC_V210_BLOCK_BYTES,
  };

  for (int i = 0; i < 3; i++) {
    surface.picture.plane[i] = (BcPlane){
      GST_VIDEO_FRAME_PLANE_DATA (frame, GST_VIDEO_FRAME_COMP_PLANE (frame, i)),
      GST_VIDEO_FRAME_COMP_STRIDE (frame, i),
      GST_VIDEO_FRAME_COMP_WIDTH (frame, i),
      gst_bc_frame_rows (frame, i),
    };
  }
  return surface;
}
