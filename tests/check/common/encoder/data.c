/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The broadcast data in the stream, as ffprobe and ffmpeg show it. */
#include <string.h>

#include "../scene.h"
#include "core/bitstream/sei.h"
#include "gst/broadcast/gstbcchromameta.h"
#include "gst/broadcast/gstbcsei.h"
#include "suite.h"

static void
assert_has_words (const gchar *line, const gchar *words)
{
  g_auto (GStrv) list = g_strsplit (words, " ", -1);

  fail_unless (line != NULL);
  for (GStrv word = list; line && *word; word++)
    fail_unless (strstr (line, *word), "no %s in: %s", *word, line);
}

static const gchar *const formats[][2] = {
  { "colorimetry=bt709,chroma-site=mpeg2,framerate=30000/1001," BC_TOP_FIRST,
      "profile=High| color_range=tv color_space=bt709 color_transfer=bt709 color_primaries=bt709 "
      "chroma_location=left field_order=tt sample_aspect_ratio=1:1|" },
  { "chroma-site=mpeg2", "chroma_location=left" },
  { "colorimetry=bt601,chroma-site=jpeg,pixel-aspect-ratio=40/33," BC_BOTTOM_FIRST,
      "color_space=smpte170m color_primaries=smpte170m chroma_location=center field_order=bb "
      "sample_aspect_ratio=40:33" },
  { "colorimetry=1:6:15:7,chroma-site=cosited,pixel-aspect-ratio=64/45",
      "color_range=pc color_space=bt2020nc color_transfer=arib-std-b67 color_primaries=bt2020 "
      "chroma_location=topleft field_order=progressive sample_aspect_ratio=64:45" },
};

GST_START_TEST (test_the_format_is_described)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, formats[__i__][0], "bitrate=300");
  g_auto (GStrv) lines = NULL;

  bc_encoding_push_scene (encoding, 6, 4);
  lines = bc_tool_lines (
      "ffprobe -v error -show_streams -of compact %s", bc_encoding_finish (encoding));
  assert_has_words (lines[0], formats[__i__][1]);
}
GST_END_TEST

/* From the VUI itself: ffprobe's r_frame_rate is the frames' or the fields', by its version. */
GST_START_TEST (test_the_frame_rate_is_described)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, formats[0][0], "bitrate=300");
  g_auto (GStrv) lines = NULL;
  g_autofree gchar *trace = NULL;

  bc_encoding_push_scene (encoding, 2, 4);
  lines = bc_tool_lines (
      "ffmpeg -i %s -c copy -bsf:v trace_headers -f null -", bc_encoding_finish (encoding));
  trace = g_strjoinv ("\n", lines);
  fail_unless (g_regex_match_simple (
      "num_units_in_tick .* = 1001\n.* time_scale .* = 60000\n", trace, 0, 0));
}
GST_END_TEST

GST_START_TEST (test_the_level_allows_the_whole_stream)
{
  /* The base layer alone would fit level 3.1, which ends at 17500 kbit/s. */
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, NULL, "bitrate=25000 enhancement-bitrate=15000");
  g_autoptr (GstCaps) caps = NULL;
  g_auto (GStrv) lines = NULL;

  bc_encoding_push_scene (encoding, 2, 4);
  lines = bc_tool_lines (
      "ffprobe -v error -show_streams -of compact %s", bc_encoding_finish (encoding));
  assert_has_words (lines[0], "level=32|");
  caps = gst_pad_get_current_caps (encoding->harness->sinkpad);
  fail_unless_equals_string (
      gst_structure_get_string (gst_caps_get_structure (caps, 0), "level"), "3.2");
}
GST_END_TEST

GST_START_TEST (test_the_peer_can_ask_for_a_level)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL,
      "bitrate=25000 bframes=0 lookahead=0 ! capsfilter caps=\"video/x-h264,level=(string)%s\"",
      __i__ ? "{3,4.1,5}" : "4.1");
  const guint8 sps[] = { 0, 0, 0, 1, 0x67, 100, 0, 41 };
  g_autoptr (GstBuffer) buffer = NULL;

  fail_unless_equals_int (
      gst_harness_push (encoding->harness, bc_encoding_next (encoding, 4)), GST_FLOW_OK);
  buffer = gst_harness_try_pull (encoding->harness);
  fail_unless (gst_buffer_memcmp (buffer, 6, sps, sizeof sps) == 0);
}
GST_END_TEST

