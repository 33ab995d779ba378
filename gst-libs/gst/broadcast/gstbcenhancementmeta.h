/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>

G_BEGIN_DECLS

/**
 * GstBcEnhancementMeta:
 * @meta: the parent
 * @data: the layer's SEI payload, from after its UUID
 *
 * A frame's enhancement layer, on its way from `seiextract` through a decoder to `roienhance`. It
 * fits only the base picture that it was made for, so it is never written into another stream.
 */
typedef struct {
  GstMeta meta;

  GBytes *data;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstBcEnhancementMeta;

GST_BC_API GType gst_bc_enhancement_meta_api_get_type (void);
#define GST_BC_ENHANCEMENT_META_API_TYPE (gst_bc_enhancement_meta_api_get_type ())

GST_BC_API const GstMetaInfo *gst_bc_enhancement_meta_get_info (void);
#define GST_BC_ENHANCEMENT_META_INFO (gst_bc_enhancement_meta_get_info ())

/**
 * gst_buffer_add_bc_enhancement_meta:
 * @buffer: a writable buffer
 * @data: (transfer none): the layer's SEI payload, from after its UUID
 *
 * Attaches a layer, in place of any that @buffer has.
 *
 * Returns: (transfer none): the meta
 */
GST_BC_API GstBcEnhancementMeta *gst_buffer_add_bc_enhancement_meta (
    GstBuffer *buffer, GBytes *data);

/**
 * gst_buffer_get_bc_enhancement_meta:
 * @buffer: a buffer
 *
 * Returns: (transfer none) (nullable): its meta
 */
GST_BC_API GstBcEnhancementMeta *gst_buffer_get_bc_enhancement_meta (GstBuffer *buffer);

G_END_DECLS
