/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <string.h>

#include "../common/bctest.h"
#include "../common/transport.h"
#include "core/bitstream/sei.h"
#include "gst/broadcast/gstbcchromameta.h"

#define TAG 0xf0
#define PMT_PID 0x20

/* Program n has its video on this PID, as H.264 if n is odd and as H.265 if not. */
#define VIDEO_PID(n) (0x100 + (n))

typedef enum { UNDETERMINED, CONFORMING, NONCONFORMING, NO_SEI, BAD_SEI } Says;

static void
add_pat (BcTestTs *ts, int version, int pid_1, int pid_2)
{
  const guint8 entries[] = { 0, 1, 0xe0, pid_1, 0, 2, 0xe0, pid_2 };
  g_autoptr (GByteArray) section = g_byte_array_new ();

  bc_test_ts_append_section (section, 0, 1, version, entries, pid_2 ? 8 : 4);
  bc_test_ts_add_sections (ts, 0, section);
}

/* A section of `size` bytes, 21 or 23 and up: descriptors of another tag fill it. */
static void
append_pmt (GByteArray *sections, int program, int version, int size)
{
  const int info = size - 21;
  const guint8 head[] = { 0xe1, program, 0xf0 | info >> 8, info & 255 };
  const guint8 stream[] = { program % 2 ? 0x1b : 0x24, 0xe1, program, 0xf0, 0 };
  g_autoptr (GByteArray) body = g_byte_array_append (g_byte_array_new (), head, sizeof head);

  for (int left = info; left > 0;) {
    const int length = left > 200 ? 100 : left - 2;
    guint8 descriptor[200] = { 0xc0, length };

    memset (descriptor + 2, left, length);
    g_byte_array_append (body, descriptor, length + 2);
    left -= length + 2;
  }
  g_byte_array_append (body, stream, sizeof stream);
  bc_test_ts_append_section (sections, 2, program, version, body->data, body->len);
}

static void
add_pmt (BcTestTs *ts, int pid, int program, int version, int size)
{
  g_autoptr (GByteArray) section = g_byte_array_new ();

  append_pmt (section, program, version, size);
  bc_test_ts_add_sections (ts, pid, section);
}

/* A key frame whose verdict follows `foreign` bytes of someone else's SEI. */
static void
add_frame_after (BcTestTs *ts, int program, Says says, int foreign)
{
  static const guint8 pes_header[] = { 0, 0, 1, 0xe0, 0, 0, 0x80, 0, 2, 0xff, 0xff };
  const BcNalFormat format = { program % 2 ? BC_CODEC_H264 : BC_CODEC_H265, 0 };
  const guint8 slice_header[] = { program % 2 ? 0x65 : 19 << 1, 1 };
  guint8 payload[BC_SEI_UUID_SIZE + 4] = GST_BC_CHROMA_SEI_UUID, slice[300];
  g_autofree guint8 *zeros = g_malloc0 (foreign + 1);
  g_autoptr (GByteArray) pes = g_byte_array_new ();

  memcpy (payload + BC_SEI_UUID_SIZE, (guint8[]){ says == CONFORMING, 1, says, 0 }, 4);
  memset (slice, 0x47, sizeof slice);
  g_byte_array_append (pes, pes_header, sizeof pes_header);
  if (foreign)
    bc_sei_append (pes, format, 0, &(BcSeiMessage){ BC_SEI_UNREGISTERED, zeros, foreign });
  if (says != NO_SEI)
    bc_sei_append (pes, format, 0, &(BcSeiMessage){ BC_SEI_UNREGISTERED, payload, sizeof payload });
  bc_nal_append (pes, format, slice_header, slice, sizeof slice);
  bc_test_ts_add_unit (ts, VIDEO_PID (program), pes->data, pes->len);
}

static void
add_frame (BcTestTs *ts, int program, Says says)
{
  add_frame_after (ts, program, says, 0);
}

