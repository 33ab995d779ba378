/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gstseibase.h"

G_BEGIN_DECLS

#define GST_TYPE_BC_SEI_EXTRACT (gst_bc_sei_extract_get_type ())
G_DECLARE_FINAL_TYPE (GstBcSeiExtract, gst_bc_sei_extract, GST, BC_SEI_EXTRACT, GstBcSeiBase)

GST_ELEMENT_REGISTER_DECLARE (seiextract);

G_END_DECLS
