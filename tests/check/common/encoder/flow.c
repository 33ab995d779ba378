/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times, events, delay, and the elements that follow an encoder. */
#include <math.h>

#include "gst/broadcast/gstbcevent.h"
#include "suite.h"

#define FRAME (40 * GST_MSECOND)

GST_START_TEST (test_one_frame_in_gives_one_out)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (128, 128, __i__ ? BC_TOP_FIRST : NULL,
      "bframes=0 lookahead=0 n-threads=2 bitrate=500 enhancement-bitrate=100 regions=9,9,50,50");

  for (guint i = 0; i < 5; i++) {
    const GstBuffer *buffer;

    bc_encoding_push_scene (encoding, 1, 4);
    bc_encoding_collect (encoding);
    fail_unless_equals_int (encoding->output->len, i + 1);
    buffer = encoding->output->pdata[i];
    fail_unless_equals_uint64 (GST_BUFFER_DURATION (buffer), FRAME);
    fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer), i * FRAME);
    fail_unless_equals_uint64 (GST_BUFFER_DTS (buffer), i * FRAME);
  }
  fail_unless_equals_uint64 (gst_harness_query_latency (encoding->harness), 0);
}
GST_END_TEST

GST_START_TEST (test_the_latency_is_the_most_frames_held)
{
  static const gchar *const settings[] = { "n-threads=1", "n-threads=4 lookahead=15",
    "speed-preset=superfast rate-control=cqp bframes=1" };
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 128, NULL, "%s", settings[__i__]);
  const guint announced = gst_harness_query_latency (encoding->harness) / FRAME;
  guint held = 0;

  for (guint i = 1; i <= announced + 20; i++) {
    bc_encoding_push_scene (encoding, 1, 2);
    held = MAX (held, i - gst_harness_buffers_received (encoding->harness));
  }
  fail_unless (held <= announced && held + 2 >= announced, "%u held, %u said", held, announced);
  bc_encoding_finish (encoding);
}
GST_END_TEST

GST_START_TEST (test_decoding_times_rise_and_precede_display)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "bframes=3 key-int-max=11");
  int reordered = 0;

  for (int i = 0; i < 30; i++) {
    /* A live source loses frames, and its clock jitters. */
    encoding->next_pts += i == 13 ? 5 * FRAME : (i % 3) * GST_MSECOND;
    if (i == 20)
      g_object_set (encoding->harness->element, "bitrate", 700, NULL);
    bc_encoding_push_scene (encoding, 1, 2);
  }
  bc_encoding_finish (encoding);
  for (guint i = 0; i < 30; i++) {
    const GstBuffer *buffer = encoding->output->pdata[i];
    const GstBuffer *before = i > 0 ? encoding->output->pdata[i - 1] : NULL;

    fail_unless (GST_BUFFER_DTS (buffer) <= GST_BUFFER_PTS (buffer));
    fail_unless (!before || GST_BUFFER_DTS (buffer) > GST_BUFFER_DTS (before));
    reordered += before && GST_BUFFER_PTS (buffer) < GST_BUFFER_PTS (before);
  }
  fail_unless (reordered > 0);
}
GST_END_TEST

GST_START_TEST (test_key_frames_come_when_asked_and_can_be_joined)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, __i__ ? BC_TOP_FIRST : NULL, "key-int-max=12");
  g_autoptr (GPtrArray) whole = NULL, tail = NULL;

  bc_encoding_push_scene (encoding, 3, 2);
  gst_harness_push_event (encoding->harness,
      gst_video_event_new_downstream_force_key_unit (
          GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, TRUE, 1));
  bc_encoding_push_scene (encoding, 2, 2);
  gst_harness_push_upstream_event (
      encoding->harness, gst_video_event_new_upstream_force_key_unit (9 * FRAME, TRUE, 2));
  bc_encoding_push_scene (encoding, 20, 2);
  whole = bc_ffmpeg_decode (bc_encoding_finish (encoding), &encoding->info);
  fail_unless_equals_uint64_hex (
      bc_encoding_key_frames (encoding), 1 << 0 | 1 << 3 | 1 << 9 | 1 << 21);
  fail_unless_equals_int (bc_encoding_stat (encoding, "key-frames"), 4);

  g_ptr_array_remove_range (encoding->output, 0, 9);
  tail = bc_ffmpeg_decode (bc_test_save ("tail.264", encoding->output), &encoding->info);
  fail_unless_equals_int (tail->len, 16);
  for (guint i = 0; i < tail->len; i++)
    fail_unless (bc_test_same_picture (&encoding->info, tail->pdata[i], whole->pdata[9 + i]));
}
GST_END_TEST

static double
last_reported_qp (const gchar *properties)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (128, 96, NULL, "%s", properties);
  GstEvent *event;
  double qp = -1;

  bc_encoding_push_scene (encoding, 30, 10);
  bc_encoding_finish (encoding);
  while ((event = gst_harness_try_pull_upstream_event (encoding->harness))) {
    gst_bc_event_parse_qp_report (event, &qp);
    gst_event_unref (event);
  }
  fail_unless (qp >= 0);
  return qp;
}