/* The stream through the element in buffers of `chunk` bytes, with one warning if that is given. */
static GByteArray *
tag (const GByteArray *input, guint chunk, const gchar *warning)
{
  GstHarness *harness = bc_test_harness (NULL, "tschromatag");
  g_autoptr (GPtrArray) pieces = NULL;
  GByteArray *output = g_byte_array_new ();

  gst_harness_set_src_caps_str (harness, "video/mpegts,systemstream=true,packetsize=188");
  for (guint at = 0; at < input->len; at += chunk) {
    if (gst_harness_push (
            harness, gst_buffer_new_memdup (input->data + at, MIN (chunk, input->len - at))))
      ck_abort_msg ("flow error at byte %u", at);
  }
  pieces = bc_test_drain (harness);
  for (guint i = 0; i < pieces->len; i++) {
    const guint start = output->len, size = gst_buffer_get_size (pieces->pdata[i]);

    g_byte_array_set_size (output, start + size);
    gst_buffer_extract (pieces->pdata[i], 0, output->data + start, size);
  }
  ck_assert_int_eq (bc_test_count_complaints (harness, warning ? warning : ""), warning != NULL);
  bc_test_harness_free (harness);
  return output;
}

static gboolean
same_bytes (const GByteArray *a, const GByteArray *b)
{
  return a->len == b->len && memcmp (a->data, b->data, a->len) == 0;
}

static GByteArray *
without_pmts (const GByteArray *stream)
{
  GByteArray *rest = g_byte_array_new ();

  for (guint at = 0; at < stream->len; at += BC_TEST_TS_PACKET) {
    if (bc_test_ts_pid (stream->data + at) >> 4 != PMT_PID >> 4)
      g_byte_array_append (rest, stream->data + at, BC_TEST_TS_PACKET);
  }
  return rest;
}

/* The same for a sound stream, of which only the PMTs may change. */
static GByteArray *
tag_sound (const GByteArray *input, guint chunk)
{
  GByteArray *output = tag (input, chunk, NULL);
  g_autoptr (GByteArray) before = without_pmts (input);
  g_autoptr (GByteArray) after = without_pmts (output);

  ck_assert (same_bytes (before, after));
  return output;
}

/* `expected` has a word for each of the program's PMTs: its version, then + or - for the flag. */
static void
expect_pmts (const GByteArray *stream, int pid, int program, const gchar *expected)
{
  g_autofree gchar *found = bc_test_ts_describe_pmts (stream, pid, program, TAG);

  ck_assert_str_eq (found, expected);
}

GST_START_TEST (test_version_changes_with_the_verdict_or_the_input)
{
  static const struct {
    Says says;
    int version, size;
  } steps[] = { { CONFORMING, 29, 21 }, { CONFORMING, 29, 21 }, { NONCONFORMING, 29, 21 },
    { UNDETERMINED, 29, 21 }, { UNDETERMINED, 30, 30 }, { CONFORMING, 31, 40 }, { NO_SEI, 31, 40 },
    { NO_SEI, 31, 40 }, { CONFORMING, 31, 40 } };
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();
  g_autoptr (GByteArray) output = NULL;

  add_pat (ts, 0, PMT_PID, 0);
  add_pmt (ts, PMT_PID, 1, 29, 21);
  for (guint i = 0; i < G_N_ELEMENTS (steps); i++) {
    add_frame (ts, 1, steps[i].says);
    add_pmt (ts, PMT_PID, 1, steps[i].version, steps[i].size);
  }
  output = tag_sound (ts->bytes, BC_TEST_TS_PACKET);
  expect_pmts (output, PMT_PID, 1, "30+ 30+ 30+ 31- 31- 0- 1+ 1+ 2 3+");
  ck_assert_uint_eq (output->len, ts->bytes->len);
}
GST_END_TEST

