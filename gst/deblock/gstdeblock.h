/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/gstvideofilter.h>
#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_DEBLOCK (gst_bc_deblock_get_type ())
G_DECLARE_FINAL_TYPE (GstBcDeblock, gst_bc_deblock, GST, BC_DEBLOCK, GstVideoFilter)

GST_ELEMENT_REGISTER_DECLARE (deblock);

G_END_DECLS
