/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/base/gstaggregator.h>

#define GST_TYPE_BC_ROI_KEY (gst_bc_roi_key_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiKey, gst_bc_roi_key, GST, BC_ROI_KEY, GstAggregator)

GST_ELEMENT_REGISTER_DECLARE (roikey);