/* Open GOPs have one IDR picture, and recovery points from then on. */
GST_START_TEST (test_a_verdict_lapses_in_open_gops)
{
  static const guint8 picture[] = { 0, 0, 1, 0xe0, 0, 0, 0x80, 0, 0, 0, 0, 1, 0x41, 0x88, 0x80 };
  static const guint8 recovery[] = { 0, 0, 1, 0xe0, 0, 0, 0x80, 0, 0, 0, 0, 1, 6, 6, 1, 0xc4, 0x80,
    0, 0, 1, 0x41, 0x88, 0x80 };
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();
  g_autoptr (GByteArray) output = NULL;

  add_pat (ts, 0, PMT_PID, 0);
  add_pmt (ts, PMT_PID, 1, 0, 21);
  add_frame (ts, 1, CONFORMING);
  for (int gop = 0; gop < 2; gop++) {
    for (int i = 0; i < 3; i++)
      bc_test_ts_add_unit (ts, VIDEO_PID (1), picture, sizeof picture);
    add_pmt (ts, PMT_PID, 1, 0, 21);
    bc_test_ts_add_unit (ts, VIDEO_PID (1), recovery, sizeof recovery);
  }
  add_pmt (ts, PMT_PID, 1, 0, 21);
  output = tag_sound (ts->bytes, 1316);
  expect_pmts (output, PMT_PID, 1, "1+ 1+ 1+ 2");
}
GST_END_TEST

/* Two programs, with sections of this size, on their own PIDs or packed end to end on one. */
static BcTestTs *
two_programs (int size, gboolean shared_pid)
{
  BcTestTs *ts = bc_test_ts_new ();

  add_pat (ts, 0, PMT_PID, shared_pid ? PMT_PID : PMT_PID + 1);
  for (int round = 0; round < 3; round++) {
    g_autoptr (GByteArray) sections = g_byte_array_new ();

    append_pmt (sections, 1, 0, size);
    if (shared_pid)
      append_pmt (sections, 2, 0, size);
    else
      add_pmt (ts, PMT_PID + 1, 2, 0, size);
    bc_test_ts_add_sections (ts, PMT_PID, sections);
    add_frame (ts, 1, round ? NONCONFORMING : CONFORMING);
    add_frame (ts, 2, round ? CONFORMING : NONCONFORMING);
  }
  return ts;
}

GST_START_TEST (test_pmts_of_any_size_in_several_programs)
{
  /* Around the sizes that just fill one and two packets, alone or two together; and the most. */
  static const int ranges[][2] = { { 87, 93 }, { 178, 186 }, { 362, 369 }, { 1021, 1021 } };

  for (int size = ranges[__i__ / 2][0]; size <= ranges[__i__ / 2][1]; size++) {
    g_autoptr (BcTestTs) ts = two_programs (size, __i__ % 2);
    g_autoptr (GByteArray) output = tag_sound (ts->bytes, 1316);
    g_autoptr (GPtrArray) before = bc_test_ts_read_sections (ts->bytes, PMT_PID);
    g_autoptr (GPtrArray) after = bc_test_ts_read_sections (output, PMT_PID);
    const GByteArray *old = before->pdata[0], *new = after->pdata[0];

    expect_pmts (output, PMT_PID, 1, "1+ 1+ 2-");
    expect_pmts (output, __i__ % 2 ? PMT_PID : PMT_PID + 1, 2, "1- 1- 2+");
    /* The other descriptors, and the stream loop. */
    ck_assert (new->len == old->len + 3 && memcmp (new->data + 12, old->data + 12, size - 21) == 0);
    ck_assert (memcmp (new->data + new->len - 9, old->data + old->len - 9, 5) == 0);
  }
}
GST_END_TEST

GST_START_TEST (test_buffer_sizes_do_not_matter)
{
  static const guint chunks[] = { 1, 100, 187, 189, 4096 };
  g_autoptr (BcTestTs) ts = two_programs (366, FALSE);
  g_autoptr (GByteArray) whole = tag_sound (ts->bytes, ts->bytes->len);
  g_autoptr (GByteArray) output = tag (ts->bytes, chunks[__i__], NULL);

  ck_assert (same_bytes (whole, output));
}
GST_END_TEST

GST_START_TEST (test_a_second_tagger_changes_nothing)
{
  g_autoptr (BcTestTs) ts = two_programs (182, FALSE);
  g_autoptr (GByteArray) once = tag_sound (ts->bytes, 1316);
  g_autoptr (GByteArray) twice = tag (once, 1316, NULL);

  ck_assert (same_bytes (once, twice));
}
GST_END_TEST