GST_START_TEST (test_the_qp_is_reported_upstream)
{
  fail_unless_equals_float (last_reported_qp ("rate-control=cqp qp=31 regions=0,0,64,96"), 31);
  fail_unless (last_reported_qp ("bitrate=100") > last_reported_qp ("bitrate=800") + 6);
}
GST_END_TEST

static double
final_qp (int n_threads)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (32, 512, NULL, "rate-control=crf qp=30 n-threads=%d", n_threads);
  g_autoptr (GstStructure) stats = NULL;
  double qp = 0;

  bc_encoding_push_scene (encoding, 6, 6);
  bc_encoding_finish (encoding);
  g_object_get (encoding->harness->element, "stats", &stats, NULL);
  fail_unless (gst_structure_get_double (stats, "qp", &qp));
  return qp;
}

GST_START_TEST (test_each_frame_has_its_own_qp_on_any_number_of_threads)
{
  fail_unless (fabs (final_qp (4) - final_qp (1)) < 1);
}
GST_END_TEST

GST_START_TEST (test_all_input_formats_give_one_stream)
{
  static const gchar *const formats[] = { "I420", "YV12", "NV12" };
  g_autoptr (GBytes) first = NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree gchar *caps =
        g_strdup_printf ("format=%s%s", formats[i], __i__ ? "," BC_TOP_FIRST : "");
    g_autoptr (BcEncoding) encoding = bc_encoding_new (
        50, 38, caps, "rate-control=cqp n-threads=1 enhancement-bitrate=-1 regions=20,20,30,18");
    g_autoptr (GBytes) stream = NULL;

    bc_encoding_push_scene (encoding, 4, 4);
    stream = bc_test_command ("cat %s", bc_encoding_finish (encoding));
    if (!first)
      first = g_bytes_ref (stream);
    fail_unless (g_bytes_equal (first, stream), "%s differs", formats[i]);
  }
}
GST_END_TEST

GST_START_TEST (test_a_short_buffer_is_an_error)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "bitrate=300");

  fail_unless_equals_int (
      gst_harness_push (encoding->harness, gst_buffer_new_allocate (NULL, 100, NULL)),
      GST_FLOW_ERROR);
  fail_unless_equals_int (bc_test_count_complaints (encoding->harness, "does not hold"), 1);
}
GST_END_TEST

static const gchar *const carriers[] = {
  "h264parse ! mpegtsmux",
  "mpegtsmux",
  "h264parse ! mp4mux",
  "mp4mux",
  "rtph264pay ! rtph264depay ! video/x-h264,stream-format=byte-stream,alignment=au",
};

/* Whatever carries them, ffmpeg must find the pictures of the bare stream. */
GST_START_TEST (test_streams_survive_their_carriers)
{
  g_autofree gchar *source = g_strdup_printf (
      "videotestsrc num-buffers=12 pattern=ball ! video/x-raw,width=96,height=64,framerate=25/1%s"
      " ! %s rate-control=cqp key-int-max=8 n-threads=1 enhancement-bitrate=-1 regions=9,9,50,40",
      __i__ ? "," BC_TOP_FIRST : "", bc_encoder_name);
  const GstVideoInfo info = bc_test_info (GST_VIDEO_FORMAT_I420, 96, 64, NULL);
  const gchar *path = bc_test_path ("carried");
  g_autoptr (GPtrArray) bare = NULL;

  g_ptr_array_unref (bc_test_run ("%s ! filesink location=%s", source, path));
  bare = bc_ffmpeg_decode (path, &info);
  fail_unless_equals_int (bare->len, 12);
  for (gsize i = 0; i < G_N_ELEMENTS (carriers); i++) {
    g_autoptr (GPtrArray) complaints =
        bc_test_run ("%s ! %s ! filesink location=%s", source, carriers[i], path);
    g_autoptr (GPtrArray) frames = bc_ffmpeg_decode (path, &info);

    fail_unless (complaints->len == 0 && frames->len == 12, "%s: %u messages, %u frames",
        carriers[i], complaints->len, frames->len);
    for (guint n = 0; n < frames->len; n++)
      fail_unless (
          bc_test_same_picture (&info, frames->pdata[n], bare->pdata[n]), "%s", carriers[i]);
  }
}
GST_END_TEST

TCase *
bc_encoder_flow_tests (void)
{
  TCase *tests = tcase_create ("flow");

  tcase_add_loop_test (tests, test_one_frame_in_gives_one_out, 0, 2);
  tcase_add_loop_test (tests, test_the_latency_is_the_most_frames_held, 0, 3);
  tcase_add_test (tests, test_decoding_times_rise_and_precede_display);
  tcase_add_loop_test (tests, test_key_frames_come_when_asked_and_can_be_joined, 0, 2);
  tcase_add_test (tests, test_the_qp_is_reported_upstream);
  tcase_add_test (tests, test_each_frame_has_its_own_qp_on_any_number_of_threads);
  tcase_add_loop_test (tests, test_all_input_formats_give_one_stream, 0, 2);
  tcase_add_test (tests, test_a_short_buffer_is_an_error);
  tcase_add_loop_test (tests, test_streams_survive_their_carriers, 0, 2);
  return tests;
}
