/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every element keeps: timestamps, metas, events, latency, draining and QoS. */
#include "../common/subjects.h"

#define SUBJECT (&bc_subjects[__i__])
#define FRAME_TIME (GST_SECOND / 25)
#define AUDIO_META "BcTestAudioMeta"

static BcRig *
small_rig (const BcSubject *subject, const gchar *scan)
{
  const GstVideoInfo info = bc_test_info (subject->format, 64, 64, scan);

  return bc_rig_new (subject, &info, NULL);
}

static gboolean
copy_audio (GstBuffer *to, GstCustomMeta *meta, GstBuffer *from, GQuark type, gpointer data,
    gpointer user_data)
{
  gst_structure_set_value (
      gst_custom_meta_get_structure (gst_buffer_add_custom_meta (to, AUDIO_META)), "frame",
      gst_structure_get_value (gst_custom_meta_get_structure (meta), "frame"));
  return TRUE;
}

/* All that SDI cards attach, with the frame's number in each. */
static void
add_sdi_metas (GstBuffer *buffer, guint frame)
{
  const guint8 cc_data[] = { 0xfc, frame, 0x2c };
  g_autoptr (GstCaps) reference = gst_caps_new_empty_simple ("timestamp/x-decklink-hardware");

  gst_buffer_add_video_caption_meta (buffer, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, cc_data, 3);
  gst_buffer_add_video_time_code_meta_full (buffer, 25, 1, NULL, 0, 10, 0, 0, frame, 0);
  gst_buffer_add_video_afd_meta (buffer, 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1, 8 + frame % 4);
  gst_buffer_add_video_bar_meta (buffer, 0, TRUE, frame, 60);
  gst_buffer_add_reference_timestamp_meta (buffer, reference, frame, 1);
  gst_structure_set (
      gst_custom_meta_get_structure (gst_buffer_add_custom_meta (buffer, AUDIO_META)), "frame",
      G_TYPE_UINT, frame, NULL);
}

static void
assert_sdi_metas (const gchar *element, GstBuffer *buffer, guint frame)
{
  const GType kinds[] = { GST_VIDEO_CAPTION_META_API_TYPE, GST_VIDEO_TIME_CODE_META_API_TYPE,
    GST_VIDEO_AFD_META_API_TYPE, GST_VIDEO_BAR_META_API_TYPE, GST_REFERENCE_TIMESTAMP_META_API_TYPE,
    gst_meta_get_info (AUDIO_META)->api };
  guint audio = 0;

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    fail_unless (gst_buffer_get_n_meta (buffer, kinds[i]) == 1, "%s: frame %u has %u of %s",
        element, frame, gst_buffer_get_n_meta (buffer, kinds[i]), g_type_name (kinds[i]));
  }
  fail_unless_equals_int (gst_buffer_get_video_caption_meta (buffer)->data[1], frame);
  fail_unless_equals_int (gst_buffer_get_video_time_code_meta (buffer)->tc.frames, frame);
  fail_unless_equals_int (gst_buffer_get_video_afd_meta (buffer)->afd, 8 + frame % 4);
  fail_unless_equals_int (gst_buffer_get_video_bar_meta (buffer)->bar_data1, frame);
  fail_unless_equals_int (gst_buffer_get_reference_timestamp_meta (buffer, NULL)->timestamp, frame);
  gst_structure_get_uint (
      gst_custom_meta_get_structure (gst_buffer_get_custom_meta (buffer, AUDIO_META)), "frame",
      &audio);
  fail_unless_equals_int (audio, frame);
}

static guint
flags_of_frame (guint frame)
{
  return GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF |
      (frame == 5 ? GST_BUFFER_FLAG_GAP : 0) | (frame == 7 ? GST_VIDEO_BUFFER_FLAG_RFF : 0);
}

GST_START_TEST (test_times_flags_and_metas_stay_with_their_frame)
{
  const gchar *no_tags[] = { NULL };
  const guint kept_flags = flags_of_frame (5) | flags_of_frame (7);
  g_autoptr (BcRig) rig = small_rig (SUBJECT, "interlace-mode=interleaved");

  gst_meta_register_custom (AUDIO_META, no_tags, copy_audio, NULL, NULL);
  for (guint i = 0; i < 13; i++) {
    GstBuffer *buffer = bc_test_scene (&rig->info, (int) i, 3);

    add_sdi_metas (buffer, i);
    GST_BUFFER_FLAG_SET (buffer, flags_of_frame (i));
    bc_rig_push (rig, buffer);
  }
  bc_rig_finish (rig, 13);
  for (guint i = 0; i < 13; i++) {
    GstBuffer *buffer = bc_rig_frame (rig, i);
    /* Encoders move their timestamps up to make room for DTS, and the segment with them. */
    const GstClockTime start =
        SUBJECT->traits & BC_SUBJECT_CODED ? GST_BUFFER_PTS (bc_rig_frame (rig, 0)) : 0;

    fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer) - start, i * FRAME_TIME);
    /* Outside roidec, avdec_h264 gives a frame of two field pictures the duration of the first. */
    if (GST_BUFFER_DURATION (buffer) != FRAME_TIME / 2 || !strstr (SUBJECT->launch, "avdec_h264"))
      fail_unless_equals_uint64 (GST_BUFFER_DURATION (buffer), FRAME_TIME);
    if (!(SUBJECT->traits & BC_SUBJECT_CODED))
      fail_unless_equals_int_hex (GST_BUFFER_FLAGS (buffer) & kept_flags, flags_of_frame (i));
    assert_sdi_metas (SUBJECT->element, buffer, i);
  }
}
GST_END_TEST

