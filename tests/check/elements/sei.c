/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/bitstream/sei.h"
#include "../common/bctest.h"
#include "gst/broadcast/glue/ancillary.h"
#include "gst/broadcast/gstbcchromameta.h"

#define FRAMES 12
#define CHANGE_AT 7
#define BYTE_STREAM "video/x-h264,stream-format=byte-stream,alignment=au"
#define X264 "x264enc speed-preset=ultrafast key-int-max=4 threads=1"
#define X265 "x265enc speed-preset=ultrafast key-int-max=4 option-string=pools=none:log-level=none"

static GstVideoInfo
small_video (void)
{
  return bc_test_info (GST_VIDEO_FORMAT_I420, 64, 64, NULL);
}

static GstBcChromaVerdict
verdict_at (guint frame)
{
  return frame < CHANGE_AT ? GST_BC_CHROMA_VERDICT_CONFORMING : GST_BC_CHROMA_VERDICT_NONCONFORMING;
}

typedef void (*Decorate) (GstBuffer *buffer, guint frame);

static GPtrArray *
feed (GstHarness *harness, Decorate decorate)
{
  const GstVideoInfo info = small_video ();

  for (guint i = 0; i < FRAMES; i++) {
    GstBuffer *buffer = bc_test_scene (&info, (int) i, 0);

    decorate (buffer, i);
    fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
  }
  return bc_test_drain (harness);
}

static void
add_verdict (GstBuffer *buffer, guint frame)
{
  gst_buffer_add_bc_chroma_meta (buffer, verdict_at (frame), 0, 0, "studio 2");
}

/* As a transport would, so that only the bytes can carry anything. */
static gboolean
drop_meta (GstBuffer *buffer, GstMeta **meta, gpointer data)
{
  *meta = NULL;
  return TRUE;
}

static GstPadProbeReturn
strip_metas (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  probe->data = gst_buffer_make_writable (probe->data);
  gst_buffer_foreach_meta (probe->data, drop_meta, NULL);
  return GST_PAD_PROBE_OK;
}

static void
strip_metas_at_wire (GstHarness *harness)
{
  g_autoptr (GstElement) wire = gst_bin_get_by_name (GST_BIN (harness->element), "wire");

  gst_pad_add_probe (wire->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, strip_metas, NULL, NULL);
}

static const gchar *const codecs[][2] = {
  { X264 " ! " BYTE_STREAM, "avdec_h264" },
  { X264 " ! video/x-h264,stream-format=avc", "avdec_h264" },
  { X265 " bitrate=100 tune=zerolatency ! h265parse ! video/x-h265,stream-format=byte-stream",
      "avdec_h265" },
  { X265 " bitrate=100 tune=zerolatency ! h265parse ! video/x-h265,stream-format=hvc1",
      "avdec_h265" },
};

GST_START_TEST (test_the_verdict_crosses_any_codec)
{
  const GstVideoInfo info = small_video ();
  GstHarness *harness = bc_test_harness (&info,
      "%s ! seiinject ! identity name=wire ! seiextract ! %s", codecs[__i__][0], codecs[__i__][1]);
  g_autoptr (GPtrArray) frames = NULL;

  strip_metas_at_wire (harness);
  frames = feed (harness, add_verdict);
  fail_unless_equals_int (frames->len, FRAMES);
  for (guint i = 0; i < FRAMES; i++) {
    const GstBcChromaMeta *meta = gst_buffer_get_bc_chroma_meta (frames->pdata[i]);

    fail_unless (meta != NULL);
    fail_unless_equals_int (meta->verdict, verdict_at (i));
    fail_unless_equals_string (meta->site, "studio 2");
  }
  for (guint i = 0; i < 2; i++) {
    g_autoptr (GstMessage) message = bc_test_pop_message (harness, GST_MESSAGE_ELEMENT);
    const GstStructure *report = gst_message_get_structure (message);
    guint64 running_time = 0;

    fail_unless (gst_structure_has_name (report, "chromaverdict"));
    fail_unless_equals_string (
        gst_structure_get_string (report, "verdict"), i ? "nonconforming" : "conforming");
    fail_unless_equals_string (gst_structure_get_string (report, "site"), "studio 2");
    fail_unless (gst_structure_get_uint64 (report, "running-time", &running_time));
    fail_unless_equals_uint64 (running_time, i * CHANGE_AT * GST_SECOND / 25);
  }
  fail_unless (bc_test_pop_message (harness, GST_MESSAGE_ELEMENT | GST_MESSAGE_WARNING) == NULL);
  bc_test_harness_free (harness);
}
GST_END_TEST

