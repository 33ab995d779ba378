/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/gstbcmaskmeta.h"

GType
gst_bc_mask_meta_api_get_type (void)
{
  static const gchar *tags[] = { GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
    GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (&type, gst_meta_api_type_register ("GstBcMaskMetaAPI", tags));
  return type;
}

static gboolean
meta_init (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  *(GstBcMaskMeta *) meta = (GstBcMaskMeta){ .meta = *meta };
  return TRUE;
}

static void
meta_free (GstMeta *meta, GstBuffer *buffer)
{
  gst_clear_buffer (&((GstBcMaskMeta *) meta)->mask);
}

/* Where a scaled picture lies in its new frame. A scaler does not say, so this takes it to keep the
 * display aspect ratio between borders, as videoscale does by default. */
static GstVideoRectangle
scaled_picture (const GstVideoInfo *in, const GstVideoInfo *out)
{
  /* The picture's shape in output pixels. */
  const gdouble shape = (gdouble) in->width * MAX (in->par_n, 1) * MAX (out->par_d, 1) /
      ((gdouble) in->height * MAX (in->par_d, 1) * MAX (out->par_n, 1));
  const gint width = (gint) CLAMP (out->height * shape + 1e-6, 1, out->width);
  const gint height = (gint) CLAMP (out->width / shape + 1e-6, 1, out->height);

  return (GstVideoRectangle){ (out->width - width) / 2, (out->height - height) / 2, width, height };
}

static gint
rescale (gint value, gint to, gint from)
{
  return (gint) (((gint64) value * to + from / 2) / from);
}

static void
scale_meta (GstBcMaskMeta *meta, const GstVideoMetaTransform *scale)
{
  const GstVideoRectangle to = scaled_picture (scale->in_info, scale->out_info), from = meta->area;
  const gint left = rescale (from.x, to.w, meta->frame_width);
  const gint top = rescale (from.y, to.h, meta->frame_height);

  meta->area = (GstVideoRectangle){ to.x + left, to.y + top,
    rescale (from.x + from.w, to.w, meta->frame_width) - left,
    rescale (from.y + from.h, to.h, meta->frame_height) - top };
  meta->frame_width = scale->out_info->width;
  meta->frame_height = scale->out_info->height;
}

static gboolean
meta_transform (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstBcMaskMeta *from = (GstBcMaskMeta *) meta;
  const GstVideoMetaTransform *scale = GST_VIDEO_META_TRANSFORM_IS_SCALE (type) ? data : NULL;
  GstBcMaskMeta *copy;

  if (!scale && !GST_META_TRANSFORM_IS_COPY (type))
    return FALSE;
  copy = gst_buffer_add_bc_mask_meta (dest, from->mask, from->frame_width, from->frame_height);
  if (!copy)
    return FALSE;
  copy->area = from->area;
  /* A mask that did not fit before must not seem to fit now. */
  if (scale && scale->in_info->width == from->frame_width &&
      scale->in_info->height == from->frame_height)
    scale_meta (copy, scale);
  return TRUE;
}

const GstMetaInfo *
gst_bc_mask_meta_get_info (void)
{
  static const GstMetaInfo *info;

  if (g_once_init_enter (&info)) {
    g_once_init_leave (&info,
        gst_meta_register (GST_BC_MASK_META_API_TYPE, "GstBcMaskMeta", sizeof (GstBcMaskMeta),
            meta_init, meta_free, meta_transform));
  }
  return info;
}

GstBcMaskMeta *
gst_buffer_add_bc_mask_meta (
    GstBuffer *buffer, GstBuffer *mask, gint frame_width, gint frame_height)
{
  GstBcMaskMeta *meta;

  g_return_val_if_fail (GST_IS_BUFFER (buffer) && gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (GST_IS_BUFFER (mask), NULL);
  g_return_val_if_fail (frame_width > 0 && frame_height > 0, NULL);

  meta = (GstBcMaskMeta *) gst_buffer_add_meta (buffer, GST_BC_MASK_META_INFO, NULL);
  meta->mask = gst_buffer_ref (mask);
  meta->frame_width = frame_width;
  meta->frame_height = frame_height;
  meta->area = (GstVideoRectangle){ 0, 0, frame_width, frame_height };
  return meta;
}

GstBcMaskMeta *
gst_buffer_get_bc_mask_meta (GstBuffer *buffer)
{
  return (GstBcMaskMeta *) gst_buffer_get_meta (buffer, GST_BC_MASK_META_API_TYPE);
}