GST_START_TEST (test_latency_covers_the_frames_held)
{
  g_autoptr (BcRig) rig = small_rig (SUBJECT, NULL);
  guint most_held = 0;

  for (guint i = 0; i < 40; i++) {
    bc_rig_push_scene (rig, (int) i, 1);
    most_held = MAX (most_held, i + 1 - rig->frames->len);
  }
  gst_harness_set_live (rig->harness, TRUE);
  fail_unless (gst_harness_query_latency (rig->harness) >= most_held * FRAME_TIME,
      "%s holds %u frames and reports %" GST_TIME_FORMAT, SUBJECT->element, most_held,
      GST_TIME_ARGS (gst_harness_query_latency (rig->harness)));
}
GST_END_TEST

GST_START_TEST (test_held_frames_leave_under_their_own_caps)
{
  /* 1080i, 720p and 486i in small. */
  const GstVideoInfo modes[] = {
    bc_test_info (
        SUBJECT->format, 192, 120, "interlace-mode=interleaved,field-order=top-field-first"),
    bc_test_info (SUBJECT->format, 128, 80, NULL),
    bc_test_info (
        SUBJECT->format, 72, 54, "interlace-mode=interleaved,field-order=bottom-field-first"),
  };
  g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &modes[0], NULL);

  for (int mode = 0; mode < 3; mode++) {
    bc_rig_set_info (rig, &modes[mode]);
    bc_rig_push_scene (rig, 5 * mode, 5);
  }
  bc_rig_finish (rig, 15);
  for (int i = 0; i < 15; i++) {
    const GstVideoInfo info = bc_rig_frame_info (rig, i);
    const GstVideoRectangle area = { 0, 0, info.width, modes[i / 5].height };
    g_autoptr (GstBuffer) scene = bc_test_scene (&info, i, 3);

    fail_unless_equals_int (info.width, modes[i / 5].width);
    fail_unless_equals_int (info.height, bc_subject_output_height (SUBJECT, &modes[i / 5]));
    fail_unless (SUBJECT->traits & BC_SUBJECT_PAINTS ||
        bc_test_psnr (&info, scene, bc_rig_frame (rig, i), 0, &area) > 30);
  }
}
GST_END_TEST

static int
marks_before (BcRig *rig, guint frame)
{
  int marks = -1;

  gst_structure_get_int (gst_sample_get_info (rig->frames->pdata[frame]), "marks", &marks);
  return marks;
}

GST_START_TEST (test_serialized_events_keep_their_place)
{
  g_autoptr (BcRig) rig = small_rig (SUBJECT, NULL);

  for (int i = 0; i < 12; i += 3) {
    bc_rig_push_scene (rig, i, 3);
    bc_rig_push_mark (rig);
  }
  bc_rig_push_scene (rig, 12, 1);
  bc_rig_finish (rig, 13);
  fail_unless (rig->marks == 4, "%s: %d of 4 events left", SUBJECT->element, rig->marks);
  /* Pictures change places in a codec; there an event need only not fall behind its frame. */
  for (int i = 0; i < 13; i++) {
    fail_unless (SUBJECT->traits & BC_SUBJECT_CODED ? marks_before (rig, i) >= i / 3
                                                    : marks_before (rig, i) == i / 3,
        "%s: %d events came before frame %d", SUBJECT->element, marks_before (rig, i), i);
  }
}
GST_END_TEST

