/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/gstvideofilter.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_CHROMA_RESAMPLE (gst_bc_chroma_resample_get_type ())
G_DECLARE_FINAL_TYPE (
    GstBcChromaResample, gst_bc_chroma_resample, GST, BC_CHROMA_RESAMPLE, GstVideoFilter)

GST_ELEMENT_REGISTER_DECLARE (chromaresample);

G_END_DECLS
