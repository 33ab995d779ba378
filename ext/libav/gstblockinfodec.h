/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_BLOCK_INFO_DEC (gst_bc_block_info_dec_get_type ())
G_DECLARE_FINAL_TYPE (
    GstBcBlockInfoDec, gst_bc_block_info_dec, GST, BC_BLOCK_INFO_DEC, GstVideoDecoder)

GST_ELEMENT_REGISTER_DECLARE (blockinfodec);

G_END_DECLS