/* Each form of captions in turn, all holding the pair (frame, 0x2c) for field 1. */
static void
add_ancillary (GstBuffer *buffer, guint frame)
{
  const guint8 cdp[] = { 0x96, 0x69, 16, 0x3f, 0x43, 0, 1, 0x72, 0xe1, 0xfc, frame, 0x2c, 0x74, 0,
    1, 0 };
  const guint8 s334[] = { 0x8b, frame, 0x2c };

  if (frame % 5 == 0 || frame % 5 == 4)
    gst_buffer_add_video_caption_meta (buffer, GST_VIDEO_CAPTION_TYPE_CEA708_CDP, cdp, sizeof cdp);
  if (frame % 5 == 1 || frame % 5 == 4)
    gst_buffer_add_video_caption_meta (buffer, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, s334, 3);
  if (frame % 5 == 2)
    gst_buffer_add_video_caption_meta (buffer, GST_VIDEO_CAPTION_TYPE_CEA608_RAW, s334 + 1, 2);
  if (frame % 5 == 3)
    gst_buffer_add_video_caption_meta (buffer, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, cdp + 9, 3);
  gst_buffer_add_video_afd_meta (buffer, 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1, 10);
  gst_buffer_add_video_bar_meta (buffer, 0, TRUE, 8, 56);
  add_verdict (buffer, frame);
}

