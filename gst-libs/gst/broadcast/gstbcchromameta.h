/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>

G_BEGIN_DECLS

/**
 * GstBcChromaVerdict:
 * @GST_BC_CHROMA_VERDICT_UNDETERMINED: the chroma is too flat to tell
 * @GST_BC_CHROMA_VERDICT_CONFORMING: the conforming up filter made this chroma
 * @GST_BC_CHROMA_VERDICT_NONCONFORMING: something else did, such as another filter or a camera
 *
 * What the last conversion from 4:2:0 to 4:2:2 was. The numbers are those in the SEI.
 */
typedef enum {
  GST_BC_CHROMA_VERDICT_UNDETERMINED = 0,
  GST_BC_CHROMA_VERDICT_CONFORMING = 1,
  GST_BC_CHROMA_VERDICT_NONCONFORMING = 2,
} GstBcChromaVerdict;

#define GST_TYPE_BC_CHROMA_VERDICT (gst_bc_chroma_verdict_get_type ())
GST_BC_API GType gst_bc_chroma_verdict_get_type (void);

/**
 * gst_bc_chroma_verdict_get_name:
 * @verdict: a #GstBcChromaVerdict
 *
 * Returns: "undetermined", "conforming" or "nonconforming"
 */
GST_BC_API const gchar *gst_bc_chroma_verdict_get_name (GstBcChromaVerdict verdict);

/**
 * GST_BC_CHROMA_SITE_MAX:
 *
 * The most bytes in a site name, not counting the final NUL.
 */
#define GST_BC_CHROMA_SITE_MAX 64

/**
 * GST_BC_CHROMA_SEI_UUID:
 *
 * An initialiser for the 16 bytes that open the verdict's user_data_unregistered SEI payload.
 */
#define GST_BC_CHROMA_SEI_UUID \
  { \
    0x4a, 0xde, 0x51, 0x14, 0x36, 0x1f, 0x42, 0xa9, 0xa8, 0xe7, 0x22, 0x74, 0x05, 0x92, 0x66, 0x0e \
  }

/**
 * GstBcChromaMeta:
 * @meta: parent #GstMeta
 * @verdict: the verdict in force at this frame
 * @match: this frame's value of the match metric; 0 in a meta that was read from SEI
 * @flatness: this frame's value of the flatness metric; 0 in a meta that was read from SEI
 * @site: where in the chain the check was made, in UTF-8; may be empty, never %NULL
 *
 * The result of a chroma check. It tells of the picture as it was at @site, so it has no tags and
 * stays on its frame through converters and codecs.
 */
typedef struct {
  GstMeta meta;

  GstBcChromaVerdict verdict;
  gdouble match;
  gdouble flatness;
  gchar *site;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstBcChromaMeta;

#define GST_BC_CHROMA_META_API_TYPE (gst_bc_chroma_meta_api_get_type ())
GST_BC_API GType gst_bc_chroma_meta_api_get_type (void);

#define GST_BC_CHROMA_META_INFO (gst_bc_chroma_meta_get_info ())
GST_BC_API const GstMetaInfo *gst_bc_chroma_meta_get_info (void);

/**
 * gst_buffer_add_bc_chroma_meta:
 * @buffer: a writable buffer
 * @verdict: the verdict
 * @match: the value of the match metric
 * @flatness: the value of the flatness metric
 * @site: (nullable): UTF-8 text, which is cut to %GST_BC_CHROMA_SITE_MAX bytes
 *
 * A frame has one verdict, so this replaces any that @buffer has.
 *
 * Returns: (transfer none): the meta on @buffer
 */
GST_BC_API GstBcChromaMeta *gst_buffer_add_bc_chroma_meta (GstBuffer *buffer,
    GstBcChromaVerdict verdict, gdouble match, gdouble flatness, const gchar *site);

/**
 * gst_buffer_get_bc_chroma_meta:
 * @buffer: a buffer
 *
 * Returns: (transfer none) (nullable): the meta on @buffer
 */
GST_BC_API GstBcChromaMeta *gst_buffer_get_bc_chroma_meta (GstBuffer *buffer);

G_END_DECLS
