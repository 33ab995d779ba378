/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "masks.h"

#include <string.h>

#include "gst/broadcast/glue/zones.h"

int
bc_test_box_level (int x, int y, gconstpointer data)
{
  const GstVideoRectangle *box = data;

  return x >= box->x && x < box->x + box->w && y >= box->y && y < box->y + box->h ? 255 : 0;
}

GstBuffer *
bc_test_mask (int width, int height, BcTestLevelFunc level, gconstpointer data)
{
  gsize offset[GST_VIDEO_MAX_PLANES] = { 3 };
  gint stride[GST_VIDEO_MAX_PLANES] = { width + 5 };
  const gsize size = offset[0] + stride[0] * (height - 1) + width;
  guint8 *levels = memset (g_malloc (size), 255, size);
  GstBuffer *mask = gst_buffer_new_wrapped (levels, size);

  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++)
      levels[offset[0] + y * stride[0] + x] = level (x, y, data);
  }
  gst_buffer_add_video_meta_full (
      mask, 0, GST_VIDEO_FORMAT_GRAY8, width, height, 1, offset, stride);
  return mask;
}

guint8 *
bc_test_levels (const GstVideoInfo *info, GstBuffer *buffer)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_bin_new (NULL));
  GstBcZoneReader *reader = gst_bc_zone_reader_new (element);
  const BcPlane levels = { g_malloc0 ((gsize) info->width * info->height), info->width, info->width,
    info->height };
  g_autoptr (GstBcZones) zones = NULL;

  fail_unless (gst_bc_zone_reader_read (reader, buffer, info, -6, &zones));
  if (zones)
    bc_plane_copy (&levels, &zones->mask, 8);
  gst_bc_zone_reader_free (reader);
  return levels.data;
}

int
bc_test_wrong_levels (
    const GstVideoInfo *info, GstBuffer *buffer, BcTestLevelFunc truth, gconstpointer data)
{
  g_autofree guint8 *levels = bc_test_levels (info, buffer);
  int wrong = 0;

  for (int i = 0; i < info->width * info->height; i++)
    wrong += levels[i] != truth (i % info->width, i / info->width, data);
  return wrong;
}

gchar *
bc_test_boxes (GstBuffer *buffer)
{
  GString *text = g_string_new (NULL);
  gpointer state = NULL;
  GstMeta *meta;

  while ((meta = gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    const GstVideoRegionOfInterestMeta *box = (GstVideoRegionOfInterestMeta *) meta;

    g_string_append_printf (text, "%u,%u,%u,%u;", box->x, box->y, box->w, box->h);
  }
  return g_string_free (text, FALSE);
}
