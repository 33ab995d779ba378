/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interlaced v210 to a transport stream and back, on each encoder. */
#include "../common/bctest.h"

#define FRAMES 24
#define KEY_INTERVAL 6
#define PACKET 188

static const gchar *const encoders[] = { "roih264enc", "roix264enc" };

static GstVideoInfo
sdi_info (void)
{
  return bc_test_info (
      GST_VIDEO_FORMAT_v210, 176, 144, "interlace-mode=interleaved,field-order=top-field-first");
}

static const gchar *
send_scene (const gchar *encoder)
{
  const GstVideoInfo info = sdi_info ();
  g_autoptr (GPtrArray) frames = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  const gchar *stream = bc_test_path ("sent.ts");

  for (int i = 0; i < FRAMES; i++)
    g_ptr_array_add (frames, bc_test_scene (&info, i, 3));
  g_ptr_array_unref (bc_test_run (
      "filesrc location=%s ! rawvideoparse format=v210 width=176 height=144 interlaced=true "
      "top-field-first=true ! chromacheck ! chromaresample ! video/x-raw,format=I420 ! "
      "mctf qp=22 ! %s rate-control=cqp qp=22 key-int-max=%d regions=41,35,80,60 "
      "enhancement-bitrate=-1 ! h264parse ! mpegtsmux ! filesink location=%s",
      bc_test_save ("source.v210", frames), encoder, KEY_INTERVAL, stream));
  return stream;
}

/* All frames, end to end. */
static GstBuffer *
receive (const gchar *stream)
{
  const gchar *path = bc_test_path ("received.v210");
  gchar *data = NULL;
  gsize size = 0;

  g_ptr_array_unref (bc_test_run ("filesrc location=%s ! tsdemux ! h264parse ! roidec ! deblock ! "
                                  "chromaresample ! video/x-raw,format=v210 ! filesink location=%s",
      stream, path));
  fail_unless (g_file_get_contents (path, &data, &size, NULL));
  return gst_buffer_new_wrapped (data, size);
}

/* Asserts that the last `count` frames are the last of the scene. */
static void
assert_ends_with_scene (GstBuffer *frames, int count)
{
  const GstVideoInfo info = sdi_info ();
  const gsize size = gst_buffer_get_size (frames);

  fail_unless (size >= count * info.size, "only %zu frames came", size / info.size);
  for (int back = count; back > 0; back--) {
    g_autoptr (GstBuffer) source = bc_test_scene (&info, FRAMES - back, 3);
    g_autoptr (GstBuffer) frame =
        gst_buffer_copy_region (frames, GST_BUFFER_COPY_MEMORY, size - back * info.size, info.size);

    for (int component = 0; component < 3; component++) {
      const gdouble psnr = bc_test_psnr (&info, source, frame, component, NULL);

      fail_unless (psnr > 32, "frame %d, plane %d: %.1f dB", FRAMES - back, component, psnr);
    }
  }
}

GST_START_TEST (test_every_frame_comes_back_and_ffmpeg_plays_it)
{
  const gchar *stream = send_scene (encoders[__i__]);
  g_autoptr (GstBuffer) ours = receive (stream);
  g_autoptr (GBytes) played = bc_test_command ("ffmpeg -v error -xerror -err_detect explode -i %s "
                                               "-vf scale=interl=1 -c:v v210 -f rawvideo -",
      stream);
  g_autoptr (GstBuffer) theirs = gst_buffer_new_wrapped_bytes (played);

  fail_unless_equals_uint64 (gst_buffer_get_size (ours), FRAMES * sdi_info ().size);
  fail_unless_equals_uint64 (gst_buffer_get_size (theirs), FRAMES * sdi_info ().size);
  assert_ends_with_scene (ours, FRAMES);
  assert_ends_with_scene (theirs, FRAMES);
}
GST_END_TEST

GST_START_TEST (test_a_receiver_that_joins_late_recovers_by_the_next_key_frame)
{
  const gchar *tail = bc_test_path ("tail.ts");
  g_autofree gchar *stream = NULL;
  g_autoptr (GstBuffer) frames = NULL;
  gsize size = 0, missed;

  fail_unless (g_file_get_contents (send_scene (encoders[__i__]), &stream, &size, NULL));
  /* Inside a packet of the second of four groups. */
  missed = size * 3 / 8 / PACKET * PACKET + 50;
  fail_unless (g_file_set_contents (tail, stream + missed, (gssize) (size - missed), NULL));
  frames = receive (tail);
  assert_ends_with_scene (frames, 2 * KEY_INTERVAL);
}
GST_END_TEST

static Suite *
chain_suite (void)
{
  Suite *suite = suite_create ("chain");
  TCase *tests = tcase_create ("general");
  const int n_encoders = bc_test_have_elements ("roix264enc") ? 2 : 1;

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_every_frame_comes_back_and_ffmpeg_plays_it, 0, n_encoders);
  tcase_add_loop_test (
      tests, test_a_receiver_that_joins_late_recovers_by_the_next_key_frame, 0, n_encoders);
  return suite;
}

BC_TEST_MAIN_NEEDING (chain, "rawvideoparse h264parse mpegtsmux tsdemux avdec_h264")
