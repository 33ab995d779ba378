/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once

#include "gst/broadcast/gstbcroiencoder.h"

G_BEGIN_DECLS

#define GST_TYPE_BC_ROI_X264_ENC (gst_bc_roi_x264_enc_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiX264Enc, gst_bc_roi_x264_enc, GST, BC_ROI_X264_ENC, GstBcRoiEncoder)

GST_ELEMENT_REGISTER_DECLARE (roix264enc);

G_END_DECLS