GST_START_TEST (test_a_stream_without_verdicts_stays_as_it_is)
{
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();
  g_autoptr (GByteArray) output = NULL;

  for (int i = 0; i < 3; i++) {
    add_pat (ts, 0, PMT_PID, 0);
    add_pmt (ts, PMT_PID, 1, 5 * i, 200 + i);
    add_frame (ts, 1, NO_SEI);
  }
  output = tag (ts->bytes, 500, NULL);
  ck_assert (same_bytes (ts->bytes, output));
}
GST_END_TEST

GST_START_TEST (test_the_verdict_is_found_behind_foreign_sei)
{
  /* The small sizes put its start code and its end at every place in a packet. */
  for (int foreign = 16; foreign <= 200000; foreign += foreign < 150 ? 1 : 199850) {
    g_autoptr (BcTestTs) ts = bc_test_ts_new ();
    g_autoptr (GByteArray) output = NULL;

    add_pat (ts, 0, PMT_PID, 0);
    add_pmt (ts, PMT_PID, 1, 0, 21);
    add_frame_after (ts, 1, CONFORMING, foreign);
    add_pmt (ts, PMT_PID, 1, 0, 21);
    output = tag_sound (ts->bytes, 1316);
    /* The wait for the first picture is bounded. */
    expect_pmts (output, PMT_PID, 1, foreign < 1000 ? "1+ 1+" : "0 1+");
  }
}
GST_END_TEST

GST_START_TEST (test_a_pcr_in_the_pmts_packet_stays)
{
  static const guint8 field[] = { 0x10, 1, 2, 3, 4, 0x7e, 5 };
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();
  g_autoptr (GByteArray) output = NULL;

  add_pat (ts, 0, PMT_PID, 0);
  add_pmt (ts, PMT_PID, 1, 0, 174);
  memcpy (ts->bytes->data + BC_TEST_TS_PACKET + 5, field, sizeof field);
  add_frame (ts, 1, CONFORMING);
  output = tag_sound (ts->bytes, 1316);
  expect_pmts (output, PMT_PID, 1, "1+");
  ck_assert (memcmp (output->data + BC_TEST_TS_PACKET + 5, field, sizeof field) == 0);
  ck_assert_uint_eq (output->len, ts->bytes->len + BC_TEST_TS_PACKET);
}
GST_END_TEST

GST_START_TEST (test_a_new_pat_is_followed)
{
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();
  g_autoptr (GByteArray) output = NULL;

  add_pat (ts, 0, PMT_PID, 0);
  add_pmt (ts, PMT_PID, 1, 0, 21);
  add_frame (ts, 1, CONFORMING);
  add_pat (ts, 1, PMT_PID + 2, PMT_PID);
  for (int i = 0; i < 2; i++) {
    add_pmt (ts, PMT_PID + 2, 1, 0, 21);
    add_pmt (ts, PMT_PID, 2, 0, 21);
    add_frame (ts, 2, NONCONFORMING);
  }
  output = tag_sound (ts->bytes, 1316);
  expect_pmts (output, PMT_PID + 2, 1, "1+ 1+");
  expect_pmts (output, PMT_PID, 2, "0 1-");
}
GST_END_TEST

