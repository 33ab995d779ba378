/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the ROI encoder describes its stream: in the VUI, and in caps. */
#pragma once

#include "gst/broadcast/private/roi_writer.h"

/* Mends what GstVideoInfo makes of caps: it overwrites the siting of those with no colorimetry. */
void gst_bc_roi_mend_info (GstVideoCodecState *input);

/* Whether they differ in something for the stream that GstVideoInfo loses: that siting, or the HDR
 * metadata. */
gboolean gst_bc_roi_caps_differ_beyond_info (const GstCaps *a, const GstCaps *b);

/* The format that is coded. H.264 crops interlaced 4:2:0 by four rows at a time, so 486 become 488.
 * Caps with no frame rate are given one to plan by. */
GstVideoInfo gst_bc_roi_coded_info (const GstVideoCodecState *input);

/* Caps with framerate=0/1 may name a max-framerate, which GstVideoInfo then gives as the rate. */
static inline gboolean
gst_bc_roi_has_fixed_rate (const GstVideoInfo *input)
{
  return input->fps_n > 0 && !GST_VIDEO_INFO_FLAG_IS_SET (input, GST_VIDEO_FLAG_VARIABLE_FPS);
}

BcVui gst_bc_roi_vui (
    const GstVideoInfo *input, const GstVideoInfo *coded, const BcHrdBudget *budget);

/* The caps for the writer's latest parameter sets, less the fields that describe the pictures. */
GstCaps *gst_bc_roi_stream_caps (const GstBcRoiWriter *writer);
