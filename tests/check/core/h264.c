/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The H.264 encoder against decoders that share no code with it, and its rate control. */
#include <math.h>

#include "../common/bctest.h"
#include "core/h264/encoder.h"

#define N_SEEDS 48
#define FPS 25

typedef enum {
  CONTENT_SCENE,   /* a texture that pans, with patches that move their own ways */
  CONTENT_FAST,    /* the same, so fast that vectors point far outside the picture */
  CONTENT_NOISE,   /* nothing to predict; at low QPs it takes PCM */
  CONTENT_GRAPHIC, /* flat areas and hard edges between the extreme values */
  CONTENT_BLACK,
  N_CONTENTS,
} Content;

typedef struct {
  BcH264Settings settings;
  BcH264Encoder *encoder;
  GRand *random;
  BcPictureStore store;
  BcH264Input input;
  int n_pushed, n_pulled;

  GByteArray *stream;
  GByteArray *reconstruction; /* I420, in display order */
  GArray *unit_sizes;
  guint64 idr_frames; /* a mask, of the first 64 */
  double luma_error;  /* of the last frame out, if there is no delay */
} Run;

static BcH264Settings
default_settings (int width, int height)
{
  return (BcH264Settings){ .width = width,
    .height = height,
    .fps_n = FPS,
    .fps_d = 1,
    .qp = 26,
    .preset = BC_H264_PRESET_VERYFAST,
    .key_int_max = 100,
    .bframes = -1,
    .lookahead = -1,
    .n_threads = 1,
    .cpu = bc_cpu_level () };
}

static Run *
run_new (const BcH264Settings *settings, guint32 seed)
{
  Run *run = g_new0 (Run, 1);

  run->settings = *settings;
  run->encoder = bc_h264_encoder_new (settings);
  run->random = g_rand_new_with_seed (seed);
  bc_picture_store_ensure (&run->store, settings->width, settings->height, 8, BC_CHROMA_420, 0);
  run->input = (BcH264Input){ .picture = run->store.picture, .reconstruct = true };
  run->stream = g_byte_array_new ();
  run->reconstruction = g_byte_array_new ();
  run->unit_sizes = g_array_new (FALSE, FALSE, sizeof (size_t));
  return run;
}

static void
run_free (Run *run)
{
  bc_h264_encoder_free (run->encoder);
  g_rand_free (run->random);
  bc_picture_store_clear (&run->store);
  g_byte_array_unref (run->stream);
  g_byte_array_unref (run->reconstruction);
  g_array_unref (run->unit_sizes);
  g_free (run);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Run, run_free)

static int
triangle (int phase)
{
  return ABS ((phase & 255) - 128);
}

/* Coordinates are in quarter samples, so that motion is between samples. */
static int
texture (int x, int y, int plane)
{
  return 20 + triangle (x + triangle (y * 3 / 4) + 90 * plane) +
      triangle (y * 2 - x / 3 + triangle (x * 5 / 4)) / 2 + ((x / 52 ^ y / 44) & 1) * 20;
}

static int
sample (Run *run, Content content, int plane, int x, int y)
{
  const int time =
      2 * run->n_pushed + (run->settings.interlaced & (y ^ run->input.bottom_field_first));
  const int patch = (x / 40 + y / 24 * 3) % 5, speed = content == CONTENT_FAST ? 23 : 1;

  switch (content) {
    case CONTENT_NOISE:
      return (int) (g_rand_int (run->random) & 255);
    case CONTENT_GRAPHIC:
      return ((x + time) / (3 + 9 * patch) + y / (2 + 7 * patch) + plane) & 1 ? 255 : 0;
    case CONTENT_BLACK:
      return plane ? 128 : 16;
    default:
      return texture (4 * x +
                     time * speed *
                         (patch == 1          ? -5
                                 : patch == 2 ? 0
                                              : 3) +
                     40000,
                 4 * y +
                     time * speed *
                         (patch == 2          ? 0
                                 : patch == 3 ? -3
                                              : 1) +
                     40000,
                 plane) +
          (int) (g_rand_int (run->random) & 3);
  }
}

static double
mean_squared_error (const uint8_t *a, const uint8_t *b, size_t size)
{
  int64_t sum = 0;

  for (size_t i = 0; i < size; i++)
    sum += (a[i] - b[i]) * (a[i] - b[i]);
  return (double) sum / (double) size;
}

