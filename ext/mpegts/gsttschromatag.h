/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_TS_CHROMA_TAG (gst_bc_ts_chroma_tag_get_type ())
G_DECLARE_FINAL_TYPE (GstBcTsChromaTag, gst_bc_ts_chroma_tag, GST, BC_TS_CHROMA_TAG, GstElement)

GST_ELEMENT_REGISTER_DECLARE (tschromatag);

G_END_DECLS
