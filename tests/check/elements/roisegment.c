/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One shot shows through a disc in another, so that the true mask is known. */
#include <math.h>
#include <string.h>

#include "../common/masks.h"
#include "../common/scene.h"
#include "gst/broadcast/gstbcmaskmeta.h"

#define WIDTH 322
#define HEIGHT 242
#define RADIUS 44

typedef struct {
  BcTestShot disc, background;
  double speed;     /* of the disc, in pixels a frame */
  double pan, zoom; /* of the camera, for each frame */
  double fade;      /* the share of brightness lost in each frame */
  int noise;
  gboolean specks;   /* 2x2 spots of each surface on the other */
  gboolean top_only; /* the disc is not in the bottom field */
  double sway;       /* how far the disc leans to either side, once in 40 frames */
  int bars[2];       /* the depth of black bars at the sides, and at the top and bottom */
  int x, seed;       /* where the disc starts; which patterns */
  int frame;
} Scene;

static const BcTestShot grey = { .brightness = -38 }, white = { .brightness = 92 };
static const BcTestShot red = { .brightness = -38, .tint = -26, .redness = 112 };
static const BcTestShot grainy = { .brightness = -38, .grain = 40 };
static const BcTestShot patterned = { .brightness = -8, .contrast = 90 };

static double
disc_x (const Scene *scene)
{
  return 100 + scene->x + scene->speed * scene->frame +
      scene->sway * sin (scene->frame * G_PI / 20);
}

static gboolean
is_in_bar (const Scene *scene, int x, int y)
{
  return MIN (x, WIDTH - 1 - x) < scene->bars[0] || MIN (y, HEIGHT - 1 - y) < scene->bars[1];
}

static int
disc_level (int x, int y, gconstpointer data)
{
  const Scene *scene = data;
  const int dx = x - (int) lround (disc_x (scene)), dy = y - HEIGHT / 2;

  return dx * dx + dy * dy <= RADIUS * RADIUS && !(scene->top_only && y % 2) ? 255 : 0;
}

static int
paint_scene (int component, int x, int y, gconstpointer data)
{
  const Scene *scene = data;
  const gboolean is_speck = scene->specks && x % 26 < 2 && y % 22 < 2;
  const gboolean is_disc = (disc_level (x, y, scene) != 0) != is_speck;
  BcTestShot shot = is_disc ? scene->disc : scene->background;

  if (is_in_bar (scene, x, y))
    return component ? 512 : 64;
  shot.scene = 2 * scene->seed + is_disc;
  shot.noise = scene->noise;
  shot.shift = is_disc ? disc_x (scene) : -scene->pan * scene->frame;
  shot.zoom = is_disc ? 0 : scene->zoom;

  const int sample =
      bc_test_shot_sample (&shot, scene->frame, FALSE, component, x - WIDTH / 2, y - HEIGHT / 2);

  return component ? sample : (int) (sample * (1 - scene->fade * scene->frame));
}

static GstVideoInfo
scene_info (GstVideoFormat format, gboolean interlaced)
{
  return bc_test_info (format, WIDTH, HEIGHT,
      interlaced ? "colorimetry=bt709,interlace-mode=interleaved" : "colorimetry=bt709");
}

static GstBuffer *
next_frame (GstHarness *harness, const GstVideoInfo *info, Scene *scene, GstBufferFlags flags)
{
  GstBuffer *frame;

  scene->frame++;
  frame = bc_test_paint (info, scene->frame, paint_scene, scene);
  GST_BUFFER_FLAG_SET (frame, flags);
  return gst_harness_push_and_pull (harness, frame);
}

typedef struct {
  double overlap;  /* with the disc: intersection over union */
  double coverage; /* of the picture */
} Result;

/* Plays some frames, and measures the last. */
static Result
play (GstHarness *harness, const GstVideoInfo *info, Scene *scene, int frames, GstBufferFlags flags)
{
  g_autoptr (GstBuffer) frame = NULL;
  g_autofree guint8 *levels = NULL;
  int both = 0, either = 0, found = 0;

  for (int i = 0; i < frames; i++) {
    gst_clear_buffer (&frame);
    frame = next_frame (harness, info, scene, flags);
  }
  levels = bc_test_levels (info, frame);
  for (int i = 0; i < WIDTH * HEIGHT; i++) {
    const gboolean is_disc = disc_level (i % WIDTH, i / WIDTH, scene) != 0;

    both += levels[i] && is_disc;
    either += levels[i] || is_disc;
    found += levels[i] != 0;
  }
  return (Result){ (double) both / either, (double) found / (WIDTH * HEIGHT) };
}