static void
keep_reconstruction (Run *run, const BcH264Output *output)
{
  const size_t frame_size = (size_t) run->settings.width * run->settings.height * 3 / 2;
  const BcPlane *source = &run->store.picture.plane[0];

  g_byte_array_set_size (run->reconstruction, run->n_pushed * frame_size);

  uint8_t *frame = run->reconstruction->data + output->number * frame_size, *next = frame;
  for (int i = 0; i < 3; i++) {
    const BcPlane *plane = &output->reconstruction.plane[i];

    for (int y = 0; y < plane->height; y++, next += plane->width)
      memcpy (next, bc_plane_row (plane, y), plane->width);
  }
  run->luma_error = 0;
  for (int y = 0; y < source->height; y++)
    run->luma_error +=
        mean_squared_error (frame + y * source->width, bc_plane_row (source, y), source->width) /
        source->height;
}

static void
pull (Run *run, bool drain)
{
  BcH264Output output;

  for (; bc_h264_encoder_pull (run->encoder, drain, &output); run->n_pulled++) {
    for (int i = 0; i < output.n_units; i++) {
      g_byte_array_append (run->stream, output.data[i], output.size[i]);
      g_array_append_val (run->unit_sizes, output.size[i]);
    }
    if (output.is_idr && output.number < 64)
      run->idr_frames |= (guint64) 1 << output.number;
    if (run->input.reconstruct)
      keep_reconstruction (run, &output);
  }
  assert_equals_int (run->n_pulled,
      drain ? run->n_pushed : MAX (run->n_pushed - bc_h264_sequence (&run->settings).delay, 0));
}

static void
push (Run *run, Content content, int count)
{
  while (count--) {
    for (int i = 0; i < 3; i++) {
      const BcPlane *plane = &run->store.picture.plane[i];
      const int scale = i ? 2 : 1;

      for (int y = 0; y < plane->height; y++)
        for (int x = 0; x < plane->width; x++)
          bc_plane_row (plane, y)[x] =
              sample (run, content, i, x * scale, y * scale - (i ? y & 1 : 0));
    }
    bc_h264_encoder_push (run->encoder, &run->input);
    run->n_pushed++;
    pull (run, false);
  }
}

