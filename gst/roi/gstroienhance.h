/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/gstvideofilter.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_ROI_ENHANCE (gst_bc_roi_enhance_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiEnhance, gst_bc_roi_enhance, GST, BC_ROI_ENHANCE, GstVideoFilter)

GST_ELEMENT_REGISTER_DECLARE (roienhance);

#define GST_BC_ROI_ENHANCE_STATS_BLURB \
  "Frames, those that were enhanced and those that lacked a reference; the layers skipped, " \
  "and the bytes of all layers"

G_END_DECLS
