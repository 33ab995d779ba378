/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A model of the H.264 core on more processors than this machine has:
 *
 *     bench_cores FILE.yuv WIDTH HEIGHT FPS KBITS CORES
 *
 * prints the work of all threads over the time that it takes. The clip is progressive 8-bit 4:2:0.
 * See virtual_cores.c. */
#include "core/h264/encoder.h"
#include "virtual_cores.h"

static BcPicture
picture_at (uint8_t *samples, int width, int height)
{
  uint8_t *chroma = samples + (size_t) width * height;

  return (BcPicture){ .depth = 8,
    .subsampling = BC_CHROMA_420,
    .plane = { { samples, width, width, height }, { chroma, width / 2, width / 2, height / 2 },
        { chroma + (size_t) width * height / 4, width / 2, width / 2, height / 2 } } };
}

static int
number (const char *text)
{
  gint64 value;

  if (!g_ascii_string_to_signed (text, 10, 1, 1000000, &value, NULL))
    g_error ("%s is not a positive number", text);
  return (int) value;
}

int
main (int argc, char **argv)
{
  g_autofree gchar *samples = NULL;
  gsize size;

  if (argc != 7 || !g_file_get_contents (argv[1], &samples, &size, NULL)) {
    g_printerr ("Usage: FILE.yuv WIDTH HEIGHT FPS KBITS CORES\n");
    return 2;
  }
  g_setenv ("GST_BC_THREADS", argv[6], TRUE);

  const double bitrate = 1000.0 * number (argv[5]);
  const BcH264Settings settings = { .width = number (argv[2]),
    .height = number (argv[3]),
    .fps_n = number (argv[4]),
    .fps_d = 1,
    .rate_mode = BC_H264_RATE_VBR,
    .qp = 26,
    .bitrate = bitrate,
    .buffer_size = bitrate,
    .initial_fullness = 0.9 * bitrate,
    .aq_strength = 1,
    .preset = BC_H264_PRESET_VERYFAST,
    .key_int_max = 50,
    .scene_cut = true,
    .bframes = -1,
    .lookahead = -1 };
  const size_t frame_size = (size_t) settings.width * settings.height * 3 / 2;
  const int n_frames = (int) (size / frame_size);
  BcH264Encoder *encoder = bc_h264_encoder_new (&settings);
  BcH264Output output;
  BcVirtualTime start = { 0 };

  /* The clip is timed the second time round, when the queues are full and memory is touched. */
  for (int i = 0; i < 2 * n_frames; i++) {
    if (i == n_frames)
      start = bc_virtual_time ();
    bc_h264_encoder_push (encoder,
        &(BcH264Input){ .picture = picture_at ((uint8_t *) samples + i % n_frames * frame_size,
                            settings.width, settings.height) });
    while (bc_h264_encoder_pull (encoder, false, &output))
      ;
  }

  const BcVirtualTime end = bc_virtual_time ();

  g_print ("%.2f\n", (end.work - start.work) / (end.clock - start.clock));
  bc_h264_encoder_free (encoder);
  return 0;
}
