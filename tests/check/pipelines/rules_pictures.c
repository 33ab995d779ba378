/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every element keeps: formats, sizes, strides, fields, memory, and one result everywhere. */
#include <sys/wait.h>
#include <unistd.h>

#include "../common/subjects.h"
#include "gst/broadcast/glue/frame.h"

#define SUBJECT (&bc_subjects[__i__])
#define FRAMES 6
#define TOP_FIRST "interlace-mode=interleaved,field-order=top-field-first"
#define BOTTOM_FIRST "interlace-mode=interleaved,field-order=bottom-field-first"

/* The output is the scene that went in, as far as filtering and coding allow. */
static void
assert_shows_scene (BcRig *rig, guint n_frames)
{
  bc_rig_finish (rig, n_frames);
  for (guint i = 0; i < n_frames && !(rig->subject->traits & BC_SUBJECT_PAINTS); i++) {
    const GstVideoInfo info = bc_rig_frame_info (rig, i);
    const GstVideoRectangle last_rows = { 0, rig->info.height - 2, info.width, 2 };
    const GstVideoRectangle last_columns = { info.width - 2, 0, 2, rig->info.height };
    g_autoptr (GstBuffer) scene = bc_test_scene (&info, (int) i, 3);

    fail_unless_equals_int (info.width, rig->info.width);
    fail_unless_equals_int (info.height, bc_subject_output_height (rig->subject, &rig->info));
    for (int component = 0; component < 3; component++) {
      const gdouble psnr =
          MIN (bc_test_psnr (&info, scene, bc_rig_frame (rig, i), component, &last_rows),
              bc_test_psnr (&info, scene, bc_rig_frame (rig, i), component, &last_columns));

      fail_unless (psnr > (component ? 20 : 30), "%s: %s %dx%d: %.1f dB at the edge of plane %d",
          rig->subject->element, GST_VIDEO_INFO_NAME (&info), info.width, info.height, psnr,
          component);
    }
  }
}

GST_START_TEST (test_filters_take_every_decoder_format)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS));
  const GValue *formats = gst_structure_get_value (gst_caps_get_structure (caps, 0), "format");

  for (guint i = 0; i < 2 * gst_value_list_get_size (formats); i++) {
    const gchar *name = g_value_get_string (gst_value_list_get_value (formats, i / 2));
    const GstVideoInfo info =
        bc_test_info (gst_video_format_from_string (name), 70, 54, i % 2 ? BOTTOM_FIRST : NULL);
    g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &info, NULL);

    bc_rig_push_scene (rig, 0, 3);
    assert_shows_scene (rig, 3);
  }
}
GST_END_TEST

static gboolean
accepts (const BcSubject *subject, const GstVideoInfo *info)
{
  const GstVideoInfo usual = bc_test_info (subject->format, 64, 64, NULL);
  g_autoptr (BcRig) rig = bc_rig_new (subject, &usual, NULL);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);

  return gst_pad_peer_query_accept_caps (rig->harness->srcpad, caps);
}

GST_START_TEST (test_sizes_work_or_fail_in_negotiation)
{
  static const struct {
    int width, height;
    const gchar *scan;
  } sizes[] = { { 16, 16, NULL }, { 16, 16, TOP_FIRST }, { 321, 241, NULL },
    { 18, 486, BOTTOM_FIRST }, { 8192, 16, NULL }, { 16, 4320, NULL }, { 8194, 16, NULL },
    { 16, 4324, NULL }, { 14, 16, NULL } };

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    const GstVideoInfo info =
        bc_test_info (SUBJECT->format, sizes[i].width, sizes[i].height, sizes[i].scan);
    const gboolean in_range = info.width >= 16 && info.width <= 8192 && info.height <= 4320;
    const gboolean accepted = accepts (SUBJECT, &info);
    g_autoptr (BcRig) rig = NULL;

    /* H.264 crops 4:2:0 by two samples at a time, so encoders may refuse odd sizes. */
    fail_unless (accepted == in_range || (info.width % 2 && SUBJECT->traits & BC_SUBJECT_CODED),
        "%s: %dx%d accepted: %d", SUBJECT->element, info.width, info.height, accepted);
    if (!accepted)
      continue;
    rig = bc_rig_new (SUBJECT, &info, NULL);
    bc_rig_push_scene (rig, 0, 2);
    assert_shows_scene (rig, 2);
  }
}
GST_END_TEST

/* The same picture behind a GstVideoMeta, with gaps, in read-only memory as capture cards give. */
static GstBuffer *
padded_copy (const GstVideoInfo *info, GstBuffer *buffer)
{
  GstVideoInfo padded = *info;
  GstVideoFrame in, out;
  GstBuffer *copy;

  padded.size = 0;
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    padded.stride[i] = info->stride[i] + 12 + 8 * (int) i;
    padded.offset[i] = padded.size + 20;
    padded.size = padded.offset[i] + (gsize) padded.stride[i] * info->height;
  }
  copy = gst_buffer_new_allocate (NULL, padded.size, NULL);
  gst_buffer_memset (copy, 0, 0xa5, padded.size);
  gst_buffer_copy_into (copy, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  gst_buffer_add_video_meta_full (copy, 0, GST_VIDEO_INFO_FORMAT (info), info->width, info->height,
      GST_VIDEO_INFO_N_PLANES (info), padded.offset, padded.stride);
  fail_unless (gst_video_frame_map (&in, info, buffer, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&out, info, copy, GST_MAP_WRITE));
  fail_unless (gst_video_frame_copy (&out, &in));
  gst_video_frame_unmap (&out);
  gst_video_frame_unmap (&in);
  GST_MINI_OBJECT_FLAG_SET (gst_buffer_peek_memory (copy, 0), GST_MEMORY_FLAG_READONLY);
  return copy;
}