static GStrv
probe_frames (const gchar *path)
{
  /* JSON, unlike the compact form, is alike in all versions; this makes a line of each frame. */
  g_auto (GStrv) lines = bc_tool_lines ("ffprobe -v error -show_frames -of json %s", path);
  g_autofree gchar *text = NULL;
  gchar *end;

  text = end = g_strjoinv ("", lines);
  for (const gchar *next = text; *next; next++) {
    if (*next != ' ' && *next != '"')
      *end++ = *next;
  }
  *end = '\0';
  return g_strsplit (text + strlen ("{frames:[{media_type"), "{media_type", -1);
}

GST_START_TEST (test_buffer_flags_give_the_field_order)
{
  const gboolean mixed = __i__ == 1;
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64,
      mixed ? "interlace-mode=mixed" : "interlace-mode=interleaved", "rate-control=cqp qp=20");
  g_autoptr (GPtrArray) decoded = NULL;
  g_auto (GStrv) frames = NULL;

  for (int i = 0; i < 12; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 0);

    GST_BUFFER_FLAG_UNSET (frame, GST_VIDEO_BUFFER_FLAG_TFF | GST_VIDEO_BUFFER_FLAG_INTERLACED);
    if (i < 6)
      GST_BUFFER_FLAG_SET (frame, GST_VIDEO_BUFFER_FLAG_TFF);
    if (mixed && i < 9)
      GST_BUFFER_FLAG_SET (frame, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    bc_encoding_push (encoding, frame);
  }
  frames = probe_frames (bc_encoding_finish (encoding));
  decoded = bc_ffmpeg_decode (bc_test_path ("stream.264"), &encoding->info);
  fail_unless_equals_int (g_strv_length (frames), 12);
  for (int i = 0; i < 12; i++) {
    g_autoptr (GstBuffer) source = bc_test_scene (&encoding->info, i, 0);

    assert_has_words (frames[i],
        mixed && i >= 9 ? "interlaced_frame:0"
            : i < 6     ? "top_field_first:1"
                        : "top_field_first:0");
    fail_unless (bc_test_psnr (&encoding->info, source, decoded->pdata[i], 0, NULL) > 34);
  }
}
GST_END_TEST

/* Each form carries the pair 'A' + index, 'z'. */
static void
add_captions (GstBuffer *frame, int index)
{
  const guint8 letter = 'A' + index;
  const guint8 raw608[] = { letter, 'z' }, s334[] = { 0x80, letter, 'z' };
  const guint8 raw708[] = { 0xfc, letter, 'z' };
  guint8 cdp[] = { 0x96, 0x69, 16, 0x3f, 0x43, 0, 0, 0x72, 0xe1, 0xfc, letter, 'z', 0x74, 0, 0, 0 };

  for (gsize i = 0; i < sizeof cdp - 1; i++)
    cdp[sizeof cdp - 1] -= cdp[i];
  if (index % 4 == 0)
    gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA708_CDP, cdp, sizeof cdp);
  else if (index % 4 == 1)
    gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, s334, 3);
  else if (index % 4 == 2)
    gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, raw708, 3);
  else
    gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA608_RAW, raw608, 2);
}

#define N_DATA_FRAMES 12
#define BARE_FRAME 5

static const gchar *
encode_with_data (BcEncoding *encoding)
{
  for (int i = 0; i < N_DATA_FRAMES; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 2);

    if (i != BARE_FRAME) {
      add_captions (frame, i);
      gst_buffer_add_video_afd_meta (frame, 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1, 8 + i % 4);
      gst_buffer_add_video_bar_meta (frame, 0, TRUE, i, 50);
      gst_buffer_add_video_time_code_meta_full (frame, 25, 1, NULL, 0, 23, 59, 58, i, 0);
    }
    bc_encoding_push (encoding, frame);
  }
  return bc_encoding_finish (encoding);
}