static GstPadProbeReturn
count_frames_at_segment (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  BcRig *rig = data;

  if (GST_EVENT_TYPE (probe->data) == GST_EVENT_SEGMENT)
    g_object_set_data (G_OBJECT (pad), "frames", GUINT_TO_POINTER (rig->frames->len));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_held_frames_leave_before_a_new_segment)
{
  g_autoptr (BcRig) rig = small_rig (SUBJECT, NULL);
  GstPad *output = rig->harness->sinkpad;
  GstSegment segment;
  guint before;

  gst_pad_add_probe (
      output, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, count_frames_at_segment, rig, NULL);
  bc_rig_push_scene (rig, 0, 7);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.base = 7 * FRAME_TIME;
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  bc_rig_push_scene (rig, 0, 3);
  bc_rig_finish (rig, 10);
  before = GPOINTER_TO_UINT (g_object_get_data (G_OBJECT (output), "frames"));
  fail_unless (before == 7, "%s: the segment came after %u frames", SUBJECT->element, before);
}
GST_END_TEST

static gchar *
digest_of_fresh_start (const BcSubject *subject, int first, int count)
{
  g_autoptr (BcRig) rig = small_rig (subject, NULL);

  bc_rig_push_scene (rig, first, count);
  bc_rig_finish (rig, count);
  return bc_rig_digest (rig, 0);
}

GST_START_TEST (test_a_flush_forgets_history)
{
  g_autofree gchar *fresh = digest_of_fresh_start (SUBJECT, 7, 6);
  g_autofree gchar *flushed = NULL;
  g_autoptr (BcRig) rig = small_rig (SUBJECT, NULL);

  bc_rig_push_scene (rig, 0, 7);
  bc_rig_flush (rig);
  bc_rig_push_scene (rig, 7, 6);
  bc_rig_finish (rig, 6);
  flushed = bc_rig_digest (rig, 0);
  fail_unless (g_str_equal (fresh, flushed), "%s remembers across a flush", SUBJECT->element);
}
GST_END_TEST

GST_START_TEST (test_a_discont_forgets_history_and_loses_nothing)
{
  g_autofree gchar *fresh = digest_of_fresh_start (SUBJECT, 7, 6);
  g_autofree gchar *after = NULL;
  g_autoptr (BcRig) rig = small_rig (SUBJECT, NULL);
  GstBuffer *jump = bc_test_scene (&rig->info, 7, 3);

  GST_BUFFER_FLAG_SET (jump, GST_BUFFER_FLAG_DISCONT);
  bc_rig_push_scene (rig, 0, 7);
  bc_rig_push (rig, jump);
  bc_rig_push_scene (rig, 8, 5);
  bc_rig_finish (rig, 13);
  after = bc_rig_digest (rig, 7);
  /* An encoder's references are no stale history: they only predict. */
  fail_unless (SUBJECT->traits & BC_SUBJECT_CODED || g_str_equal (fresh, after),
      "%s remembers across a DISCONT", SUBJECT->element);
}
GST_END_TEST

GST_START_TEST (test_late_frames_are_dropped_and_reported)
{
  g_autoptr (BcRig) rig = small_rig (SUBJECT, NULL);
  g_autoptr (GstMessage) report = NULL;

  g_object_set (rig->element, "qos", TRUE, NULL);
  bc_rig_push_scene (rig, 0, 10);
  gst_harness_push_upstream_event (rig->harness,
      gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2.0, 5 * FRAME_TIME, 9 * FRAME_TIME));
  bc_rig_push_scene (rig, 10, 20);
  g_ptr_array_unref (bc_test_drain (rig->harness));
  report = bc_test_pop_message (rig->harness, GST_MESSAGE_QOS);
  fail_unless (report && rig->frames->len < 30, "%s ignores QoS", SUBJECT->element);
  fail_unless_equals_uint64 (
      GST_BUFFER_PTS (bc_rig_frame (rig, rig->frames->len - 1)), 29 * FRAME_TIME);
}
GST_END_TEST

static Suite *
rules_flow_suite (void)
{
  Suite *suite = suite_create ("rules_flow");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  bc_subjects_add_test (tests, test_times_flags_and_metas_stay_with_their_frame, 0);
  for (int i = 0; i < bc_n_subjects; i++) {
    /* What another thread holds cannot be counted. */
    if (bc_subject_applies (&bc_subjects[i], 0) && !(bc_subjects[i].traits & BC_SUBJECT_OWN_THREAD))
      tcase_add_loop_test (tests, test_latency_covers_the_frames_held, i, i + 1);
  }
  bc_subjects_add_test (tests, test_held_frames_leave_under_their_own_caps, 0);
  bc_subjects_add_test (tests, test_serialized_events_keep_their_place, 0);
  bc_subjects_add_test (tests, test_held_frames_leave_before_a_new_segment, 0);
  bc_subjects_add_test (tests, test_a_flush_forgets_history, 0);
  bc_subjects_add_test (tests, test_a_discont_forgets_history_and_loses_nothing, 0);
  bc_subjects_add_test (tests, test_late_frames_are_dropped_and_reported, BC_SUBJECT_QOS);
  return suite;
}

GST_CHECK_MAIN (rules_flow)
