/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/base/gstbasetransform.h>

#define GST_TYPE_BC_ROI_SEGMENT (gst_bc_roi_segment_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiSegment, gst_bc_roi_segment, GST, BC_ROI_SEGMENT, GstBaseTransform)

GST_ELEMENT_REGISTER_DECLARE (roisegment);
