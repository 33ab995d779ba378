/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gst/broadcast/gstbcroiencoder.h"

G_BEGIN_DECLS

#define GST_TYPE_BC_ROI_H264_ENC (gst_bc_roi_h264_enc_get_type ())
G_DECLARE_FINAL_TYPE (GstBcRoiH264Enc, gst_bc_roi_h264_enc, GST, BC_ROI_H264_ENC, GstBcRoiEncoder)

GST_ELEMENT_REGISTER_DECLARE (roih264enc);

G_END_DECLS