static Result
segment (const char *properties, Scene scene, GstVideoFormat format, gboolean interlaced)
{
  const GstVideoInfo info = scene_info (format, interlaced);
  GstHarness *harness = bc_test_harness (&info, "roisegment %s", properties);
  const Result result = play (harness, &info, &scene, 3, 0);

  GST_INFO ("%s: overlap %.3f, coverage %.3f", properties, result.overlap, result.coverage);
  bc_test_harness_free (harness);
  return result;
}

static Result
segment_i420 (const char *properties, Scene scene)
{
  return segment (properties, scene, GST_VIDEO_FORMAT_I420, FALSE);
}

GST_START_TEST (test_each_criterion_finds_the_disc)
{
  static const GstVideoFormat formats[] = { GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_NV16,
    GST_VIDEO_FORMAT_I422_10LE, GST_VIDEO_FORMAT_P010_10LE };
  const struct {
    const char *properties;
    Scene scene;
    double overlap;
  } cases[] = {
    { "criteria=brightness", { white, grey, .speed = 3, .noise = 5, .specks = TRUE }, 0.98 },
    { "criteria=colour colour=0xff0000", { red, grey, .speed = 3, .noise = 5, .specks = TRUE },
        0.94 },
    { "criteria=texture", { grainy, grey, .speed = 3, .noise = 3 }, 0.8 },
    { "criteria=motion", { patterned, patterned, .speed = 3, .noise = 5 }, 0.75 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    const gboolean interlaced = i == 1 || i == 3;
    const double overlap =
        segment (cases[__i__].properties, cases[__i__].scene, formats[i], interlaced).overlap;

    fail_unless (overlap >= cases[__i__].overlap, "%s, format %d: %.3f", cases[__i__].properties,
        (int) i, overlap);
  }
}
GST_END_TEST

GST_START_TEST (test_criteria_combine_and_invert)
{
  const Scene red_on_white = { red, white, .noise = 3 };
  const Scene red_on_pink = { red, { .brightness = 92, .tint = -26, .redness = 112 }, .noise = 3 };

  fail_unless (
      segment_i420 ("criteria=colour+brightness colour=0xff0000", red_on_white).coverage == 1);
  fail_unless (segment_i420 ("criteria=colour+brightness colour=0xff0000 combine=all", red_on_white)
                   .coverage == 0);
  fail_unless (
      segment_i420 (
          "criteria=colour+brightness colour=0xff0000 combine=all invert=brightness", red_on_pink)
          .overlap > 0.99);
  fail_unless (
      segment_i420 ("criteria=brightness brightness-min=0.3 brightness-max=0.4", red_on_white)
          .overlap > 0.99);
  fail_unless (
      segment_i420 ("criteria=colour colour=0x808080 invert=colour", red_on_white).overlap > 0.95);
  fail_unless (
      segment_i420 ("criteria=motion+colour+texture+brightness", (Scene){ white, grey, .noise = 3 })
          .overlap > 0.99);
  fail_unless (segment_i420 ("criteria=0", red_on_white).coverage == 0);
}
GST_END_TEST

GST_START_TEST (test_an_edge_is_no_texture_and_noise_is_no_motion)
{
  fail_unless (segment_i420 ("criteria=texture", (Scene){ white, grey, .noise = 2 }).coverage == 0);
  fail_unless (segment_i420 ("", (Scene){ patterned, grainy, .noise = 10 }).coverage == 0);
}
GST_END_TEST

GST_START_TEST (test_the_camera_is_no_motion)
{
  const Scene pan = { patterned, patterned, .speed = 4, .pan = 2.6, .noise = 3 };

  fail_unless (segment_i420 ("", pan).overlap > 0.75);
  fail_unless (segment_i420 ("follow-camera=false", pan).overlap < 0.2);
  fail_unless (
      segment_i420 ("", (Scene){ patterned, patterned, .speed = 6, .zoom = 0.015 }).overlap > 0.7);
  /* A camera that tracks the disc. */
  fail_unless (segment_i420 ("", (Scene){ patterned, patterned, .pan = -9 }).overlap > 0.7);
  /* All that can be followed here is the disc. */
  fail_unless (segment_i420 ("", (Scene){ patterned, grey, .speed = 4 }).overlap > 0.75);
}
GST_END_TEST

GST_START_TEST (test_a_busy_scene_is_no_endless_cut)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);
  GstHarness *harness = bc_test_harness (&info, "roisegment follow-camera=false");
  Scene scene = { patterned, patterned, .speed = 4, .pan = 4 };

  fail_unless (play (harness, &info, &scene, 4, 0).coverage > 0.99);
  fail_unless (play (harness, &info, &scene, 1, 0).coverage > 0.99);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_motion_is_held_for_the_given_frames)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);
  GstHarness *harness = bc_test_harness (&info, "roisegment motion-hold=2");
  Scene scene = { patterned, grey, .speed = 4 };

  play (harness, &info, &scene, 2, 0);
  scene.x = (int) (scene.speed * scene.frame);
  scene.speed = 0;
  fail_unless (play (harness, &info, &scene, 2, 0).overlap > 0.75);
  fail_unless (play (harness, &info, &scene, 1, 0).coverage == 0);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_a_subject_leaves_no_trail_and_stays_until_the_shot_ends)
{
  const Scene scenes[] = {
    { patterned, patterned, .speed = 5, .noise = 2 },
    { patterned, grey, .speed = 5, .noise = 2 },
    { white, grey, .speed = 5 },
    { patterned, patterned, .speed = 4, .pan = 2 },
  };
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, __i__ == 1);
  GstHarness *harness = bc_test_harness (&info, "roisegment");
  Scene scene = scenes[__i__];
  double overlap = play (harness, &info, &scene, 26, 0).overlap;

  fail_unless (overlap > 0.65, "moving: %.2f", overlap);
  /* It stands still in the scene, across which the camera may still pan. */
  scene.x = (int) ((scene.speed + scene.pan) * scene.frame);
  scene.speed = -scene.pan;
  overlap = play (harness, &info, &scene, 30, 0).overlap;
  fail_unless (overlap > 0.65, "at rest: %.2f", overlap);
  scene = (Scene){ patterned, patterned, .seed = 1 };
  fail_unless (play (harness, &info, &scene, 3, 0).coverage == 0);
  bc_test_harness_free (harness);
}
GST_END_TEST

