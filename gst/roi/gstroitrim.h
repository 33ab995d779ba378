/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/base/gstbasetransform.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_ROI_TRIM (gst_bc_roi_trim_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiTrim, gst_bc_roi_trim, GST, BC_ROI_TRIM, GstBaseTransform)

GST_ELEMENT_REGISTER_DECLARE (roitrim);

G_END_DECLS
