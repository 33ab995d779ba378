/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sweep FOLDER SEED...: runs the encoder's sweep with no GStreamer, and prints the kernels' form.
 * SEED.264 is the stream and SEED.yuv its reconstruction. The other files are what the other tools
 * make of that. */
#include "../check/common/h264_sweep.h"
#include "core/base/cpu.h"
#include "core/chroma/resample.h"
#include "core/deblock/deblock.h"
#include "core/layer/encoder.h"
#include "core/mctf/window.h"

#define N_FRAMES 6

/* A few decoded frames. Each tool appends what it makes of them to some bytes. */
typedef struct {
  BcPictureStore frames[N_FRAMES];
  BcPictureStore result; /* of the frames' format */
  BcScan scan;
  int qp;
} Clip;

static void
load_clip (Clip *clip, const BcRun *run)
{
  const uint8_t *next = run->reconstruction->data;

  for (int n = 0; n < N_FRAMES; n++) {
    bc_picture_store_ensure_like (&clip->frames[n], &run->store.picture, 0);
    for (int i = 0; i < 3; i++) {
      const BcPlane *plane = &clip->frames[n].picture.plane[i];
      const int bytes = plane->width * bc_sample_bytes (run->settings.depth);

      for (int y = 0; y < plane->height; y++, next += bytes)
        memcpy (bc_plane_row (plane, y), next, bytes);
    }
  }
  bc_picture_store_ensure_like (&clip->result, &run->store.picture, 0);
  clip->scan = run->settings.interlaced ? BC_SCAN_TOP_FIRST : BC_SCAN_PROGRESSIVE;
  clip->qp = MAX (run->settings.qp, 24);
}

static void
append_picture (GByteArray *bytes, const BcPicture *picture)
{
  for (int i = 0; i < 3; i++) {
    const BcPlane *plane = &picture->plane[i];

    for (int y = 0; y < plane->height; y++)
      g_byte_array_append (
          bytes, bc_plane_row (plane, y), plane->width * bc_sample_bytes (picture->depth));
  }
}

static void
run_chroma (GByteArray *bytes, const Clip *clip)
{
  const BcPicture *frame = &clip->frames[0].picture;
  BcResampler *resampler = bc_resampler_new (NULL);
  BcPictureStore other = { 0 };

  bc_picture_store_ensure (&other, frame->plane[0].width, frame->plane[0].height, frame->depth,
      frame->subsampling == BC_CHROMA_420 ? BC_CHROMA_422 : BC_CHROMA_420, 0);
  bc_resampler_run (resampler, &(BcSurface){ .picture = other.picture },
      &(BcSurface){ .picture = *frame }, clip->scan, true);
  append_picture (bytes, &other.picture);
  bc_picture_store_clear (&other);
  bc_resampler_free (resampler);
}

static void
run_mctf (GByteArray *bytes, const Clip *clip)
{
  const BcMctfSettings each = {
    .qp = clip->qp, .strength = BC_MCTF_UNIT_STRENGTH, .threshold = BC_MCTF_CHOOSE_THRESHOLD
  };
  const BcMctfSettings settings[2] = { each, each };
  g_autofree BcMctfWindow *window = g_new0 (BcMctfWindow, 1);
  BcMctfSettings used[2];

  bc_mctf_window_resize (window, 2, 2);
  for (int n = 0; n < N_FRAMES; n++) {
    bc_mctf_window_push (window, NULL, &clip->frames[n].picture,
        clip->scan == BC_SCAN_PROGRESSIVE ? BC_FIELD_MODE_PROGRESSIVE : BC_FIELD_MODE_INTERLACED,
        settings, NULL);
    if (bc_mctf_window_is_full (window)) {
      bc_mctf_window_pull (window, NULL, &clip->result.picture, used, NULL);
      append_picture (bytes, &clip->result.picture);
    }
  }
  bc_mctf_window_release (window);
}

static void
run_deblock (GByteArray *bytes, const Clip *clip)
{
  const BcDeblockSettings settings = { .rule = BC_RULE_AUTO,
    .per_side = true,
    .size_threshold = 16,
    .qp = clip->qp,
    .boundary_strength = -1,
    .dering = true };
  BcDeblocker *deblocker = bc_deblocker_new ();

  bc_deblocker_run (deblocker, &settings,
      &(BcDeblockFrame){ .source = clip->frames[0].picture,
          .target = clip->result.picture,
          .interlaced = clip->scan != BC_SCAN_PROGRESSIVE },
      NULL);
  append_picture (bytes, &clip->result.picture);
  bc_deblocker_free (deblocker);
}

/* Refines each frame towards the next. */
static void
run_layer (GByteArray *bytes, const Clip *clip)
{
  BcLayerEncoder *encoder = bc_layer_encoder_new ();
  g_autoptr (GByteArray) payload = g_byte_array_new ();

  for (int n = 0; n < 2; n++) {
    const BcLayerInput input = { .source = &clip->frames[n + 1].picture,
      .base = &clip->frames[n].picture,
      .scan = clip->scan,
      .settings = { .background_planes = 3, .prediction = BC_PREDICT_PAST },
      .background_qp = clip->qp,
      .budget = BC_LAYER_NO_LIMIT,
      .position = { .number = n, .is_entry_point = n == 0, .key_interval = N_FRAMES } };

    bc_layer_encode (encoder, &input, NULL, payload);
    g_byte_array_append (bytes, payload->data, payload->len);
  }
  bc_layer_encoder_free (encoder);
}

static void
save (const char *folder, int seed, const char *extension, const GByteArray *bytes)
{
  g_autofree char *path = g_strdup_printf ("%s/%d.%s", folder, seed, extension);
  g_autoptr (GError) error = NULL;

  g_file_set_contents_full (
      path, (const char *) bytes->data, bytes->len, G_FILE_SET_CONTENTS_CONSISTENT, 0644, &error);
  g_assert_no_error (error);
}

static void
run_seed (const char *folder, int seed)
{
  static const struct {
    const char *name;
    void (*run) (GByteArray *bytes, const Clip *clip);
  } tools[] = {
    { "chroma", run_chroma },
    { "mctf", run_mctf },
    { "deblock", run_deblock },
    { "layer", run_layer },
  };
  const BcH264Settings settings = bc_sweep_settings (seed);
  g_autoptr (BcRun) run = bc_sweep_run (&settings, seed);
  Clip clip = { 0 };

  save (folder, seed, "264", run->stream);
  save (folder, seed, "yuv", run->reconstruction);
  load_clip (&clip, run);
  for (size_t i = 0; i < G_N_ELEMENTS (tools); i++) {
    g_autoptr (GByteArray) bytes = g_byte_array_new ();

    tools[i].run (bytes, &clip);
    save (folder, seed, tools[i].name, bytes);
  }
  for (int n = 0; n < N_FRAMES; n++)
    bc_picture_store_clear (&clip.frames[n]);
  bc_picture_store_clear (&clip.result);
}

int
main (int argc, char **argv)
{
  if (argc < 3) {
    g_printerr ("Usage: %s FOLDER SEED...\n", argv[0]);
    return 2;
  }
  for (int i = 2; i < argc; i++)
    run_seed (argv[1], (int) g_ascii_strtoll (argv[i], NULL, 10));
  g_print ("%s\n", bc_cpu_name (bc_cpu_flags ()));
  return 0;
}