GST_START_TEST (test_ffprobe_shows_each_frames_data)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, __i__ ? BC_TOP_FIRST : NULL,
      "bframes=3 rate-control=%s bitrate=300", __i__ ? "cbr" : "cqp");
  g_auto (GStrv) frames = probe_frames (encode_with_data (encoding));

  fail_unless_equals_int (g_strv_length (frames), N_DATA_FRAMES);
  fail_unless (bc_count_lines (frames, "pict_type:B") > 0);
  for (int i = 0; i < N_DATA_FRAMES; i++) {
    g_autofree gchar *words = g_strdup_printf (
        "ATSCA53Part4ClosedCaptions Activeformatdescription value:23:59:58:%02d}", i);

    if (i == BARE_FRAME)
      fail_if (strstr (frames[i], "side_data_type"), "%s", frames[i]);
    else
      assert_has_words (frames[i], words);
  }
}
GST_END_TEST

static int
count_bytes (GstBuffer *buffer, const guint8 *bytes, gsize size)
{
  int count = 0;

  for (gsize at = 0; at + size <= gst_buffer_get_size (buffer); at++)
    count += gst_buffer_memcmp (buffer, at, bytes, size) == 0;
  return count;
}

/* ffprobe names no values, and knows nothing of bar data. These are the bytes of ATSC A/53. */
GST_START_TEST (test_each_frame_has_its_own_values_once)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, BC_BOTTOM_FIRST, "bframes=3");
  GstClockTime origin;

  encode_with_data (encoding);
  origin = GST_BUFFER_PTS (encoding->output->pdata[0]);
  for (guint n = 0; n < N_DATA_FRAMES; n++) {
    GstBuffer *buffer = encoding->output->pdata[n];
    const guint8 i = (GST_BUFFER_PTS (buffer) - origin) / (40 * GST_MSECOND);
    const guint8 captions[] = { 0xff, 0xfc, 'A' + i, 'z' };
    const guint8 afd[] = { 'D', 'T', 'G', '1', 0x41, 0xf8 + i % 4 };
    const guint8 bars[] = { 'G', 'A', '9', '4', 6, 0xcf, 0xc0, i, 0xc0, 50 };

    fail_unless_equals_int (count_bytes (buffer, captions, sizeof captions), i != BARE_FRAME);
    fail_unless_equals_int (count_bytes (buffer, afd, sizeof afd), i != BARE_FRAME);
    fail_unless_equals_int (count_bytes (buffer, bars, sizeof bars), i != BARE_FRAME);
  }
}
GST_END_TEST

GST_START_TEST (test_timecode_keeps_the_stream_conforming)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, BC_TOP_FIRST, "rate-control=cbr bitrate=300");
  g_autoptr (GArray) units = NULL;

  for (int i = 0; i < 4; i++) {
    GstBuffer *frame =
        bc_test_shot_frame (&encoding->info, &(BcTestShot){ .contrast = 80, .speed_x = 9 }, i);

    gst_buffer_add_video_time_code_meta_full (frame, 25, 1, NULL, 0, 1, 2, 3, i, 0);
    bc_encoding_push (encoding, frame);
  }
  units = bc_encoding_finish_conforming (encoding);
  for (guint i = 0; i < units->len; i++) {
    const BcHrdUnit *unit = &g_array_index (units, BcHrdUnit, i),
                    *first = (BcHrdUnit *) units->data;
    const double shown = unit->removal_time - first->removal_time +
        unit->tick * (unit->output_delay - first->output_delay);

    fail_unless (unit->ct_type == 1 && ABS (unit->clock - 3 - shown) < 1e-6);
  }
}
GST_END_TEST

static void
note_hdr (const BcSeiMessage *message, void *text)
{
  if (message->type < BC_SEI_MASTERING_DISPLAY)
    return;
  g_string_append_printf (text, " %u:", message->type);
  for (gsize i = 0; i < message->size; i++)
    g_string_append_printf (text, "%02x", message->payload[i]);
}

static void
assert_hdr (GstBuffer *frame, const gchar *expected)
{
  g_autoptr (GString) found = g_string_new (NULL);
  GstMapInfo map;

  fail_unless (gst_buffer_map (frame, &map, GST_MAP_READ));
  bc_sei_foreach (BC_H264_BYTE_STREAM, map.data, map.size, note_hdr, found);
  gst_buffer_unmap (frame, &map);
  fail_unless_equals_string (found->str, expected);
}

