/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>
#include <gst/video/video.h>

G_BEGIN_DECLS

/**
 * GST_BC_MASK_BOUNDS_ROI_TYPE:
 *
 * The type of a #GstVideoRegionOfInterestMeta that only bounds a part of a #GstBcMaskMeta, for
 * elements that know no masks. Those that use the mask leave such boxes out.
 */
#define GST_BC_MASK_BOUNDS_ROI_TYPE "mask-bounds"

/**
 * GstBcMaskMeta:
 * @meta: parent #GstMeta
 * @mask: a %GST_VIDEO_FORMAT_GRAY8 picture with a #GstVideoMeta: 0 is background, 255 is interest.
 *   Frames may share it, so it is never written.
 * @frame_width: the width of the frame that the meta describes
 * @frame_height: its height
 * @area: the part of that frame over which @mask is stretched; the rest is background
 *
 * A level of interest for each pixel. A frame may have several masks; the highest level counts.
 *
 * The meta follows its frame through a scaler, which changes only the sizes here. Like
 * #GstVideoRegionOfInterestMeta it is dropped by elements that crop or turn the picture.
 */
typedef struct {
  GstMeta meta;

  GstBuffer *mask;
  gint frame_width;
  gint frame_height;
  GstVideoRectangle area;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstBcMaskMeta;

#define GST_BC_MASK_META_API_TYPE (gst_bc_mask_meta_api_get_type ())
GST_BC_API GType gst_bc_mask_meta_api_get_type (void);

#define GST_BC_MASK_META_INFO (gst_bc_mask_meta_get_info ())
GST_BC_API const GstMetaInfo *gst_bc_mask_meta_get_info (void);

/**
 * gst_buffer_add_bc_mask_meta:
 * @buffer: a writable buffer
 * @mask: (transfer none): a %GST_VIDEO_FORMAT_GRAY8 picture with a #GstVideoMeta, of up to
 *   8192x4320 pixels. It is stretched over the whole frame.
 * @frame_width: the width of the picture in @buffer
 * @frame_height: its height
 *
 * Returns: (transfer none): the new meta on @buffer
 */
GST_BC_API GstBcMaskMeta *gst_buffer_add_bc_mask_meta (
    GstBuffer *buffer, GstBuffer *mask, gint frame_width, gint frame_height);

/**
 * gst_buffer_get_bc_mask_meta:
 * @buffer: a buffer
 *
 * gst_buffer_iterate_meta_filtered() finds any further masks.
 *
 * Returns: (transfer none) (nullable): the first mask meta on @buffer
 */
GST_BC_API GstBcMaskMeta *gst_buffer_get_bc_mask_meta (GstBuffer *buffer);

G_END_DECLS