static gchar *
digest_of_scene (const BcSubject *subject, const gchar *scan, const gchar *settings)
{
  const GstVideoInfo info = bc_test_info (subject->format, 144, 160, scan);
  g_autoptr (BcRig) rig = bc_rig_new (subject, &info, settings);

  bc_rig_push_scene (rig, 0, FRAMES);
  bc_rig_finish (rig, FRAMES);
  return bc_rig_digest (rig, 0);
}

GST_START_TEST (test_strides_and_offsets_are_honoured)
{
  const GstVideoInfo info = bc_test_info (SUBJECT->format, 144, 160, NULL);
  g_autofree gchar *plain = digest_of_scene (SUBJECT, NULL, NULL);
  g_autofree gchar *padded = NULL;
  g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &info, NULL);

  for (int i = 0; i < FRAMES; i++) {
    g_autoptr (GstBuffer) scene = bc_test_scene (&info, i, 3);
    g_autoptr (GstBuffer) input = padded_copy (&info, scene);

    bc_rig_push (rig, gst_buffer_ref (input));
    fail_unless (
        bc_test_same_picture (&info, scene, input), "%s wrote to its input", SUBJECT->element);
  }
  bc_rig_finish (rig, FRAMES);
  padded = bc_rig_digest (rig, 0);
  fail_unless (g_str_equal (plain, padded), "%s: strides change the picture", SUBJECT->element);
}
GST_END_TEST

/* As from a decoder that describes all that it coded, and leaves the cropping to the caps. */
GST_START_TEST (test_a_video_meta_may_describe_a_larger_picture)
{
  const GstVideoInfo info = bc_test_info (SUBJECT->format, 96, 54, BOTTOM_FIRST);
  const GstVideoInfo larger = bc_test_info (SUBJECT->format, 960, 64, BOTTOM_FIRST);
  g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &info, NULL);

  for (int i = 0; i < 3; i++) {
    GstBuffer *input = bc_test_scene (&larger, i, 3);

    gst_buffer_add_video_meta_full (input, 0, SUBJECT->format, larger.width, larger.height,
        GST_VIDEO_INFO_N_PLANES (&larger), (gsize *) larger.offset, (gint *) larger.stride);
    bc_rig_push (rig, input);
  }
  assert_shows_scene (rig, 3);
}
GST_END_TEST

static int
paint_red_and_blue_fields (int component, int x, int y, gconstpointer data)
{
  return component == 0 ? 300 + 200 * (y % 2) : (component == 1) == (y % 2) ? 800 : 400;
}

GST_START_TEST (test_no_colour_leaks_between_fields)
{
  static const gchar *const scans[] = { TOP_FIRST, BOTTOM_FIRST, "interlace-mode=interleaved",
    "interlace-mode=mixed" };

  for (gsize scan = 0; scan < G_N_ELEMENTS (scans); scan++) {
    const GstVideoInfo info = bc_test_info (SUBJECT->format, 96, 96, scans[scan]);
    const GstVideoRectangle unpainted = { 48, 48, 48, 48 };
    g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &info, NULL);

    for (int i = 0; i < 3; i++) {
      GstBuffer *buffer = bc_test_paint (&info, i, paint_red_and_blue_fields, NULL);

      GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
      bc_rig_push (rig, buffer);
    }
    bc_rig_finish (rig, 3);
    for (int i = 0; i < 3 * 3; i++) {
      const GstVideoInfo out = bc_rig_frame_info (rig, i / 3);
      g_autoptr (GstBuffer) fields = bc_test_paint (&out, 0, paint_red_and_blue_fields, NULL);

      fail_unless (bc_test_psnr (&out, fields, bc_rig_frame (rig, i / 3), i % 3, &unpainted) > 42,
          "%s mixes the fields of %s", SUBJECT->element, scans[scan]);
    }
  }
}
GST_END_TEST

GST_START_TEST (test_threads_do_not_change_the_result)
{
  g_autoptr (GstElement) element = gst_element_factory_make (SUBJECT->element, NULL);
  const gboolean threaded =
      !!g_object_class_find_property (G_OBJECT_GET_CLASS (element), "n-threads");

  /* Without threads of its own, an element must at least repeat itself. */
  for (int interlaced = 0; interlaced < 2; interlaced++) {
    const gchar *scan = interlaced ? TOP_FIRST : NULL;
    g_autofree gchar *one = digest_of_scene (SUBJECT, scan, threaded ? "n-threads=1" : NULL);
    /* libx264's own result depends on its thread count. */
    const gchar *more =
        g_str_equal (SUBJECT->element, "roix264enc") ? "n-threads=1" : "n-threads=3";
    g_autofree gchar *three = digest_of_scene (SUBJECT, scan, threaded ? more : NULL);

    fail_unless (g_str_equal (one, three), "%s depends on its threads", SUBJECT->element);
  }
}
GST_END_TEST