GST_START_TEST (test_key_frames_have_the_hdr_metadata_once)
{
  /* BT.2020's primaries from green on, D65, 1000 and 0.0001 cd/m2; 1000 and 400; HLG. */
  static const gchar expected[] =
      " 137:21349baa199608fc8a4839083d1340420098968000000001 144:03e80190 147:12";
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64,
      "colorimetry=bt2100-hlg,content-light-level=(string)1000:400,mastering-display-info=(string)"
      "35400:14600:8500:39850:6550:2300:15635:16450:10000000:1",
      "key-int-max=3 bitrate=300 %s", __i__ ? "! seiinject" : "");

  bc_encoding_push_scene (encoding, 4, 2);
  bc_encoding_finish (encoding);
  for (guint i = 0; i < 4; i++)
    assert_hdr (encoding->output->pdata[i], i % 3 ? "" : expected);
}
GST_END_TEST

/* As from one programme to the next. */
GST_START_TEST (test_caps_may_change_in_their_hdr_metadata_alone)
{
  static const struct {
    const gchar *caps, *level, *sei;
  } programmes[] = { { NULL, NULL, "" },
    { "content-light-level=(string)1000:400", "1000:400", " 144:03e80190" },
    { "content-light-level=(string)600:200", "600:200", " 144:025800c8" }, { NULL, NULL, "" } };
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "bitrate=300 tune=zerolatency");

  for (gsize i = 0; i < G_N_ELEMENTS (programmes); i++) {
    g_autoptr (GstCaps) caps = NULL;

    bc_encoding_set_format (encoding, 64, 64, programmes[i].caps);
    bc_encoding_push_scene (encoding, 2, 2);
    bc_encoding_collect (encoding);
    assert_hdr (encoding->output->pdata[2 * i], programmes[i].sei);
    caps = gst_pad_get_current_caps (encoding->harness->sinkpad);
    fail_unless_equals_string (
        gst_structure_get_string (gst_caps_get_structure (caps, 0), "content-light-level"),
        programmes[i].level);
  }
}
GST_END_TEST

GST_START_TEST (test_drop_frame_timecode_crosses_a_minute)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, "framerate=30000/1001", "bitrate=300");
  GstVideoTimeCode *code = gst_video_time_code_new (
      30000, 1001, NULL, GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME, 1, 0, 59, 29, 0);
  g_auto (GStrv) lines = NULL;
  int drop_frame_counts = 0;

  for (int i = 0; i < 3; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 2);

    gst_buffer_add_video_time_code_meta (frame, code);
    gst_video_time_code_increment_frame (code);
    bc_encoding_push (encoding, frame);
  }
  gst_video_time_code_free (code);
  lines = probe_frames (bc_encoding_finish (encoding));
  assert_has_words (lines[1], "01:01:00;02");
  g_strfreev (lines);
  lines = bc_tool_lines (
      "ffmpeg -i %s -c copy -bsf:v trace_headers -f null -", bc_test_path ("stream.264"));
  for (GStrv line = lines; *line; line++)
    drop_frame_counts += strstr (*line, "counting_type") && g_str_has_suffix (*line, "= 4");
  fail_unless_equals_int (drop_frame_counts, 3);
}
GST_END_TEST

GST_START_TEST (test_damaged_captions_give_one_warning)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "bitrate=300");
  const guint8 no_cdp[] = { 0x96, 0x69, 200, 0x3f };

  for (int i = 0; i < 3; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 2);

    gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA708_CDP, no_cdp, 4);
    bc_encoding_push (encoding, frame);
  }
  fail_unless_equals_int (bc_test_count_complaints (encoding->harness, "captions"), 1);
  bc_encoding_finish (encoding);
}
GST_END_TEST

