/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between GStreamer's raw video frames and the core's pictures. */
#pragma once

#include <gst/video/video.h>

#include "core/base/picture.h"

#define GST_BC_AUTHOR "The gst-broadcast authors"

/* The formats that every raw filter takes. */
#define GST_BC_FILTER_FORMATS "{ I420, YV12, NV12, Y42B, NV16, I420_10LE, I422_10LE, P010_10LE }"

#define GST_BC_SIZE_CAPS "width = (int) [ 16, 8192 ], height = (int) [ 16, 4320 ]"

/* Fields in separate buffers ("alternate") need a caps feature, so these caps leave them out. */
#define GST_BC_VIDEO_CAPS(formats) \
  "video/x-raw, format = (string) " formats ", " GST_BC_SIZE_CAPS \
  ", framerate = " GST_VIDEO_FPS_RANGE

/* By the caps, then by the buffer's flags where the caps are "mixed" or name no field order. */
BcScan gst_bc_buffer_scan (GstBuffer *buffer, const GstVideoInfo *info);

/* A frame is mapped at the size in its video meta, which may be larger than that of its caps. This
 * cuts it to the latter; all else here takes the frame's size as it finds it. */
static inline void
gst_bc_frame_cut (GstVideoFrame *frame, const GstVideoInfo *info)
{
  frame->info.width = info->width;
  frame->info.height = info->height;
}

/* Rows of a component. Interlaced 4:2:0 rounds up to whole field rows (244 at 486 lines), where
 * the buffer has room for them; GStreamer's P010 has none, so its bottom field is a row short. */
int gst_bc_frame_rows (const GstVideoFrame *frame, int component);

/* Each component where it lies in the frame. For a semi-planar frame, plane 1 points at the chroma
 * pairs. */
BcPicture gst_bc_frame_layout (const GstVideoFrame *frame);

/* Shows a mapped frame of GST_BC_FILTER_FORMATS as a planar picture. Planar formats are not
 * copied; semi-planar ones pass through `scratch`, which starts out zeroed, is kept from frame to
 * frame and ends with bc_picture_store_clear(). */
BcPicture gst_bc_frame_read (const GstVideoFrame *frame, BcPictureStore *scratch);
/* The same for a frame that is only to be written: the picture's content is undefined. */
BcPicture gst_bc_frame_prepare (const GstVideoFrame *frame, BcPictureStore *scratch);
/* Makes the changes to a picture from either of those reach the frame. */
void gst_bc_frame_commit (GstVideoFrame *frame, const BcPicture *picture);