GST_START_TEST (test_h264parse_reads_captions_afd_and_bars)
{
  const GstVideoInfo info = small_video ();
  GstHarness *harness = bc_test_harness (
      &info, X264 " ! " BYTE_STREAM " ! seiinject ! identity name=wire ! h264parse");
  g_autoptr (GPtrArray) units = NULL;

  strip_metas_at_wire (harness);
  units = feed (harness, add_ancillary);
  fail_unless_equals_int (units->len, FRAMES);
  for (guint i = 0; i < FRAMES; i++) {
    const guint8 expected[] = { 0xfc, i, 0x2c };
    const GstVideoCaptionMeta *captions = gst_buffer_get_video_caption_meta (units->pdata[i]);
    const GstVideoAFDMeta *afd = gst_buffer_get_video_afd_meta (units->pdata[i]);
    const GstVideoBarMeta *bars = gst_buffer_get_video_bar_meta (units->pdata[i]);

    g_assert (captions && afd && bars);
    g_assert_cmpmem (captions->data, (int) captions->size, expected, sizeof expected);
    fail_unless_equals_int (afd->afd, 10);
    fail_unless (bars->is_letterbox && bars->bar_data1 == 8 && bars->bar_data2 == 56);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

typedef struct {
  int ancillary;
  int unregistered;
} Tally;

static void
tally_message (const BcSeiMessage *message, void *data)
{
  Tally *tally = data;

  tally->ancillary += gst_bc_ancillary_kind (message) != 0;
  tally->unregistered += message->type == BC_SEI_UNREGISTERED;
}

static Tally
tally_of (GstBuffer *unit)
{
  Tally tally = { 0 };
  GstMapInfo map;

  fail_unless (gst_buffer_map (unit, &map, GST_MAP_READ));
  fail_unless (bc_sei_foreach (BC_H264_BYTE_STREAM, map.data, map.size, tally_message, &tally));
  gst_buffer_unmap (unit, &map);
  return tally;
}

GST_START_TEST (test_nothing_is_written_twice)
{
  const GstVideoInfo info = small_video ();
  GstHarness *harness = bc_test_harness (
      &info, X264 " ! " BYTE_STREAM " ! seiinject ! h264parse ! seiextract ! seiinject");
  g_autoptr (GPtrArray) units = feed (harness, add_ancillary);

  for (guint i = 0; i < FRAMES; i++) {
    const Tally tally = tally_of (units->pdata[i]);
    const int x264_banner = i == 0;

    fail_unless_equals_int (tally.ancillary, 3);
    fail_unless_equals_int (tally.unregistered, (i % 4 == 0 || i == CHANGE_AT) + x264_banner);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

static GstHarness *
byte_stream_harness (const gchar *element)
{
  GstHarness *harness = bc_test_harness (NULL, "%s", element);

  gst_harness_set_src_caps_str (harness, BYTE_STREAM);
  return harness;
}

GST_START_TEST (test_only_a_first_field_gets_the_messages)
{
  /* Main profile, 16x32, field pictures; then slice headers as far as bottom_field_flag. */
  static const guint8 top[] = { 0, 0, 0, 1, 0x67, 77, 0, 30, 0xf4, 0xca, 0, 0, 0, 1, 0x68, 0xe0, 0,
    0, 0, 1, 0x65, 0xb8, 0x50 };
  static const guint8 bottom[] = { 0, 0, 0, 1, 0x61, 0xe1, 0xc0 };
  static const guint8 next_top[] = { 0, 0, 0, 1, 0x61, 0xe3, 0x40 };
  GstBuffer *fields[] = { gst_buffer_new_memdup (top, sizeof top),
    gst_buffer_new_memdup (bottom, sizeof bottom),
    gst_buffer_new_memdup (next_top, sizeof next_top) };
  GstHarness *harness = byte_stream_harness ("seiinject");

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
    g_autoptr (GstBuffer) out = NULL;

    add_ancillary (fields[i], 0);
    out = gst_harness_push_and_pull (harness, fields[i]);
    fail_unless_equals_int (tally_of (out).ancillary, i == 1 ? 0 : 3);
  }
  bc_test_harness_free (harness);
}
GST_END_TEST

static const guint8 slice[] = { 0, 0, 0, 1, 0x65, 0x88, 0x80 };

GST_START_TEST (test_damaged_sei_warns_once_and_passes)
{
  static const guint8 unit[] = { 0, 0, 0, 1, 6, 5, 200, 1, 2, 0x80, 0, 0, 0, 1, 0x65, 0x88 };
  GstHarness *harness = byte_stream_harness (__i__ ? "seiinject" : "seiextract");

  for (int i = 0; i < 3; i++) {
    g_autoptr (GstBuffer) out =
        gst_harness_push_and_pull (harness, gst_buffer_new_memdup (unit, sizeof unit));

    gst_check_buffer_data (out, unit, sizeof unit);
  }
  fail_unless_equals_int (bc_test_count_complaints (harness, "damaged SEI"), 1);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_damaged_captions_warn_and_spare_the_rest)
{
  GstHarness *harness = byte_stream_harness ("seiinject");
  GstBuffer *in = gst_buffer_new_memdup (slice, sizeof slice);
  g_autoptr (GstBuffer) out = NULL;

  gst_buffer_add_video_caption_meta (in, GST_VIDEO_CAPTION_TYPE_CEA708_CDP, slice, sizeof slice);
  gst_buffer_add_video_afd_meta (in, 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1, 10);
  out = gst_harness_push_and_pull (harness, in);
  fail_unless_equals_int (tally_of (out).ancillary, 1);
  fail_unless_equals_int (bc_test_count_complaints (harness, "CDP"), 1);
  bc_test_harness_free (harness);
}
GST_END_TEST

GST_START_TEST (test_an_unknown_version_is_skipped_with_a_warning)
{
  /* Start code, header, type, size, UUID and flag come before the verdict's version. */
  const gsize version_offset = 4 + 3 + BC_SEI_UUID_SIZE + 1;
  GstHarness *sender = byte_stream_harness ("seiinject");
  GstHarness *receiver = byte_stream_harness ("seiextract");
  GstBuffer *unit = gst_buffer_new_memdup (slice, sizeof slice);

  add_verdict (unit, 0);
  unit = gst_harness_push_and_pull (sender, unit);
  gst_buffer_foreach_meta (unit, drop_meta, NULL);
  gst_buffer_memset (unit, version_offset, 99, 1);
  unit = gst_harness_push_and_pull (receiver, unit);
  fail_unless (gst_buffer_get_bc_chroma_meta (unit) == NULL);
  fail_unless_equals_int (bc_test_count_complaints (receiver, "version"), 1);
  gst_buffer_unref (unit);
  bc_test_harness_free (sender);
  bc_test_harness_free (receiver);
}
GST_END_TEST

/* A demuxer flags the frame after a lost packet, and the first of another stream. */
GST_START_TEST (test_after_a_discont_the_verdict_holds_until_a_key_frame_lacks_it)
{
  static const guint8 later_slice[] = { 0, 0, 0, 1, 0x41, 0x88, 0x80 };
  static const struct {
    GstBufferFlags flags;
    gboolean has_verdict;
  } frames[] = { { 0, TRUE }, { GST_BUFFER_FLAG_DELTA_UNIT | GST_BUFFER_FLAG_DISCONT, TRUE },
    { GST_BUFFER_FLAG_DELTA_UNIT, TRUE }, { 0, FALSE } };
  GstHarness *sender = byte_stream_harness ("seiinject");
  GstHarness *receiver = byte_stream_harness ("seiextract");
  GstBuffer *stated = gst_buffer_new_memdup (slice, sizeof slice);

  add_verdict (stated, 0);
  stated = gst_harness_push_and_pull (sender, stated);
  gst_buffer_foreach_meta (stated, drop_meta, NULL);
  gst_buffer_unref (gst_harness_push_and_pull (receiver, stated));
  for (gsize i = 0; i < G_N_ELEMENTS (frames); i++) {
    GstBuffer *in = gst_buffer_new_memdup (later_slice, sizeof later_slice);
    g_autoptr (GstBuffer) out = NULL;

    GST_BUFFER_FLAG_SET (in, frames[i].flags);
    out = gst_harness_push_and_pull (receiver, in);
    fail_unless_equals_int (gst_buffer_get_bc_chroma_meta (out) != NULL, frames[i].has_verdict);
  }
  bc_test_harness_free (sender);
  bc_test_harness_free (receiver);
}
GST_END_TEST

static Suite *
sei_suite (void)
{
  Suite *suite = suite_create ("sei");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_the_verdict_crosses_any_codec, 0, G_N_ELEMENTS (codecs));
  tcase_add_test (tests, test_h264parse_reads_captions_afd_and_bars);
  tcase_add_test (tests, test_nothing_is_written_twice);
  tcase_add_test (tests, test_only_a_first_field_gets_the_messages);
  tcase_add_loop_test (tests, test_damaged_sei_warns_once_and_passes, 0, 2);
  tcase_add_test (tests, test_damaged_captions_warn_and_spare_the_rest);
  tcase_add_test (tests, test_an_unknown_version_is_skipped_with_a_warning);
  tcase_add_test (tests, test_after_a_discont_the_verdict_holds_until_a_key_frame_lacks_it);
  return suite;
}

BC_TEST_MAIN_NEEDING (sei, "x264enc x265enc h264parse h265parse avdec_h264 avdec_h265")