/* Less than a pixel in a frame, before a camera at rest or one that creeps in. */
GST_START_TEST (test_a_subject_that_hardly_moves_is_found)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);

  for (int keeps = 0; keeps < 2; keeps++) {
    GstHarness *harness = bc_test_harness (&info, "roisegment %s", keeps ? "" : "motion-hold=3");
    Scene scene = { patterned, patterned, .sway = __i__ ? 6 : 2, .zoom = __i__ * 0.002,
      .noise = 2 };
    const double overlap = play (harness, &info, &scene, 32, 0).overlap;

    fail_unless (keeps ? overlap > 0.6 : overlap < 0.3, "%d: %.2f", keeps, overlap);
    bc_test_harness_free (harness);
  }
}
GST_END_TEST

/* Too short a move to make a subject, as a speaker's first word is. */
GST_START_TEST (test_a_short_move_outlasts_a_pause_and_then_goes)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);
  GstHarness *harness = bc_test_harness (&info, "roisegment");
  Scene scene = { patterned, patterned, .speed = 3 };

  play (harness, &info, &scene, 4, 0);
  scene.x = (int) (scene.speed * scene.frame);
  scene.speed = 0;
  fail_unless (play (harness, &info, &scene, 20, 0).overlap > 0.6);
  fail_unless (play (harness, &info, &scene, 20, 0).coverage == 0);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_bars_never_count)
{
  const GstVideoFormat format = __i__ ? GST_VIDEO_FORMAT_I422_10LE : GST_VIDEO_FORMAT_I420;
  const Scene pan = { patterned, patterned, .pan = 7, .speed = -7, .bars = { 37, 30 } };
  const Scene still = { grey, grey, .bars = { 37, 30 } };
  const double inside = (WIDTH - 2 * 37.0) * (HEIGHT - 2 * 30) / (WIDTH * HEIGHT);

  fail_unless (segment ("", pan, format, __i__).coverage == 0);
  fail_unless (segment ("invert=motion", still, format, __i__).coverage == inside);
  fail_unless (
      segment ("criteria=brightness brightness-min=0", still, format, __i__).coverage == inside);
}
GST_END_TEST

GST_START_TEST (test_a_black_background_is_no_bar)
{
  const BcTestShot black = { .brightness = 16 - 128 };

  fail_unless (
      segment_i420 ("criteria=brightness invert=brightness", (Scene){ white, black, .noise = 2 })
          .coverage > 0.9);
  fail_unless (segment_i420 ("", (Scene){ patterned, black, .speed = 4 }).overlap > 0.75);
}
GST_END_TEST

