/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gstseibase.h"

G_BEGIN_DECLS

#define GST_TYPE_BC_SEI_INJECT (gst_bc_sei_inject_get_type ())
G_DECLARE_FINAL_TYPE (GstBcSeiInject, gst_bc_sei_inject, GST, BC_SEI_INJECT, GstBcSeiBase)

GST_ELEMENT_REGISTER_DECLARE (seiinject);

G_END_DECLS
