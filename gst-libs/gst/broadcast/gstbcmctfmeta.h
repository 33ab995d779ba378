/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>

G_BEGIN_DECLS

#define GST_BC_MCTF_META_API_TYPE (gst_bc_mctf_meta_api_get_type ())
#define GST_BC_MCTF_META_INFO (gst_bc_mctf_meta_get_info ())

/**
 * GST_BC_MCTF_SEI_UUID:
 *
 * An initialiser for the 16 bytes that start this meta's SEI payload.
 */
#define GST_BC_MCTF_SEI_UUID \
  { \
    0x7c, 0x41, 0xd2, 0x9e, 0x5b, 0x36, 0x4a, 0x8f, 0xa1, 0x6d, 0xe4, 0x27, 0x93, 0xc8, 0x5f, 0x1b \
  }

/**
 * GstBcFrameRole:
 * @GST_BC_FRAME_ROLE_UNMARKED: the encoder chooses
 * @GST_BC_FRAME_ROLE_ANCHOR: filtered for others to predict from, so best an I or P frame
 * @GST_BC_FRAME_ROLE_BETWEEN: best a B frame
 *
 * The place in the encoder's structure for which a frame was filtered. It is advice: a key frame
 * may fall on any frame.
 */
typedef enum {
  GST_BC_FRAME_ROLE_UNMARKED,
  GST_BC_FRAME_ROLE_ANCHOR,
  GST_BC_FRAME_ROLE_BETWEEN,
} GstBcFrameRole;

/**
 * GST_BC_MCTF_NOT_CODED:
 *
 * The `coded_qp` of a frame whose meta comes from the filter, and not from a stream.
 */
#define GST_BC_MCTF_NOT_CODED 0

/**
 * GST_BC_MCTF_UNKNOWN_QP:
 *
 * The `coded_qp` of a frame that was coded with an unknown quantiser.
 */
#define GST_BC_MCTF_UNKNOWN_QP 255

/**
 * GstBcMctfMeta:
 * @meta: the parent
 * @fields: whether the frame was filtered as two fields
 * @qp: the quantiser that set the residual threshold, 0 to 51
 * @strength: the factor on the weights in 64ths, 0 to 128
 * @past_frames: the filter's reach backwards, 0 to 4
 * @future_frames: its reach forwards, 0 to 4
 * @threshold: the corresponding-pixel threshold, 0 to 15
 * @past_used: how many earlier frames were averaged in, at most @past_frames
 * @future_used: how many later ones, at most @future_frames
 * @role: a #GstBcFrameRole
 * @coded_qp: the quantiser of the stream that the meta was read from, 1 to 51 on the 8-bit scale;
 *   or %GST_BC_MCTF_NOT_CODED or %GST_BC_MCTF_UNKNOWN_QP
 * @number: counts the filter's frames from 1, for #GstBcEncoderReport; 0 if read from a stream
 * @zone_depth: by how many QP steps the encoder coded its finest zone finer than the picture, 0 to
 *   51
 * @qp_offset: advice for an anchor's QP, below 0 where later frames keep much of it. It is for an
 *   encoder that does not find that out itself, and is not written to the stream
 * @fingerprint: of the filtered picture, or 0. Codecs copy the meta unread, and this shows
 *   mctfsynth that one lay on the way. It is not written to the stream
 *
 * What mctf did to a frame, so that mctfsynth can undo it. In the arrays, index 0 is the frame
 * or its top field, and index 1 the bottom field.
 */
typedef struct {
  GstMeta meta;

  gboolean fields;
  guint8 qp;
  guint8 strength;
  guint8 past_frames;
  guint8 future_frames;
  guint8 threshold[2];
  guint8 past_used[2];
  guint8 future_used[2];
  guint8 role;
  guint8 coded_qp;
  guint64 number;
  guint8 zone_depth;
  gint8 qp_offset;
  guint16 fingerprint;

  /*< private >*/
#ifndef __GI_SCANNER__ /* It takes a sizeof for 0. */
  guint8 _gst_reserved[GST_PADDING * sizeof (gpointer) - sizeof (guint64) - 4];
#endif
} GstBcMctfMeta;

GST_BC_API GType gst_bc_mctf_meta_api_get_type (void);
GST_BC_API const GstMetaInfo *gst_bc_mctf_meta_get_info (void);

/**
 * gst_buffer_add_bc_mctf_meta:
 * @buffer: a writable buffer
 *
 * Attaches a meta whose values are all zero, in place of any earlier one.
 *
 * Returns: (transfer none): the meta
 */
GST_BC_API GstBcMctfMeta *gst_buffer_add_bc_mctf_meta (GstBuffer *buffer);

/**
 * gst_buffer_get_bc_mctf_meta:
 * @buffer: a buffer
 *
 * Returns: (transfer none) (nullable): the buffer's meta
 */
GST_BC_API GstBcMctfMeta *gst_buffer_get_bc_mctf_meta (GstBuffer *buffer);

/**
 * gst_bc_mctf_meta_is_valid:
 * @meta: a meta
 *
 * Returns: %TRUE if all its values are in range
 */
GST_BC_API gboolean gst_bc_mctf_meta_is_valid (const GstBcMctfMeta *meta);

G_END_DECLS