GST_START_TEST (test_cuts_flashes_fades_and_gaps_leave_nothing_behind)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);
  GstHarness *harness = bc_test_harness (&info, "roisegment motion-hold=20");
  Scene scene = { patterned, patterned, .speed = 3, .noise = 2 };

  for (int kind = 0; kind < 3; kind++) {
    const GstBufferFlags flags[] = { 0, 0, GST_BUFFER_FLAG_GAP };

    fail_unless (play (harness, &info, &scene, 2, 0).overlap > 0.7, "before %d", kind);
    scene.seed += kind == 0;
    scene.background.brightness += kind == 1 ? 40 : 0;
    fail_unless (play (harness, &info, &scene, 1, flags[kind]).coverage == 0, "kind %d", kind);
  }
  /* A GAP frame gets no mask at all, so only the next shows that the history went. */
  fail_unless (play (harness, &info, &scene, 1, 0).coverage == 0);
  bc_test_harness_free (harness);
  fail_unless (segment_i420 ("", (Scene){ white, patterned, .fade = 0.06 }).coverage == 0);
}
GST_END_TEST

GST_START_TEST (test_a_dropped_frame_costs_no_zone)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);
  GstHarness *harness = bc_test_harness (&info, "roisegment");
  Scene scene = { patterned, patterned, .speed = 3, .pan = 2, .noise = 2 };

  play (harness, &info, &scene, 3, 0);
  scene.frame++;
  fail_unless (play (harness, &info, &scene, 1, GST_BUFFER_FLAG_DISCONT).overlap > 0.7);
  bc_test_harness_free (harness);
}
GST_END_TEST

/* Noise takes each pixel of the disc across the limit, which is luma 169. */
GST_START_TEST (test_a_zone_at_the_limit_is_steady_until_a_cut)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, FALSE);
  GstHarness *harness = bc_test_harness (&info, "roisegment criteria=brightness smoothing=0");
  Scene scene = { white, grey, .noise = 3 };
  g_autoptr (GstBuffer) first = next_frame (harness, &info, &scene, 0);

  scene.disc.brightness = 167 - 128;
  for (int i = 0; i < 5; i++) {
    g_autoptr (GstBuffer) frame = next_frame (harness, &info, &scene, 0);

    fail_unless (
        gst_buffer_get_bc_mask_meta (frame)->mask == gst_buffer_get_bc_mask_meta (first)->mask);
  }
  scene = (Scene){ .background = { .brightness = 166 - 128 } };
  scene.disc = scene.background;
  fail_unless (play (harness, &info, &scene, 1, 0).coverage == 0);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_fields_are_kept_apart)
{
  const Scene scene = { red, grey, .top_only = TRUE };

  fail_unless (
      segment ("criteria=colour colour=0xff0000", scene, GST_VIDEO_FORMAT_I420, TRUE).overlap >
      0.94);
}
GST_END_TEST

GST_START_TEST (test_boxes_bound_the_mask_without_blurring_it)
{
  const GstVideoInfo info = scene_info (GST_VIDEO_FORMAT_I420, __i__);
  GstHarness *harness =
      bc_test_harness (&info, "roisegment criteria=brightness smoothing=0 box-delta-qp=-9");
  Scene scene = { white, grey, .noise = 5 };
  g_autoptr (GstBuffer) frame = next_frame (harness, &info, &scene, 0);
  g_autoptr (GstBuffer) bare = NULL;
  g_autofree gchar *boxes = bc_test_boxes (frame);
  g_autofree guint8 *levels = NULL;
  GstVideoRegionOfInterestMeta *box = gst_buffer_get_video_region_of_interest_meta_id (frame, 0);
  gint delta = 0;

  fail_unless_equals_int (bc_test_wrong_levels (&info, frame, disc_level, &scene), 0);
  fail_unless_equals_string (boxes, "56,77,89,89;");
  gst_structure_get_int (
      gst_video_region_of_interest_meta_get_param (box, "roi/msdk"), "delta-qp", &delta);
  fail_unless_equals_int (delta, -9);

  g_object_set (harness->element, "max-boxes", 0, "level", 0.2, NULL);
  bare = next_frame (harness, &info, &scene, 0);
  levels = bc_test_levels (&info, bare);
  fail_if (gst_buffer_get_video_region_of_interest_meta_id (bare, 0));
  fail_unless_equals_int (levels[HEIGHT / 2 * WIDTH + 100], 51);
  bc_test_harness_free (harness);
}
GST_END_TEST

