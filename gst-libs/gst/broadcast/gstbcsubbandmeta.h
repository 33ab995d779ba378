/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>

G_BEGIN_DECLS

#define GST_BC_SUBBAND_META_API_TYPE (gst_bc_subband_meta_api_get_type ())
#define GST_BC_SUBBAND_META_INFO (gst_bc_subband_meta_get_info ())

/**
 * GST_BC_SUBBAND_SEI_UUID:
 *
 * An initialiser for the 16 bytes that start this meta's SEI payload.
 */
#define GST_BC_SUBBAND_SEI_UUID \
  { \
    0xd9, 0x58, 0x2b, 0x67, 0xc4, 0x1e, 0x47, 0xb3, 0x8a, 0xf2, 0x35, 0x9c, 0x6e, 0x14, 0xab, 0x72 \
  }

/**
 * GstBcSubbandMeta:
 * @meta: the parent
 * @group_length: the number of pictures in this one's group, 1 to 16
 * @position: its place in the group; 0 is the low band
 * @data: the motion and thresholds, compressed as in the SEI payload after its UUID
 *
 * Marks a picture as a temporal subband from mctfsplit, and holds what mctfmerge needs to invert
 * it. For 1/2^n of the frame rate, only the positions that are multiples of 2^n are needed.
 */
typedef struct {
  GstMeta meta;

  guint group_length;
  guint position;
  GBytes *data;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstBcSubbandMeta;

GST_BC_API GType gst_bc_subband_meta_api_get_type (void);
GST_BC_API const GstMetaInfo *gst_bc_subband_meta_get_info (void);

/**
 * gst_buffer_add_bc_subband_meta:
 * @buffer: a writable buffer
 * @data: (transfer none): the side data
 *
 * Attaches the meta, in place of any earlier one.
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if @data has no valid header
 */
GST_BC_API GstBcSubbandMeta *gst_buffer_add_bc_subband_meta (GstBuffer *buffer, GBytes *data);

/**
 * gst_buffer_get_bc_subband_meta:
 * @buffer: a buffer
 *
 * Returns: (transfer none) (nullable): the buffer's meta
 */
GST_BC_API GstBcSubbandMeta *gst_buffer_get_bc_subband_meta (GstBuffer *buffer);

G_END_DECLS
