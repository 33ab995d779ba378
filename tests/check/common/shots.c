/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "shots.h"

#include <math.h>

typedef struct {
  const BcTestShot *shot;
  int index;
  gboolean interlaced;
} Moment;

static guint32
scramble (guint32 value)
{
  value = (value ^ value >> 15) * 0x2c1b3c6dU;
  value = (value ^ value >> 12) * 0x297a2d39U;
  return value ^ value >> 15;
}

static double
lattice (int seed, int x, int y)
{
  return scramble (scramble (seed * 7919U + x) + y) % 2001 / 1000.0 - 1;
}

/* Random values on a grid, joined smoothly: it can be sampled anywhere and never repeats. */
static double
smooth_noise (int seed, double x, double y)
{
  const int i = (int) floor (x), j = (int) floor (y);
  const double u = (x - i) * (x - i) * (3 - 2 * (x - i)), v = (y - j) * (y - j) * (3 - 2 * (y - j));

  return (1 - v) * ((1 - u) * lattice (seed, i, j) + u * lattice (seed, i + 1, j)) +
      v * ((1 - u) * lattice (seed, i, j + 1) + u * lattice (seed, i + 1, j + 1));
}

static int
paint_moment (int component, int x, int y, gconstpointer data)
{
  const Moment *moment = data;
  const BcTestShot *shot = moment->shot;
  const double time = moment->index + (moment->interlaced ? y % 2 / 2.0 : 0);
  const double u = x - time * shot->speed_x, v = y - time * shot->speed_y;
  const int seed = 4 * shot->scene + component, left = moment->index * BC_TEST_OBJECT_SPEED;
  double value = 128 + shot->noise * lattice (-1 - seed - 64 * moment->index, x, y);

  if (component > 0)
    return (int) lrint (4 *
        (value + shot->contrast / 4 * smooth_noise (seed, u / 9, v / 9) +
            (component == 1) * shot->tint));
  value += shot->contrast *
      (0.6 * smooth_noise (seed, u / 13, v / 13) + 0.4 * smooth_noise (seed + 3, u / 3.3, v / 3.3));
  if (x >= left && x < left + BC_TEST_OBJECT_SIZE && y >= BC_TEST_OBJECT_TOP &&
      y < BC_TEST_OBJECT_TOP + BC_TEST_OBJECT_SIZE)
    value += shot->object;
  return (int) lrint (4 * (value + shot->brightness + time * shot->fade));
}

GstBuffer *
bc_test_shot_frame (const GstVideoInfo *info, const BcTestShot *shot, int index)
{
  const Moment moment = { shot, index, GST_VIDEO_INFO_IS_INTERLACED (info) };

  return bc_test_paint (info, index, paint_moment, &moment);
}

GPtrArray *
bc_test_shoot (GPtrArray *frames, const GstVideoInfo *info, BcTestShot shot, int n)
{
  if (!frames)
    frames = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  for (int i = 0; i < n; i++)
    g_ptr_array_add (frames, bc_test_shot_frame (info, &shot, (int) frames->len));
  return frames;
}

GPtrArray *
bc_test_filter_frames (const GstVideoInfo *info, GPtrArray *frames, const gchar *launch_format, ...)
{
  g_autofree gchar *launch = NULL;
  GstHarness *harness;
  GPtrArray *result;
  va_list args;

  va_start (args, launch_format);
  launch = g_strdup_vprintf (launch_format, args);
  va_end (args);

  harness = bc_test_harness (info, "%s", launch);
  for (guint i = 0; i < frames->len; i++)
    fail_unless_equals_int (
        gst_harness_push (harness, gst_buffer_ref (frames->pdata[i])), GST_FLOW_OK);
  result = bc_test_drain (harness);
  fail_unless_equals_int (bc_test_count_complaints (harness, ""), 0);
  bc_test_harness_free (harness);
  return result;
}

gdouble
bc_test_mean_psnr (const GstVideoInfo *info, GPtrArray *a, GPtrArray *b, int component)
{
  gdouble error = 0;

  fail_unless (a->len > 0 && a->len <= b->len);
  for (guint i = 0; i < a->len; i++)
    error += pow (10, -bc_test_psnr (info, a->pdata[i], b->pdata[i], component, NULL) / 10);
  return -10 * log10 (error / a->len);
}

void
bc_test_assert_same_frames (
    const GstVideoInfo *info, GPtrArray *part, GPtrArray *whole, guint first)
{
  fail_unless (part->len > 0 && first + part->len <= whole->len);
  for (guint i = 0; i < part->len; i++) {
    fail_unless (bc_test_same_picture (info, part->pdata[i], whole->pdata[first + i]),
        "frame %u differs", first + i);
  }
}