static int
paint_white (int component, int x, int y, gconstpointer data)
{
  return bc_test_shot_sample (&white, 0, FALSE, component, x, y);
}

GST_START_TEST (test_every_pixel_of_any_size_is_reached)
{
  static const int sizes[][2] = { { 16, 16 }, { 321, 241 }, { 720, 486 }, { 8192, 18 },
    { 17, 4320 } };
  GstHarness *harness = bc_test_harness (NULL,
      "roisegment criteria=motion+colour+texture+brightness invert=motion+texture combine=all "
      "colour=0xffffff");

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (sizes); i++) {
    const GstVideoRectangle all = { 0, 0, sizes[i / 2][0], sizes[i / 2][1] };
    const GstVideoInfo info = bc_test_info (
        GST_VIDEO_FORMAT_I420, all.w, all.h, i % 2 ? "interlace-mode=interleaved" : NULL);
    g_autoptr (GstBuffer) input = bc_test_paint (&info, 0, paint_white, NULL);

    gst_harness_set_src_caps (harness, gst_video_info_to_caps (&info));
    for (int repeat = 0; repeat < 2; repeat++) {
      g_autoptr (GstBuffer) frame = gst_harness_push_and_pull (harness, gst_buffer_ref (input));

      fail_unless_equals_int (bc_test_wrong_levels (&info, frame, bc_test_box_level, &all), 0);
      fail_unless (gst_buffer_peek_memory (frame, 0) == gst_buffer_peek_memory (input, 0));
    }
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_an_empty_brightness_range_is_an_error)
{
  const GstVideoInfo info = bc_test_info (GST_VIDEO_FORMAT_I420, 16, 16, NULL);
  GstHarness *harness =
      bc_test_harness (&info, "roisegment criteria=brightness brightness-max=0.2");

  fail_unless_equals_int (gst_harness_push (harness, bc_test_scene (&info, 0, 0)), GST_FLOW_ERROR);
  fail_unless_equals_int (bc_test_count_complaints (harness, "brightness-min"), 1);

  /* Once playing, it is a warning. */
  g_object_set (harness->element, "brightness-min", 0.1, NULL);
  for (int i = 0; i < 3; i++) {
    fail_unless_equals_int (gst_harness_push (harness, bc_test_scene (&info, i, 0)), GST_FLOW_OK);
    g_object_set (harness->element, "brightness-min", 0.5, NULL);
  }
  fail_unless_equals_int (bc_test_count_warnings (harness, "keeping 0.1 to 0.2"), 1);
  bc_test_harness_free (harness);
}
GST_END_TEST

static Suite *
roisegment_suite (void)
{
  Suite *suite = suite_create ("roisegment");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_each_criterion_finds_the_disc, 0, 4);
  tcase_add_test (tests, test_criteria_combine_and_invert);
  tcase_add_test (tests, test_an_edge_is_no_texture_and_noise_is_no_motion);
  tcase_add_test (tests, test_the_camera_is_no_motion);
  tcase_add_test (tests, test_a_busy_scene_is_no_endless_cut);
  tcase_add_test (tests, test_motion_is_held_for_the_given_frames);
  tcase_add_loop_test (tests, test_a_subject_leaves_no_trail_and_stays_until_the_shot_ends, 0, 4);
  tcase_add_loop_test (tests, test_a_subject_that_hardly_moves_is_found, 0, 2);
  tcase_add_test (tests, test_a_short_move_outlasts_a_pause_and_then_goes);
  tcase_add_loop_test (tests, test_bars_never_count, 0, 2);
  tcase_add_test (tests, test_a_black_background_is_no_bar);
  tcase_add_test (tests, test_cuts_flashes_fades_and_gaps_leave_nothing_behind);
  tcase_add_test (tests, test_a_dropped_frame_costs_no_zone);
  tcase_add_test (tests, test_a_zone_at_the_limit_is_steady_until_a_cut);
  tcase_add_test (tests, test_fields_are_kept_apart);
  tcase_add_loop_test (tests, test_boxes_bound_the_mask_without_blurring_it, 0, 2);
  tcase_add_test (tests, test_every_pixel_of_any_size_is_reached);
  tcase_add_test (tests, test_an_empty_brightness_range_is_an_error);
  return suite;
}

GST_CHECK_MAIN (roisegment)
