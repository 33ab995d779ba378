/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The zone elements and the layer's receivers between real encoders, carriers and decoders. */
#include "../common/encoder/suite.h"
#include "gst/broadcast/gstbcmaskmeta.h"

#define FRAME ((GstClockTime) GST_SECOND / 25)
#define N_FRAMES 25
#define PICTURES "video/x-raw,format=I420,width=96,height=64,framerate=25/1"

/* Field pictures, with a layer of about 300 kbit/s. */
static const gchar *
write_file (const gchar *muxer)
{
  const gchar *path = bc_test_path ("fields");

  g_ptr_array_unref (bc_test_run (
      "videotestsrc pattern=snow num-buffers=%d ! " PICTURES "," BC_TOP_FIRST
      " ! roih264enc rate-control=cqp qp=44 enhancement-bitrate=300 enhancement-prediction=none "
      "regions=0,0,96,64 ! %s ! "
      "filesink location=%s",
      N_FRAMES, muxer, path));
  return path;
}

static void
keep_buffer (GstElement *sink, GstBuffer *buffer, GstPad *pad, gpointer output)
{
  g_ptr_array_add (output, gst_buffer_copy_deep (buffer));
}

static GPtrArray *
read_file (const gchar *path, const gchar *demuxer, const gchar *elements)
{
  g_autofree gchar *launch =
      g_strdup_printf ("filesrc location=%s ! %s ! %s ! fakesink name=sink signal-handoffs=true",
          path, demuxer, elements);
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (launch, NULL));
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstMessage) end = NULL;
  GPtrArray *output = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);

  g_signal_connect (sink, "handoff", G_CALLBACK (keep_buffer), output);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE,
      GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  g_assert_cmpint (GST_MESSAGE_TYPE (end), ==, GST_MESSAGE_EOS);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return output;
}

static double
kbit_of (GPtrArray *output)
{
  gsize bytes = 0;

  for (guint i = 0; i < output->len; i++)
    bytes += gst_buffer_get_size (output->pdata[i]);
  g_ptr_array_unref (output);
  return (double) bytes * 8 / 1000;
}

static const struct {
  const gchar *muxer, *demuxer;
} carriers[] = {
  { "mp4mux", "qtdemux" },
  { "mp4mux", "qtdemux ! h264parse" },
  { "matroskamux", "matroskademux" },
  { "h264parse ! matroskamux", "matroskademux ! h264parse" },
  { "h264parse ! mpegtsmux", "tsdemux ! h264parse" },
};

GST_START_TEST (test_field_pictures_keep_their_time_in_every_carrier)
{
  const gchar *path = write_file (carriers[__i__].muxer), *demuxer = carriers[__i__].demuxer;
  g_autoptr (GPtrArray) frames = read_file (path, demuxer, "roidec");
  const double layer = kbit_of (read_file (path, demuxer, "roitrim enhancement-bitrate=100")) -
      kbit_of (read_file (path, demuxer, "roitrim planes=0"));

  g_assert_cmpuint (frames->len, ==, N_FRAMES);
  for (guint i = 0; i < frames->len; i++)
    g_assert_cmpuint (GST_BUFFER_DURATION (frames->pdata[i]), ==, FRAME);
  g_assert_cmpfloat (layer, <=, 100);
  g_assert_cmpfloat (layer, >, 95);
}
GST_END_TEST

/* The first cut falls within a group, where only filler can keep a constant rate. */
GST_START_TEST (test_a_trimmed_stream_keeps_the_decoder_buffer)
{
  static const int rates[] = { -1, 100, 0, 30, -1 };
  const gboolean constant = __i__ % 2;

  bc_encoder_name = __i__ < 4 ? "roih264enc" : "roix264enc";

  g_autoptr (BcEncoding) encoding = bc_encoding_new (96, 64, __i__ / 2 % 2 ? BC_TOP_FIRST : NULL,
      "rate-control=%s bitrate=400 enhancement-bitrate=250 buffer-ms=300 key-int-max=8 "
      "regions=0,0,96,64",
      constant ? "cbr" : "vbr");
  GstHarness *relay = bc_test_harness (NULL, "roitrim");
  g_autoptr (GArray) units = NULL;
  g_autoptr (GPtrArray) trimmed = NULL;
  const gchar *complaint;

  bc_encoding_push_scene (encoding, 10 * G_N_ELEMENTS (rates), 20);
  bc_encoding_finish (encoding);
  gst_harness_set_src_caps_str (relay, "video/x-h264,stream-format=byte-stream,alignment=au");
  for (guint i = 0; i < encoding->output->len; i++) {
    g_object_set (relay->element, "enhancement-bitrate", rates[i / 10], NULL);
    gst_harness_push (relay, gst_buffer_ref (encoding->output->pdata[i]));
  }
  trimmed = bc_test_drain (relay);
  g_assert_cmpfloat (
      kbit_of (g_ptr_array_ref (trimmed)), <, 0.85 * kbit_of (g_ptr_array_ref (encoding->output)));

  units = bc_hrd_read (bc_test_save ("trimmed.264", trimmed));
  g_assert_cmpint (g_array_index (units, BcHrdUnit, units->len * 15 / 50).constant, ==, constant);
  fail_if (g_array_index (units, BcHrdUnit, units->len - 1).constant);
  complaint = bc_hrd_verify (units);
  fail_unless (complaint == NULL, "%s", complaint);
  bc_test_harness_free (relay);
}
GST_END_TEST

