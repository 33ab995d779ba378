/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* At heights such as 486, the bottom field of 4:2:0 ends with a chroma row for which only some
 * buffers have room. So a filter's input and output may differ by that row. */
#include "../common/bctest.h"

#define HEIGHT 54
#define FRAMES 3

static const gchar *const launches[] = { "deblock qp=36", "deblock qp=0", "mctf", "mctf strength=0",
  "mctfsplit ! mctfmerge" };

static const struct {
  GstVideoFormat format;
  int chroma_rows; /* where GStreamer's own layout has the other number */
} layouts[] = {
  { GST_VIDEO_FORMAT_I420, HEIGHT / 2 },
  { GST_VIDEO_FORMAT_NV12, HEIGHT / 2 },
  { GST_VIDEO_FORMAT_P010_10LE, HEIGHT / 2 + 1 },
};

/* No filter changes this. */
static int
paint_flat_fields (int component, int x, int y, gconstpointer data)
{
  return 200 + 100 * component + 400 * (y % 2);
}

static GstBuffer *
with_chroma_rows (const GstVideoInfo *info, GstBuffer *usual, int chroma_rows)
{
  GByteArray *bytes = g_byte_array_new ();
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 };
  GstBuffer *buffer;
  GstMapInfo map;

  fail_unless (gst_buffer_map (usual, &map, GST_MAP_READ));
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    offsets[i] = bytes->len;
    for (int y = 0; y < (i ? chroma_rows : HEIGHT); y++) {
      const gsize row = i && y >= HEIGHT / 2 ? y - 2 : y;

      g_byte_array_append (
          bytes, map.data + info->offset[i] + row * info->stride[i], info->stride[i]);
    }
  }
  gst_buffer_unmap (usual, &map);
  buffer = gst_buffer_new_memdup (bytes->data, bytes->len);
  g_byte_array_unref (bytes);
  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_INFO_FORMAT (info), info->width, HEIGHT,
      GST_VIDEO_INFO_N_PLANES (info), offsets, (gint *) info->stride);
  return buffer;
}

GST_START_TEST (test_the_picture_leaves_whole)
{
  const int layout = __i__ % (int) G_N_ELEMENTS (layouts);
  const gchar *launch = launches[__i__ / G_N_ELEMENTS (layouts)];
  const GstVideoInfo info =
      bc_test_info (layouts[layout].format, 64, HEIGHT, "interlace-mode=interleaved");
  GstHarness *harness = bc_test_harness (
      &info, "%s ! capsfilter caps=video/x-raw,format=%s", launch, GST_VIDEO_INFO_NAME (&info));
  g_autoptr (GstBuffer) usual = bc_test_paint (&info, 0, paint_flat_fields, NULL);
  g_autoptr (GPtrArray) out = NULL;

  for (int i = 0; i < FRAMES; i++)
    gst_harness_push (harness, with_chroma_rows (&info, usual, layouts[layout].chroma_rows));
  out = bc_test_drain (harness);
  fail_unless_equals_int (out->len, FRAMES);
  for (guint i = 0; i < out->len; i++) {
    fail_unless (bc_test_same_picture (&info, usual, out->pdata[i]), "%s, %s: frame %u", launch,
        GST_VIDEO_INFO_NAME (&info), i);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

static Suite *
last_chroma_row_suite (void)
{
  Suite *suite = suite_create ("last_chroma_row");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_the_picture_leaves_whole, 0, G_N_ELEMENTS (launches) * G_N_ELEMENTS (layouts));
  return suite;
}

GST_CHECK_MAIN (last_chroma_row)
