/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/base/gstbasetransform.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_CHROMA_CHECK (gst_bc_chroma_check_get_type ())
G_DECLARE_FINAL_TYPE (GstBcChromaCheck, gst_bc_chroma_check, GST, BC_CHROMA_CHECK, GstBaseTransform)

GST_ELEMENT_REGISTER_DECLARE (chromacheck);

G_END_DECLS