/* In MP4 the SPS is in the caps. */
GST_START_TEST (test_a_constant_rate_is_relaxed_in_the_codec_data)
{
  const gchar *path = bc_test_path ("trimmed.mp4"), *raw = bc_test_path ("trimmed.264");
  g_autoptr (GArray) units = NULL;
  const gchar *complaint;

  g_ptr_array_unref (
      bc_test_run ("videotestsrc pattern=snow num-buffers=20 ! " PICTURES
                   " ! roih264enc rate-control=cbr bitrate=400 "
                   "enhancement-bitrate=250 buffer-ms=300 key-int-max=8 regions=0,0,96,64 ! "
                   "video/x-h264,stream-format=avc ! roitrim planes=0 ! "
                   "mp4mux ! filesink location=%s",
          path));
  g_bytes_unref (bc_test_command ("ffmpeg -v error -xerror -i %s -c copy %s", path, raw));
  units = bc_hrd_read (raw);
  fail_if (g_array_index (units, BcHrdUnit, 0).constant);
  complaint = bc_hrd_verify (units);
  fail_unless (complaint == NULL, "%s", complaint);
}
GST_END_TEST

/* Any new link downstream, such as a branch of a tee, asks for that. */
GST_START_TEST (test_the_relaxed_codec_data_outlasts_a_renegotiation)
{
  const GstVideoInfo info = bc_test_info (GST_VIDEO_FORMAT_I420, 96, 64, NULL);
  GstHarness *harness = bc_test_harness (&info,
      "roih264enc rate-control=cbr bitrate=400 enhancement-bitrate=250 bframes=0 lookahead=0 "
      "n-threads=1 regions=0,0,96,64 ! video/x-h264,stream-format=avc ! roitrim planes=0");
  g_autoptr (GstCaps) before = NULL;
  g_autoptr (GstCaps) after = NULL;
  int index = 0;

  while (gst_harness_buffers_received (harness) == 0)
    g_assert_cmpint (
        gst_harness_push (harness, bc_test_scene (&info, index++, 20)), ==, GST_FLOW_OK);
  before = gst_pad_get_current_caps (harness->sinkpad);
  gst_harness_push_upstream_event (harness, gst_event_new_reconfigure ());
  gst_harness_push (harness, bc_test_scene (&info, index, 20));
  g_ptr_array_unref (bc_test_drain (harness));
  after = gst_pad_get_current_caps (harness->sinkpad);
  fail_unless (gst_caps_is_equal (before, after));
  bc_test_harness_free (harness);
}
GST_END_TEST

static void
assert_masked_preroll (GstElement *pipeline, GstClockTime time)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstSample) sample = NULL;

  g_assert_cmpint (
      gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND), ==, GST_STATE_CHANGE_SUCCESS);
  g_object_get (sink, "last-sample", &sample, NULL);
  g_assert_cmpuint (GST_BUFFER_PTS (gst_sample_get_buffer (sample)), ==, time);
  fail_unless (gst_buffer_get_bc_mask_meta (gst_sample_get_buffer (sample)));
}

GST_START_TEST (test_a_still_key_outlasts_seeks)
{
  const gchar *path = bc_test_path ("key.png");
  g_autofree gchar *launch =
      g_strdup_printf ("videotestsrc ! " PICTURES " ! roikey name=k ! "
                       "fakesink name=sink  filesrc location=%s ! pngdec ! k.key",
          path);
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (launch, NULL));

  g_ptr_array_unref (
      bc_test_run ("videotestsrc num-buffers=1 ! pngenc ! filesink location=%s", path));
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  assert_masked_preroll (pipeline, 0);
  for (int second = 3; second >= 0; second--) {
    fail_unless (gst_element_seek_simple (
        pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, second * GST_SECOND));
    assert_masked_preroll (pipeline, second * GST_SECOND);
  }
  bc_test_assert_no_message (pipeline, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static Suite *
roi_suite (void)
{
  Suite *suite = suite_create ("roi");
  TCase *cases = tcase_create ("general");

  suite_add_tcase (suite, cases);
  tcase_add_loop_test (
      cases, test_field_pictures_keep_their_time_in_every_carrier, 0, G_N_ELEMENTS (carriers));
  tcase_add_loop_test (cases, test_a_trimmed_stream_keeps_the_decoder_buffer, 0,
      bc_test_have_elements ("roix264enc") ? 8 : 4);
  tcase_add_test (cases, test_a_constant_rate_is_relaxed_in_the_codec_data);
  tcase_add_test (cases, test_the_relaxed_codec_data_outlasts_a_renegotiation);
  tcase_add_test (cases, test_a_still_key_outlasts_seeks);
  return suite;
}

BC_TEST_MAIN_NEEDING (roi, "videotestsrc h264parse avdec_h264 mp4mux matroskamux mpegtsmux pngenc")
