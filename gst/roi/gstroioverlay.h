/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/gstvideofilter.h>

#define GST_TYPE_BC_ROI_OVERLAY (gst_bc_roi_overlay_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiOverlay, gst_bc_roi_overlay, GST, BC_ROI_OVERLAY, GstVideoFilter)

GST_ELEMENT_REGISTER_DECLARE (roioverlay);
