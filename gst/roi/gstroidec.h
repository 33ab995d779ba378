/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_ROI_DEC (gst_bc_roi_dec_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiDec, gst_bc_roi_dec, GST, BC_ROI_DEC, GstBin)

GST_ELEMENT_REGISTER_DECLARE (roidec);

G_END_DECLS