/* h264parse keeps only the last message of a picture. */
GST_START_TEST (test_the_captions_of_many_dropped_frames_share_one_message)
{
  g_autoptr (BcEncoding) encoding = bc_encoding_new (64, 64, NULL, "bitrate=300");
  GstBuffer *frame = bc_encoding_next (encoding, 2);
  const guint8 message[] = { 'G', 'A', '9', '4', 3, 0xc2, 0xff, 0xfc, 'A', 'z', 0xfc, 'U', 'z' };

  for (int i = 0; i < 40; i++) {
    const guint8 cc_data[] = { 0xfc, i % 20 ? 0x80 : 'A' + i, i % 20 ? 0x80 : 'z', 0xfd, 0x80, 0x80,
      0xfa, 0, 0 };

    if (__i__)
      gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA608_RAW, cc_data + 1, 2);
    else
      gst_buffer_add_video_caption_meta (frame, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, cc_data, 9);
  }
  bc_encoding_push (encoding, frame);
  bc_encoding_finish (encoding);
  fail_unless_equals_int (count_bytes (encoding->output->pdata[0], message, 5), 1);
  fail_unless_equals_int (count_bytes (encoding->output->pdata[0], message, sizeof message), 1);
}
GST_END_TEST

static void
read_meta (const BcSeiMessage *message, void *buffer)
{
  if (message->type == BC_SEI_UNREGISTERED)
    fail_unless (gst_bc_sei_read (buffer, message->payload, message->size, NULL));
}

GST_START_TEST (test_our_metas_travel_in_the_first_field)
{
  g_autoptr (BcEncoding) encoding =
      bc_encoding_new (64, 64, BC_TOP_FIRST, "bitrate=300 key-int-max=4");

  for (int i = 0; i < 8; i++) {
    GstBuffer *frame = bc_encoding_next (encoding, 2);

    gst_buffer_add_bc_chroma_meta (frame, GST_BC_CHROMA_VERDICT_CONFORMING, 60, 0.1, "studio");
    bc_encoding_push (encoding, frame);
  }
  bc_encoding_finish (encoding);
  for (guint i = 0; i < 8; i++) {
    GstBuffer *buffer = encoding->output->pdata[i];
    g_autoptr (GstBuffer) received = gst_buffer_new ();
    const GstBcChromaMeta *meta;
    GstMapInfo map;
    BcNal slice;

    fail_unless (gst_buffer_map (buffer, &map, GST_MAP_READ));
    fail_unless (bc_nal_find_slice (BC_H264_BYTE_STREAM, map.data, map.size, &slice));
    fail_unless (bc_sei_foreach (BC_H264_BYTE_STREAM, map.data, slice.offset, read_meta, received));
    gst_buffer_unmap (buffer, &map);
    /* An unchanged verdict is repeated only where a receiver can join. */
    meta = gst_buffer_get_bc_chroma_meta (received);
    fail_unless_equals_int (!meta, GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT));
    fail_unless (!meta || g_str_equal (meta->site, "studio"));
  }
}
GST_END_TEST

TCase *
bc_encoder_data_tests (void)
{
  TCase *tests = tcase_create ("data");

  tcase_add_loop_test (tests, test_the_format_is_described, 0, G_N_ELEMENTS (formats));
  tcase_add_test (tests, test_the_frame_rate_is_described);
  tcase_add_test (tests, test_the_level_allows_the_whole_stream);
  tcase_add_loop_test (tests, test_the_peer_can_ask_for_a_level, 0, 2);
  tcase_add_loop_test (tests, test_buffer_flags_give_the_field_order, 0, 2);
  tcase_add_loop_test (tests, test_ffprobe_shows_each_frames_data, 0, 2);
  tcase_add_test (tests, test_each_frame_has_its_own_values_once);
  tcase_add_test (tests, test_timecode_keeps_the_stream_conforming);
  tcase_add_loop_test (tests, test_key_frames_have_the_hdr_metadata_once, 0, 2);
  tcase_add_test (tests, test_caps_may_change_in_their_hdr_metadata_alone);
  tcase_add_test (tests, test_drop_frame_timecode_crosses_a_minute);
  tcase_add_test (tests, test_damaged_captions_give_one_warning);
  tcase_add_loop_test (tests, test_the_captions_of_many_dropped_frames_share_one_message, 0, 2);
  tcase_add_test (tests, test_our_metas_travel_in_the_first_field);
  return tests;
}