static const gchar *
save (const Run *run)
{
  const gchar *path = bc_test_path ("stream.264");

  fail_unless (g_file_set_contents_full (path, (const gchar *) run->stream->data, run->stream->len,
      G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return path;
}

static void
assert_same_bytes (const GByteArray *expected, const void *actual, size_t size, const gchar *what)
{
  fail_unless (size == expected->len, "%s: %zu bytes, not %u", what, size, expected->len);
  fail_unless (memcmp (actual, expected->data, size) == 0, "%s differs", what);
}

static void
assert_ffmpeg_agrees (const Run *run)
{
  g_autoptr (GBytes) decoded =
      bc_test_command ("ffmpeg -nostdin -v fatal -xerror -err_detect explode -threads 1 -f h264 -i "
                       "%s -vsync 0 -f rawvideo -",
          save (run));

  assert_same_bytes (run->reconstruction, g_bytes_get_data (decoded, NULL),
      g_bytes_get_size (decoded), "ffmpeg's decode");
}

/* Every second seed is interlaced, and every fourth has a rate to keep. */
static BcH264Settings
sweep_settings (int seed)
{
  static const int qps[] = { 0, 9, 17, 22, 26, 30, 34, 39, 45, 51, 24 };
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  const bool interlaced = seed & 1;
  const int width = seed < 2 ? 16 : 2 * g_rand_int_range (random, 8, 100);
  const int height =
      seed < 2 ? 16 : (interlaced ? 4 : 2) * g_rand_int_range (random, 8, interlaced ? 40 : 72);
  BcH264Settings settings = default_settings (width, height);

  settings.interlaced = interlaced;
  settings.qp = qps[seed % G_N_ELEMENTS (qps)];
  settings.preset = seed % 3;
  settings.bframes = seed / 2 % 5 == 0 ? 0 : g_rand_int_range (random, -1, BC_H264_MAX_BFRAMES + 1);
  settings.lookahead = g_rand_int_range (random, -1, 4);
  settings.key_int_max = g_rand_boolean (random) ? 100 : g_rand_int_range (random, 1, 30);
  settings.preselect_lead = g_rand_int_range (random, 0, 2);
  settings.preselect_cost = MAX (g_rand_int_range (random, -2, 3), 0);
  settings.n_threads = g_rand_int_range (random, 1, 5);
  if (seed / 2 % 4 == 3) {
    settings.rate_mode = g_rand_boolean (random) ? BC_H264_RATE_CBR : BC_H264_RATE_VBR;
    settings.bitrate = 10000 + width * height * g_rand_double_range (random, 1, 30);
    settings.buffer_size = settings.initial_fullness = settings.bitrate / 4;
  }
  return settings;
}

/* A long scene, for frame numbers to wrap in, then shorter ones. Some seeds add QP offsets, forced
 * IDR frames and changes of field order. */
static Run *
run_sweep (const BcH264Settings *settings, int seed)
{
  const int n_mbs = bc_div_up (settings->width, 16) * bc_div_up (settings->height, 16);
  g_autofree int8_t *offsets = g_new (int8_t, n_mbs);
  Run *run = run_new (settings, seed);

  run->input.bottom_field_first = seed & 2;
  for (int shot = 0; shot < 4; shot++) {
    const int spread = g_rand_boolean (run->random) ? 6 : 51;

    for (int i = 0; i < n_mbs; i++)
      offsets[i] = g_rand_int_range (run->random, -spread, spread + 1);
    run->input.qp_offsets = (seed + shot) % 5 == 0 ? offsets : NULL;
    run->input.bottom_field_first ^= seed % 7 == 0;
    run->input.force_idr = seed % 9 == shot;
    push (run,
        shot           ? g_rand_int_range (run->random, 0, N_CONTENTS)
            : seed % 5 ? CONTENT_SCENE
                       : CONTENT_FAST,
        1);
    run->input.force_idr = false;
    push (run,
        shot           ? g_rand_int_range (run->random, 0, N_CONTENTS)
            : seed % 5 ? CONTENT_SCENE
                       : CONTENT_FAST,
        shot ? 2 : 34);
  }
  pull (run, true);
  return run;
}

GST_START_TEST (reconstruction_equals_ffmpegs_decode)
{
  const BcH264Settings settings = sweep_settings (__i__);
  g_autoptr (Run) run = run_sweep (&settings, __i__);

  assert_ffmpeg_agrees (run);
}
GST_END_TEST;

static GBytes *
decode_with_openh264 (const Run *run)
{
  gchar *decoded;
  gsize size;

  g_ptr_array_unref (
      bc_test_run ("filesrc location=%s ! h264parse ! openh264dec ! filesink location=%s",
          save (run), bc_test_path ("decoded.yuv")));
  fail_unless (g_file_get_contents (bc_test_path ("decoded.yuv"), &decoded, &size, NULL));
  return g_bytes_new_take (decoded, size);
}

GST_START_TEST (openh264_agrees_on_i_and_p_frames)
{
  BcH264Settings settings = sweep_settings (2 * __i__);

  /* GStreamer pads the rows of other widths. */
  settings.width = bc_round_up (settings.width, 8);
  settings.bframes = 0;

  g_autoptr (Run) run = run_sweep (&settings, 2 * __i__);
  g_autoptr (GBytes) decoded = decode_with_openh264 (run);
  assert_same_bytes (run->reconstruction, g_bytes_get_data (decoded, NULL),
      g_bytes_get_size (decoded), "OpenH264's decode");
}
GST_END_TEST;

/* OpenH264 2.3 gets a rare B macroblock wrong, and the order of frames next to an IDR frame,
 * whoever made the stream. So this takes one long group, and allows for a little error. */
GST_START_TEST (openh264_decodes_b_frames)
{
  BcH264Settings settings = default_settings (176, 144);
  const size_t frame_size = 176 * 144 * 3 / 2;

  settings.bframes = 2 * __i__ - 1;
  settings.preset = __i__ % 3;

  g_autoptr (Run) run = run_new (&settings, 1);
  push (run, CONTENT_SCENE, 73);
  pull (run, true);

  g_autoptr (GBytes) decoded = decode_with_openh264 (run);
  assert_equals_int (g_bytes_get_size (decoded), run->reconstruction->len);
  for (size_t at = 0; at < run->reconstruction->len; at += frame_size)
    fail_unless (mean_squared_error ((const uint8_t *) g_bytes_get_data (decoded, NULL) + at,
                     run->reconstruction->data + at, frame_size) < 2,
        "frame %zu differs", at / frame_size);
}
GST_END_TEST;

GST_START_TEST (stream_depends_on_neither_threads_nor_kernels_nor_lead)
{
  BcH264Settings settings = sweep_settings (8 + __i__);

  settings.n_threads = 1;
  settings.cpu = BC_CPU_C;
  settings.preselect_lead = BC_H264_LEAD_PICTURE;
  g_autoptr (Run) plain = run_sweep (&settings, __i__);

  settings.n_threads = 2 + __i__;
  settings.cpu = bc_cpu_level ();
  settings.preselect_lead = __i__ / 2 % 2;
  g_autoptr (Run) fast = run_sweep (&settings, __i__);

  assert_same_bytes (plain->stream, fast->stream->data, fast->stream->len, "the stream");
}
GST_END_TEST;

GST_START_TEST (stream_is_the_same_without_reconstruction)
{
  const BcH264Settings settings = default_settings (96, 64);
  g_autoptr (Run) with = run_new (&settings, 1), without = run_new (&settings, 1);

  without->input.reconstruct = false;
  push (with, CONTENT_SCENE, 20);
  push (without, CONTENT_SCENE, 20);
  pull (with, true);
  pull (without, true);
  assert_same_bytes (with->stream, without->stream->data, without->stream->len, "the stream");
}
GST_END_TEST;

/* Agreeing with a decoder says nothing of resembling the source. A uniform quantiser's error is a
 * twelfth of its step squared; a dead zone adds some. */
GST_START_TEST (error_follows_the_quantiser)
{
  BcH264Settings settings = default_settings (112, 80);

  settings.bframes = settings.lookahead = 0;
  settings.interlaced = __i__ & 1;
  settings.preselect_cost = __i__ % 3;
  settings.qp = 10 + 5 * __i__;

  g_autoptr (Run) run = run_new (&settings, 1);
  const double step = exp2 ((settings.qp - 4) / 6.0);
  for (int i = 0; i < 9; i++) {
    push (run, i < 3 ? CONTENT_SCENE : i < 6 ? CONTENT_NOISE : CONTENT_FAST, 1);
    assert_equals_int (run->n_pulled, i + 1);
    fail_unless (run->luma_error < 2.5 * step * step / 12, "frame %d: error %.1f at step %.1f", i,
        run->luma_error, step);
  }
}
GST_END_TEST;

GST_START_TEST (motion_is_found)
{
  BcH264Settings settings = default_settings (192, 144);
  size_t sizes[2];

  settings.preset = __i__;
  for (int i = 0; i < 2; i++) {
    settings.key_int_max = i ? 100 : 1;

    g_autoptr (Run) run = run_new (&settings, 1);
    push (run, CONTENT_SCENE, 17);
    pull (run, true);
    sizes[i] = run->stream->len;
  }
  fail_unless (sizes[1] * 3 < sizes[0], "%zu bytes with motion, %zu without", sizes[1], sizes[0]);
}
GST_END_TEST;

GST_START_TEST (no_macroblock_passes_3200_bits)
{
  BcH264Settings settings = default_settings (64, 64);

  settings.qp = 3 * __i__;
  settings.bframes = 1;

  g_autoptr (Run) run = run_new (&settings, 1);
  push (run, CONTENT_NOISE, 5);
  pull (run, true);
  for (guint i = 0; i < run->unit_sizes->len; i++)
    fail_unless (g_array_index (run->unit_sizes, size_t, i) <= 16 * 3200 / 8);
  assert_ffmpeg_agrees (run);
}
GST_END_TEST;

GST_START_TEST (cuts_start_groups_but_noise_does_not)
{
  BcH264Settings settings = default_settings (192, 128);

  settings.interlaced = __i__;

  g_autoptr (Run) run = run_new (&settings, 1);
  push (run, CONTENT_BLACK, 5);
  push (run, CONTENT_SCENE, 13);
  push (run, CONTENT_NOISE, 12);
  pull (run, true);
  assert_equals_uint64_hex (run->idr_frames, 1 << 0 | 1 << 5 | 1 << 18);
}
GST_END_TEST;

static void
assert_buffer_holds (const Run *run)
{
  const BcH264Settings *settings = &run->settings;
  const guint n_parts = settings->interlaced ? 2 : 1;
  double fullness = settings->initial_fullness;

  for (guint i = 0; i < run->unit_sizes->len; i++) {
    fullness -= 8.0 *
        (double) (g_array_index (run->unit_sizes, size_t, i) +
            (i % n_parts ? 0 : run->input.overhead));
    fail_unless (fullness >= 0, "unit %u is %.0f bits short", i, -fullness);
    fullness = MIN (fullness + settings->bitrate / FPS / n_parts, settings->buffer_size);
  }
}

/* Down to a buffer of two frames that starts nearly empty, at a rate that noise passes at QP 51. */
GST_START_TEST (noise_after_black_keeps_the_buffer)
{
  BcH264Settings settings = default_settings (160, 128);

  settings.interlaced = __i__ & 1;
  settings.rate_mode = __i__ & 2 ? BC_H264_RATE_CBR : BC_H264_RATE_VBR;
  settings.bframes = settings.lookahead = __i__ % 3 ? -1 : 0;
  settings.n_threads = 1 + __i__ % 5;
  settings.bitrate = __i__ & 4 ? 40000 : 400000;
  settings.buffer_size = settings.bitrate * (__i__ & 8 ? 0.08 : 1);
  settings.initial_fullness = MAX (settings.buffer_size / 4, 1200);

  g_autoptr (Run) run = run_new (&settings, 1);
  run->input.overhead = 40;
  push (run, CONTENT_NOISE, 2);
  push (run, CONTENT_BLACK, 20);
  push (run, CONTENT_NOISE, 12);
  push (run, CONTENT_GRAPHIC, 4);
  pull (run, true);
  assert_buffer_holds (run);
  if (__i__ % 3 == 1)
    assert_ffmpeg_agrees (run);
}
GST_END_TEST;

GST_START_TEST (rate_is_met_without_filler)
{
  BcH264Settings settings = default_settings (128, 96);
  const int seconds = 8;

  settings.interlaced = __i__ & 1;
  settings.rate_mode = __i__ & 2 ? BC_H264_RATE_CBR : BC_H264_RATE_VBR;
  settings.bframes = settings.lookahead = __i__ % 3 ? -1 : 0;
  settings.key_int_max = 30;
  settings.bitrate = settings.buffer_size = 80000 * (1 + __i__);
  settings.initial_fullness = 0.75 * settings.buffer_size;

  g_autoptr (Run) run = run_new (&settings, 1);
  run->input.reconstruct = false;
  push (run, CONTENT_SCENE, seconds * FPS);
  pull (run, true);
  assert_buffer_holds (run);

  const double share = 8.0 * run->stream->len / seconds / settings.bitrate;
  fail_unless (fabs (share - 1) < 0.05, "%.3f of the rate", share);
}
GST_END_TEST;

GST_START_TEST (broadcast_formats_get_their_usual_levels)
{
  static const struct {
    int width, height, fps;
    bool interlaced;
    int level_idc;
  } formats[] = { { 1920, 1080, 30, true, 40 }, { 1920, 1080, 30, false, 40 },
    { 1920, 1080, 60, false, 42 }, { 1280, 720, 60, false, 32 }, { 720, 576, 25, true, 30 },
    { 720, 488, 25, true, 30 } };

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    BcH264Settings settings = default_settings (formats[i].width, formats[i].height);

    settings.fps_n = formats[i].fps;
    settings.interlaced = formats[i].interlaced;
    assert_equals_int (bc_h264_sequence (&settings).level_idc, formats[i].level_idc);
  }
}
GST_END_TEST;

GST_START_TEST (frames_still_held_are_dropped_safely)
{
  BcH264Settings settings = default_settings (160, 128);

  settings.n_threads = 3;
  for (int n_frames = 0; n_frames < 14; n_frames++) {
    g_autoptr (Run) run = run_new (&settings, 1);

    push (run, CONTENT_SCENE, n_frames);
  }
}
GST_END_TEST;

static Suite *
h264_suite (void)
{
  Suite *suite = suite_create ("h264");
  TCase *tcase = tcase_create ("general");
  /* BC_H264_SEEDS=2000 makes a longer sweep. */
  const gchar *n_seeds = g_getenv ("BC_H264_SEEDS");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, reconstruction_equals_ffmpegs_decode, 0,
      n_seeds ? (int) g_ascii_strtoll (n_seeds, NULL, 10) : N_SEEDS);
  tcase_add_loop_test (tcase, openh264_agrees_on_i_and_p_frames, 0, 12);
  tcase_add_loop_test (tcase, openh264_decodes_b_frames, 0, 4);
  tcase_add_loop_test (tcase, stream_depends_on_neither_threads_nor_kernels_nor_lead, 0, 6);
  tcase_add_test (tcase, stream_is_the_same_without_reconstruction);
  tcase_add_loop_test (tcase, error_follows_the_quantiser, 0, 6);
  tcase_add_loop_test (tcase, motion_is_found, 0, 3);
  tcase_add_loop_test (tcase, no_macroblock_passes_3200_bits, 0, 4);
  tcase_add_loop_test (tcase, cuts_start_groups_but_noise_does_not, 0, 2);
  tcase_add_loop_test (tcase, noise_after_black_keeps_the_buffer, 0, 16);
  tcase_add_loop_test (tcase, rate_is_met_without_filler, 0, 4);
  tcase_add_test (tcase, broadcast_formats_get_their_usual_levels);
  tcase_add_test (tcase, frames_still_held_are_dropped_safely);
  return suite;
}

BC_TEST_MAIN_NEEDING (h264, "h264parse openh264dec")
