/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the chain gives today, so that a change which should leave it alone is seen to. */
#include <math.h>

#include "../common/scene.h"

#define N_FRAMES 20
#define CUT_FRAME 9
#define FIELDS "interlace-mode=interleaved,field-order=top-field-first"
#define ZONE "regions=37,21,70,50"

/* A change that is meant to alter one of these copies the new sum from the failure. */
static const struct {
  const gchar *launch, *caps, *md5;
  GstVideoFormat format;
  gboolean has_cut;
} pins[] = {
  { "roih264enc rate-control=cqp qp=26", NULL, "758d58fef49fcd2863f0a817ef0d992a",
      GST_VIDEO_FORMAT_I420, FALSE },
  { "roih264enc rate-control=cqp qp=30 speed-preset=medium " ZONE, FIELDS,
      "532ac15e55bfba95e787a259148c3d02", GST_VIDEO_FORMAT_I420, FALSE },
  { "roih264enc bitrate=200 speed-preset=superfast key-int-max=12", NULL,
      "d903b62d8d9d52b95ad32a860daf55dd", GST_VIDEO_FORMAT_NV12, FALSE },
  { "roih264enc rate-control=cbr bitrate=300 buffer-ms=100 bframes=0 lookahead=0", FIELDS,
      "b48d94f67ef949f387e4f25ec9b313b4", GST_VIDEO_FORMAT_I420, FALSE },
  { "roih264enc bitrate=500 enhancement-bitrate=200 " ZONE, NULL,
      "fb07eb4e84a4e0e8fe6d4c9222fc0019", GST_VIDEO_FORMAT_I420, FALSE },
  /* The first cut starts a group. The second is too near its key frame, and is a P frame. */
  { "roih264enc bitrate=200 key-int-max=24", NULL, "b38b9e02d4b0a6bc4082c309e768dd21",
      GST_VIDEO_FORMAT_I420, TRUE },
  { "roih264enc rate-control=cqp qp=28", FIELDS, "7f86d40303ab66fb35c1ffe79d3fdc90",
      GST_VIDEO_FORMAT_I422_10LE, TRUE },
  { "mctf qp=30", NULL, "5e5a8a1c62bbdb932c0b5e09500ea1e8", GST_VIDEO_FORMAT_I420, FALSE },
  { "mctf qp=30 field-mode=interlaced", FIELDS, "babc9fe5300d6cf10ba167efe9419ab0",
      GST_VIDEO_FORMAT_I422_10LE, FALSE },
  { "mctfsplit", NULL, "66d2a31b93651aa147fa42e341effc2f", GST_VIDEO_FORMAT_I420, FALSE },
  { "deblock qp=35", FIELDS, "23a4a2949a43a6ff154edf3564055195", GST_VIDEO_FORMAT_I420, FALSE },
};

static GPtrArray *
shoot (const GstVideoInfo *info, gboolean has_cut)
{
  BcTestShot shot = { .contrast = 70,
    .speed_x = 1.3,
    .speed_y = 0.4,
    .noise = 3,
    .object = 50,
    .coarseness = 1.5,
    .patchy = TRUE };
  GPtrArray *frames = bc_test_shoot (NULL, info, shot, CUT_FRAME);

  shot.scene = has_cut;
  return bc_test_shoot (frames, info, shot, N_FRAMES - CUT_FRAME);
}

GST_START_TEST (test_output_is_as_pinned_on_any_number_of_threads)
{
  const GstVideoInfo info = bc_test_info (pins[__i__].format, 192, 160, pins[__i__].caps);
  g_autoptr (GPtrArray) frames = shoot (&info, pins[__i__].has_cut);

  for (int n_threads = 1; n_threads <= 4; n_threads += 3) {
    g_autoptr (GPtrArray) output =
        bc_test_filter_frames (&info, frames, "%s n-threads=%d", pins[__i__].launch, n_threads);
    g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);

    for (guint i = 0; i < output->len; i++) {
      GstMapInfo map;

      fail_unless (gst_buffer_map (output->pdata[i], &map, GST_MAP_READ));
      g_checksum_update (sum, map.data, (gssize) map.size);
      gst_buffer_unmap (output->pdata[i], &map);
    }
    fail_unless (g_str_equal (g_checksum_get_string (sum), pins[__i__].md5),
        "%s is now %s, on %d threads", pins[__i__].md5, g_checksum_get_string (sum), n_threads);
  }
}
GST_END_TEST

/* The bytes that the scene takes at 36 dB, between those at two QPs on either side. */
static double
size_at_psnr (const GstVideoInfo *info, const gchar *properties)
{
  g_autoptr (GPtrArray) frames = shoot (info, FALSE);
  double log_size[2], psnr[2];

  for (int i = 0; i < 2; i++) {
    g_autoptr (GPtrArray) stream = bc_test_filter_frames (
        info, frames, "roih264enc rate-control=cqp qp=%d %s", 25 + 8 * i, properties);
    const gchar *path = bc_test_save ("stream.264", stream);
    g_autoptr (GBytes) raw = bc_test_command (
        "ffmpeg -nostdin -v error -i %s -fps_mode passthrough -vf setpts=N/TB -f rawvideo -", path);
    g_autoptr (GPtrArray) decoded =
        g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
    gsize size = 0;

    fail_unless_equals_uint64 (g_bytes_get_size (raw), N_FRAMES * info->size);
    for (int k = 0; k < N_FRAMES; k++)
      g_ptr_array_add (decoded,
          gst_buffer_new_memdup (
              (const guint8 *) g_bytes_get_data (raw, NULL) + k * info->size, info->size));
    for (guint k = 0; k < stream->len; k++)
      size += gst_buffer_get_size (stream->pdata[k]);
    log_size[i] = log ((double) size);
    psnr[i] = bc_test_mean_psnr (info, decoded, frames, 0);
  }
  fail_unless (psnr[0] > 36 && psnr[1] < 36, "%.1f and %.1f dB", psnr[0], psnr[1]);
  return exp (log_size[1] + (log_size[0] - log_size[1]) * (36 - psnr[1]) / (psnr[0] - psnr[1]));
}

/* When compression improves, lower the sizes. */
GST_START_TEST (test_compression_is_within_two_percent_of_its_best)
{
  static const struct {
    const gchar *properties, *caps;
    double bytes;
  } records[] = { { "speed-preset=veryfast", NULL, 15146 },
    { "speed-preset=veryfast", FIELDS, 27639 }, { "speed-preset=superfast bframes=0", NULL, 25352 },
    { "speed-preset=medium", NULL, 13418 } };
  const GstVideoInfo info = bc_test_info (GST_VIDEO_FORMAT_I420, 256, 192, records[__i__].caps);
  const double bytes = size_at_psnr (&info, records[__i__].properties);

  fail_unless (bytes < 1.02 * records[__i__].bytes, "%.0f is now %.0f, in bytes",
      records[__i__].bytes, bytes);
}
GST_END_TEST

static Suite *
pinned_suite (void)
{
  Suite *suite = suite_create ("pinned");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_output_is_as_pinned_on_any_number_of_threads, 0, G_N_ELEMENTS (pins));
  tcase_add_loop_test (tests, test_compression_is_within_two_percent_of_its_best, 0, 4);
  return suite;
}

GST_CHECK_MAIN (pinned);