/* A process reads GST_BC_CPU once, so each level gets its own. */
static gchar *
digest_at_level (const BcSubject *subject, const gchar *level)
{
  const gchar *path = bc_test_path (level);
  const pid_t child = fork ();
  gchar *digest = NULL;
  int status = 0;

  if (child == 0) {
    g_setenv ("GST_BC_CPU", level, TRUE);
    digest = g_strconcat (
        digest_of_scene (subject, NULL, NULL), digest_of_scene (subject, TOP_FIRST, NULL), NULL);
    _exit (
        !g_file_set_contents_full (path, digest, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL));
  }
  fail_unless (waitpid (child, &status, 0) == child && status == 0);
  fail_unless (g_file_get_contents (path, &digest, NULL, NULL));
  return digest;
}

GST_START_TEST (test_the_instruction_set_does_not_change_the_result)
{
  g_autofree gchar *c = digest_at_level (SUBJECT, "c");
  g_autofree gchar *orc = digest_at_level (SUBJECT, "orc");
  g_autofree gchar *avx2 = digest_at_level (SUBJECT, "avx2");

  fail_unless (g_str_equal (c, orc) && g_str_equal (c, avx2), "%s depends on the instruction set",
      SUBJECT->element);
}
GST_END_TEST

/* Marks the picture's memory, and tells whether it had been seen before. */
static gboolean
seen_before (GstBuffer *buffer)
{
  GstMiniObject *memory = GST_MINI_OBJECT (gst_buffer_peek_memory (buffer, 0));
  const GQuark seen = g_quark_from_static_string ("seen");
  const gboolean was = gst_mini_object_get_qdata (memory, seen) != NULL;

  gst_mini_object_set_qdata (memory, seen, memory, NULL);
  return was;
}

static GstPadProbeReturn
count_new_memory (GstPad *pad, GstPadProbeInfo *probe, gpointer count)
{
  g_atomic_int_add ((int *) count, !seen_before (probe->data));
  return GST_PAD_PROBE_DROP;
}

GST_START_TEST (test_no_picture_is_allocated_for_each_frame)
{
  const GstVideoInfo info = bc_test_info (SUBJECT->format, 64, 64, NULL);
  g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &info, NULL);
  g_autoptr (GstPad) output = gst_pad_get_peer (rig->harness->sinkpad);
  int fresh = 0;

  gst_pad_add_probe (output, GST_PAD_PROBE_TYPE_BUFFER, count_new_memory, &fresh, NULL);
  for (int i = 0; i < 90; i++) {
    GstBuffer *input = bc_test_scene (&info, i, 3);

    seen_before (input);
    GST_MINI_OBJECT_FLAG_SET (gst_buffer_peek_memory (input, 0), GST_MEMORY_FLAG_READONLY);
    bc_rig_push (rig, input);
  }
  bc_rig_finish (rig, 0);
  fail_unless (fresh < 30, "%s: %d new pictures for 90 frames", SUBJECT->element, fresh);
}
GST_END_TEST

GST_START_TEST (test_upstream_is_offered_video_meta)
{
  const GstVideoInfo info = bc_test_info (SUBJECT->format, 64, 64, NULL);
  g_autoptr (BcRig) rig = bc_rig_new (SUBJECT, &info, NULL);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);

  gst_harness_add_propose_allocation_meta (rig->harness, GST_VIDEO_META_API_TYPE, NULL);
  bc_rig_push_scene (rig, 0, 1);
  fail_unless (gst_pad_peer_query (rig->harness->srcpad, query) &&
          gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL),
      "%s does not offer GstVideoMeta", SUBJECT->element);
}
GST_END_TEST

static Suite *
rules_pictures_suite (void)
{
  Suite *suite = suite_create ("rules_pictures");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  bc_subjects_add_test (tests, test_filters_take_every_decoder_format, BC_SUBJECT_FILTER);
  bc_subjects_add_test (tests, test_sizes_work_or_fail_in_negotiation, 0);
  bc_subjects_add_test (tests, test_strides_and_offsets_are_honoured, 0);
  bc_subjects_add_test (tests, test_a_video_meta_may_describe_a_larger_picture, 0);
  bc_subjects_add_test (tests, test_no_colour_leaks_between_fields, 0);
  bc_subjects_add_test (tests, test_threads_do_not_change_the_result, 0);
  bc_subjects_add_test (tests, test_the_instruction_set_does_not_change_the_result, 0);
  bc_subjects_add_test (tests, test_no_picture_is_allocated_for_each_frame, 0);
  bc_subjects_add_test (tests, test_upstream_is_offered_video_meta, 0);
  return suite;
}

GST_CHECK_MAIN (rules_pictures)
