/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames, queries and colours, as the elements that take raw video all handle them. */
#pragma once

#include <gst/video/video.h>

/* Maps a frame at the size of the caps, or posts an error. */
gboolean gst_bc_zone_frame_map (GstElement *element, GstVideoFrame *frame, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags);

/* Cuts both frames to the size of `info`, since a video meta may describe a larger picture, and
 * copies one. gst_video_frame_copy() would leave out the last chroma row of 486 interlaced lines.
 */
void gst_bc_zone_frame_copy (GstVideoFrame *out, GstVideoFrame *in, const GstVideoInfo *info);

/* Passes an allocation query on to the peer of `srcpad`, but has upstream do its own cropping:
 * zones are counted from the corner of the buffer. */
gboolean gst_bc_zone_query_allocation (GstPad *srcpad, GstQuery *query);

/* The Y, Cb and Cr of 0xRRGGBB in the colorimetry of `info`, at `depth` bits. */
void gst_bc_colour_to_yuv (guint rgb, const GstVideoInfo *info, int depth, int yuv[3]);
