/* SPDX-License-Identifier: GPL-2.0-or-later */
/* libx264's parameters for a sequence, and for an effort. */
#pragma once

#include <stdint.h>

#include <x264.h>

#include "gst/broadcast/gstbcroiencoder.h"

void gst_bc_x264_setup (x264_param_t *param, const GstBcRoiSequence *sequence);

/* An interlaced frame is whole pairs of macroblock rows. */
int gst_bc_x264_count_mbs (const x264_param_t *param);

/* Effort n has the analysis of the nth preset, as far as an open encoder can change to that. */
void gst_bc_x264_set_effort (x264_param_t *param, const x264_param_t *opened, int effort, int top);

/* What libx264 adds to a QP of the 8-bit scale. */
static inline int
gst_bc_x264_qp_offset (const x264_param_t *param)
{
  return 6 * (param->i_bitdepth - 8);
}