GST_START_TEST (test_damage_warns_once_and_passes_on)
{
  enum { BAD_CRC, BAD_LENGTHS, LOST_PACKET, FLAGGED, BAD_POINTER, NO_ROOM, SEI, STRAY_BYTES };
  static const gchar *const warnings[] = { "damaged PMT", "damaged PMT", "damaged PMT",
    "damaged PMT", "damaged PMT", "no room", "chroma verdict", "not 188-byte" };
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();
  g_autoptr (GByteArray) output = NULL;
  guint start, end;

  add_pat (ts, 0, PMT_PID, 0);
  add_pmt (ts, PMT_PID, 1, 0, __i__ == NO_ROOM ? 1022 : 21);
  add_frame (ts, 1, CONFORMING);
  start = ts->bytes->len;
  for (int i = 0; i < 2; i++) {
    g_autoptr (GByteArray) section = g_byte_array_new ();
    const guint at = ts->bytes->len;

    if (__i__ == BAD_LENGTHS)
      bc_test_ts_append_section (section, 2, 1, 0, (guint8[]){ 0xe1, 1, 0xf0, 3, 0xc0, 9, 0 }, 7);
    else
      append_pmt (section, 1, 0, __i__ == NO_ROOM ? 1022 : 400);
    section->data[10] ^= __i__ == BAD_CRC;
    if (__i__ == SEI)
      add_frame (ts, 1, BAD_SEI);
    else if (__i__ == STRAY_BYTES)
      g_byte_array_append (ts->bytes, section->data, 77);
    else
      bc_test_ts_add_sections (ts, PMT_PID, section);

    if (__i__ == LOST_PACKET)
      g_byte_array_remove_range (ts->bytes, at + BC_TEST_TS_PACKET, BC_TEST_TS_PACKET);
    if (__i__ == FLAGGED)
      ts->bytes->data[at + BC_TEST_TS_PACKET + 1] |= 0x80;
    if (__i__ == BAD_POINTER)
      ts->bytes->data[at + 4] = 200;
  }
  end = ts->bytes->len;
  add_pmt (ts, PMT_PID, 1, 1, 21);
  add_frame (ts, 1, CONFORMING);

  output = tag (ts->bytes, 1000, warnings[__i__]);
  ck_assert_uint_eq (output->len, ts->bytes->len);
  ck_assert (memcmp (output->data + start, ts->bytes->data + start, end - start) == 0);
  /* The next PMT is tagged again. */
  expect_pmts (g_byte_array_remove_range (output, 0, end), PMT_PID, 1, "1+");
}
GST_END_TEST

GST_START_TEST (test_a_stream_joined_anywhere_recovers)
{
  g_autoptr (BcTestTs) ts = bc_test_ts_new ();

  for (int i = 0; i < 3; i++) {
    add_pat (ts, 0, PMT_PID, 0);
    add_pmt (ts, PMT_PID, 1, 0, 300);
    add_frame_after (ts, 1, CONFORMING, 200);
  }
  for (guint packets = ts->bytes->len / BC_TEST_TS_PACKET / 3; packets > 0; packets--) {
    g_autoptr (GByteArray) output =
        tag_sound (g_byte_array_remove_range (ts->bytes, 0, BC_TEST_TS_PACKET), 1316);
    g_autofree gchar *found = bc_test_ts_describe_pmts (output, PMT_PID, 1, TAG);

    ck_assert_msg (g_str_has_suffix (found, "1+ 1+"), "%s", found);
  }
}
GST_END_TEST

GST_START_TEST (test_caps_need_no_packet_size)
{
  GstHarness *harness = bc_test_harness (NULL, "tschromatag");
  g_autoptr (GstCaps) plain = gst_caps_from_string ("video/mpegts,systemstream=true");
  g_autoptr (GstCaps) m2ts = gst_caps_from_string ("video/mpegts,systemstream=true,packetsize=192");

  ck_assert (gst_pad_peer_query_accept_caps (harness->srcpad, plain));
  ck_assert (!gst_pad_peer_query_accept_caps (harness->srcpad, m2ts));
  bc_test_harness_free (harness);
}
GST_END_TEST

static Suite *
tschromatag_suite (void)
{
  Suite *suite = suite_create ("tschromatag");
  TCase *cases = tcase_create ("general");

  suite_add_tcase (suite, cases);
  tcase_add_test (cases, test_version_changes_with_the_verdict_or_the_input);
  tcase_add_test (cases, test_a_verdict_lapses_in_open_gops);
  tcase_add_loop_test (cases, test_pmts_of_any_size_in_several_programs, 0, 8);
  tcase_add_loop_test (cases, test_buffer_sizes_do_not_matter, 0, 5);
  tcase_add_test (cases, test_a_second_tagger_changes_nothing);
  tcase_add_test (cases, test_a_stream_without_verdicts_stays_as_it_is);
  tcase_add_test (cases, test_the_verdict_is_found_behind_foreign_sei);
  tcase_add_test (cases, test_a_pcr_in_the_pmts_packet_stays);
  tcase_add_test (cases, test_a_new_pat_is_followed);
  tcase_add_loop_test (cases, test_damage_warns_once_and_passes_on, 0, 8);
  tcase_add_test (cases, test_a_stream_joined_anywhere_recovers);
  tcase_add_test (cases, test_caps_need_no_packet_size);
  return suite;
}

BC_TEST_MAIN_NEEDING (tschromatag, "tschromatag")
