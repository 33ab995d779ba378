/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What becomes of the captions of frames that a filter drops because they are late. */
#include "../common/bctest.h"

#define FRAME (GST_SECOND / 25)

static const gchar *const launches[] = { "chromacheck qos=true", "roisegment qos=true",
  "roioverlay", "roienhance", "deblock", "chromaresample",
  "chromaresample ! capsfilter caps=video/x-raw,format=UYVY" };

/* Pushes a frame whose caption holds its number, and returns the numbers that leave. */
static gchar *
push_captioned (GstHarness *harness, const GstVideoInfo *info, guint8 index)
{
  GstBuffer *frame = bc_test_scene (info, index, 0);
  GString *numbers = g_string_new (NULL);
  gpointer state = NULL;
  GstMeta *meta;

  gst_buffer_add_video_caption_meta (
      frame, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, (guint8[]){ 0xfc, index, 0 }, 3);
  fail_unless_equals_int (gst_harness_push (harness, frame), GST_FLOW_OK);
  frame = gst_harness_try_pull (harness);
  while (frame &&
      (meta = gst_buffer_iterate_meta_filtered (frame, &state, GST_VIDEO_CAPTION_META_API_TYPE)))
    g_string_append_printf (numbers, "%d", ((GstVideoCaptionMeta *) meta)->data[1]);
  gst_clear_buffer (&frame);
  return g_string_free (numbers, FALSE);
}

GST_START_TEST (test_captions_go_to_the_next_frame_but_not_past_a_flush)
{
  static const gchar *const expected[] = { "0", "", "", "123", "4", "", "6" };
  const GstVideoInfo info = bc_test_info (GST_VIDEO_FORMAT_I420, 16, 16, NULL);
  GstHarness *harness = bc_test_harness (&info, "%s", launches[__i__]);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    g_autofree gchar *numbers = NULL;

    /* This frame and the next will be late. */
    if (i == 1 || i == 5) {
      gst_harness_push_upstream_event (
          harness, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 1, 1, (i + 1) * FRAME));
    } else if (i == 6) {
      gst_harness_push_event (harness, gst_event_new_flush_start ());
      gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
      gst_harness_push_event (harness, gst_event_new_segment (&segment));
    }
    numbers = push_captioned (harness, &info, i);
    fail_unless_equals_string (numbers, expected[i]);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

static Suite *
late_captions_suite (void)
{
  Suite *suite = suite_create ("late_captions");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_captions_go_to_the_next_frame_but_not_past_a_flush, 0, G_N_ELEMENTS (launches));
  return suite;
}

GST_CHECK_MAIN (late_captions)
