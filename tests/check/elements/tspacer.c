/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/check/gsttestclock.h>

#include "../common/bctest.h"
#include "../common/ts_channel.h"

#define PACKET BC_TEST_TS_PACKET
/* At which a packet takes 1 ms. */
#define KBITS 1504
#define BUFFER_TIME (7 * GST_MSECOND)
#define FRAME_TIME (40 * GST_MSECOND)
#define UPSTREAM_LATENCY (60 * GST_MSECOND)

typedef struct {
  GstHarness *harness;
  BcTestChannel channel;
  BcTestTs *ts;
  guint sent;
  GByteArray *output;
  GstClockTime next_pts;
  GstClockTime marked;     /* the length of the output when a custom event came */
  GstClockTime now, delay; /* live: the clock, and how long after its time a buffer is due */
} Bench;

static void
bench_free (Bench *bench)
{
  bc_test_harness_free (bench->harness);
  bc_test_ts_free (bench->ts);
  g_byte_array_unref (bench->output);
  g_free (bench);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Bench, bench_free)

static Bench *
bench_new (int kbits, gboolean live)
{
  Bench *bench = g_new (Bench, 1);

  *bench = (Bench){ .harness = bc_test_harness (NULL, "tspacer bitrate=%d", kbits),
    .channel = bc_test_channel (1),
    .ts = bc_test_ts_new (),
    .output = g_byte_array_new (),
    .now = UPSTREAM_LATENCY,
    .delay = UPSTREAM_LATENCY + 100 * GST_MSECOND + BUFFER_TIME };
  gst_harness_set_live (bench->harness, live);
  gst_harness_set_upstream_latency (bench->harness, UPSTREAM_LATENCY);
  gst_harness_set_time (bench->harness, bench->now);
  gst_harness_set_src_caps_str (bench->harness, "video/mpegts,systemstream=true");
  bc_test_channel_add_tables (bench->ts, &bench->channel, 1);
  return bench;
}

static GstFlowReturn
send_bytes (Bench *bench, guint size)
{
  GstBuffer *buffer;

  size = MIN (size, bench->ts->bytes->len - bench->sent);
  buffer = gst_buffer_new_memdup (bench->ts->bytes->data + bench->sent, size);
  bench->sent += size;
  return gst_harness_push (bench->harness, buffer);
}

static void
send_frames (Bench *bench, int n_frames)
{
  bc_test_channel_add_frames (bench->ts, &bench->channel, n_frames);
  fail_unless_equals_int (send_bytes (bench, G_MAXUINT), GST_FLOW_OK);
}

/* Buffers must be of one size, and follow each other without a gap. Returns the duration. */
static GstClockTime
collect (Bench *bench, GstBuffer *buffer)
{
  const GstClockTime duration = GST_BUFFER_DURATION (buffer);
  const guint at = bench->output->len;

  g_assert_cmpuint (gst_buffer_get_size (buffer), ==, 7 * PACKET);
  g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, bench->next_pts);
  g_byte_array_set_size (bench->output, at + 7 * PACKET);
  gst_buffer_extract (buffer, 0, bench->output->data + at, 7 * PACKET);
  bench->next_pts += duration;
  gst_buffer_unref (buffer);
  return duration;
}

static void
collect_all (Bench *bench, GstClockTime duration)
{
  for (GstBuffer *buffer; (buffer = gst_harness_try_pull (bench->harness));)
    fail_unless_equals_uint64 (collect (bench, buffer), duration);
}

static void
finish (Bench *bench)
{
  gst_harness_push_event (bench->harness, gst_event_new_eos ());
  collect_all (bench, BUFFER_TIME);
}

static int
assert_paced (Bench *bench)
{
  return bc_test_channel_assert_paced (&bench->channel, bench->ts->bytes, bench->output, KBITS);
}

static guint64
get_stat (Bench *bench, const gchar *name)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 value = 0;

  g_object_get (bench->harness->element, "stats", &stats, NULL);
  g_assert_true (gst_structure_get_uint64 (stats, name, &value));
  return value;
}

GST_START_TEST (test_the_output_is_the_same_for_buffers_of_any_size)
{
  g_autoptr (Bench) whole = bench_new (KBITS, FALSE);
  g_autoptr (Bench) pieces = bench_new (KBITS, FALSE);

  send_frames (whole, 75);
  finish (whole);
  fail_unless_equals_int (assert_paced (whole), 0);
  fail_unless_equals_int (bc_test_count_complaints (whole->harness, ""), 0);
  fail_unless_equals_uint64 (get_stat (whole, "packets"), whole->output->len / PACKET);

  bc_test_channel_add_frames (pieces->ts, &pieces->channel, 75);
  for (guint size = 1; pieces->sent < pieces->ts->bytes->len; size = size * 7 % 4099)
    send_bytes (pieces, size);
  finish (pieces);
  g_assert_cmpmem (
      whole->output->data, whole->output->len, pieces->output->data, pieces->output->len);
}
GST_END_TEST

GST_START_TEST (test_stray_bytes_are_left_out_with_a_warning)
{
  g_autoptr (Bench) bench = bench_new (KBITS, FALSE);

  send_frames (bench, 10);
  gst_harness_push (bench->harness, gst_buffer_new_memdup ("not a packet", 12));
  send_frames (bench, 10);
  finish (bench);
  assert_paced (bench);
  fail_unless_equals_int (bc_test_count_complaints (bench->harness, "188-byte"), 1);
}
GST_END_TEST

GST_START_TEST (test_a_stream_without_tables_is_an_error)
{
  g_autoptr (Bench) bench = bench_new (KBITS, FALSE);

  bench->sent = bench->ts->bytes->len;
  send_frames (bench, 10);
  finish (bench);
  fail_unless_equals_int (bc_test_count_complaints (bench->harness, "no PAT"), 1);
}
GST_END_TEST

GST_START_TEST (test_a_low_bitrate_is_warned_of_and_can_be_raised)
{
  g_autoptr (Bench) bench = bench_new (KBITS / 2, FALSE);
  guint64 n_late;

  send_frames (bench, 100);
  collect_all (bench, 2 * BUFFER_TIME);
  fail_unless (bc_test_count_complaints (bench->harness, "needs a bitrate of 1") > 0);
  fail_unless_equals_int (get_stat (bench, "needed-bitrate") / 100, 14);

  g_object_set (bench->harness->element, "bitrate", 2 * KBITS, NULL);
  send_frames (bench, 300);
  collect (bench, gst_harness_pull (bench->harness));
  n_late = get_stat (bench, "late-packets");
  send_frames (bench, 50);
  collect_all (bench, BUFFER_TIME / 2);
  fail_unless (n_late > 0 && get_stat (bench, "late-packets") == n_late);
}
GST_END_TEST

static GstPadProbeReturn
note_place (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Bench *bench = data;

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_CUSTOM_DOWNSTREAM)
    bench->marked = gst_harness_buffers_received (bench->harness) * BUFFER_TIME;
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_an_event_goes_before_the_picture_that_followed_it)
{
  g_autoptr (Bench) bench = bench_new (KBITS, FALSE);
  g_autoptr (GArray) before = NULL;
  g_autoptr (GArray) video = NULL;

  gst_pad_add_probe (
      bench->harness->sinkpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, note_place, bench, NULL);
  send_frames (bench, 27);
  before = bc_test_ts_find (bench->ts->bytes, bench->channel.video_pid);
  gst_harness_push_event (bench->harness,
      gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty ("mark")));
  send_frames (bench, 25);
  finish (bench);
  video = bc_test_ts_find (bench->output, bench->channel.video_pid);
  fail_unless_equals_uint64 (
      bench->marked, g_array_index (video, guint, before->len) / 7 * BUFFER_TIME);
}
GST_END_TEST

/* Forgets what went in and out, and starts the channel anew. */
static void
start_over (Bench *bench)
{
  collect_all (bench, BUFFER_TIME);
  g_byte_array_set_size (bench->output, 0);
  g_byte_array_set_size (bench->ts->bytes, 0);
  bench->sent = bench->next_pts = 0;
  bench->channel = bc_test_channel (1);
  bc_test_channel_add_tables (bench->ts, &bench->channel, 1);
}

static void
flush (Bench *bench)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_harness_push_event (bench->harness, gst_event_new_flush_start ());
  gst_harness_push_event (bench->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (bench->harness, gst_event_new_segment (&segment));
  start_over (bench);
}

GST_START_TEST (test_after_a_flush_it_starts_anew_with_a_discontinuity)
{
  g_autoptr (Bench) bench = bench_new (KBITS, FALSE);

  send_frames (bench, 50);
  flush (bench);
  send_frames (bench, 50);
  finish (bench);
  fail_unless_equals_int (assert_paced (bench), 1);
}
GST_END_TEST

GST_START_TEST (test_a_tag_that_waits_outlasts_a_flush)
{
  g_autoptr (Bench) bench = bench_new (KBITS, FALSE);
  g_autoptr (GstEvent) tag = gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "News", NULL));
  g_autoptr (GstEvent) received = NULL;

  send_frames (bench, 50);
  gst_harness_push_event (bench->harness, gst_event_ref (tag));
  flush (bench);
  send_frames (bench, 50);
  finish (bench);
  received = gst_pad_get_sticky_event (bench->harness->sinkpad, GST_EVENT_TAG, 0);
  fail_unless (received == tag);
}
GST_END_TEST

/* Reading the statistics takes the element's lock. ThreadSanitizer sees that, and not the queue by
 * which the harness hands over the buffer. */
static void
crank (Bench *bench)
{
  GstBuffer *buffer;

  gst_harness_crank_single_clock_wait (bench->harness);
  buffer = gst_harness_pull (bench->harness);
  g_assert_cmpuint (get_stat (bench, "packets") * PACKET, ==, bench->output->len + 7 * PACKET);
  g_assert_cmpuint (collect (bench, buffer), ==, BUFFER_TIME);
}

/* Lets the clock run, and checks that each buffer is made at just its time. */
static void
pass_time (Bench *bench, GstClockTime time)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (bench->harness);

  for (bench->now += time;;) {
    GstClockID wait;

    gst_test_clock_wait_for_next_pending_id (clock, &wait);
    g_assert_cmpuint (gst_clock_id_get_time (wait), ==, bench->next_pts + bench->delay);
    g_assert_cmpuint (gst_harness_buffers_in_queue (bench->harness), ==, 0);
    gst_clock_id_unref (wait);
    if (bench->next_pts + bench->delay > bench->now)
      break;
    crank (bench);
  }
  gst_test_clock_set_time (clock, bench->now);
}

static void
send_live (Bench *bench, int n_frames)
{
  for (int i = 0; i < n_frames; i++) {
    send_frames (bench, 1);
    pass_time (bench, FRAME_TIME);
  }
}

GST_START_TEST (test_live_output_is_even_through_a_stall)
{
  g_autoptr (Bench) bench = bench_new (KBITS, TRUE);
  const gboolean frames_are_lost = __i__;

  fail_unless_equals_uint64 (
      gst_harness_query_latency (bench->harness), bench->delay + 10 * GST_MSECOND);
  send_live (bench, 25);
  pass_time (bench, 2 * GST_SECOND);
  if (frames_are_lost)
    bc_test_channel_set_time (&bench->channel, bench->channel.time + 2 * 90000);
  send_live (bench, 25);
  pass_time (bench, 1200 * GST_MSECOND);
  fail_unless_equals_int (assert_paced (bench), !frames_are_lost);
  fail_unless_equals_int (bc_test_count_complaints (bench->harness, ""), !frames_are_lost);
}
GST_END_TEST

GST_START_TEST (test_live_eos_follows_the_last_packet)
{
  g_autoptr (Bench) bench = bench_new (KBITS, TRUE);
  GstEventType type;

  send_live (bench, 5);
  gst_harness_push_event (bench->harness, gst_event_new_eos ());
  pass_time (bench, 200 * GST_MSECOND);
  while (get_stat (bench, "waiting-packets") > 0)
    crank (bench);
  do {
    g_autoptr (GstEvent) event = gst_harness_pull_event (bench->harness);

    type = GST_EVENT_TYPE (event);
  } while (type != GST_EVENT_EOS);
  collect_all (bench, BUFFER_TIME);
  assert_paced (bench);
}
GST_END_TEST

GST_START_TEST (test_live_output_goes_on_after_a_pause_and_a_flush)
{
  g_autoptr (Bench) bench = bench_new (KBITS, TRUE);

  send_live (bench, 5);
  gst_element_set_state (bench->harness->element, GST_STATE_PAUSED);
  gst_element_set_state (bench->harness->element, GST_STATE_PLAYING);
  send_live (bench, 5);
  flush (bench);
  bench->next_pts = bench->now - UPSTREAM_LATENCY;
  send_live (bench, 5);
  pass_time (bench, 1200 * GST_MSECOND);
  fail_unless_equals_int (assert_paced (bench), 1);
}
GST_END_TEST

/* Behind a tee, upstream goes on while a branch has no sink. */
GST_START_TEST (test_it_starts_anew_when_it_is_linked_again)
{
  const gboolean live = __i__;
  g_autoptr (Bench) bench = bench_new (KBITS, live);
  g_autoptr (GstPad) output = gst_pad_get_peer (bench->harness->sinkpad);

  (live ? send_live : send_frames) (bench, 50);
  gst_pad_unlink (output, bench->harness->sinkpad);
  if (live) {
    gst_harness_crank_single_clock_wait (bench->harness);
    while (gst_pad_get_task_state (output) != GST_TASK_PAUSED)
      g_usleep (1000);
  }
  bc_test_channel_add_frames (bench->ts, &bench->channel, 25);
  fail_unless_equals_int (send_bytes (bench, G_MAXUINT), GST_FLOW_NOT_LINKED);

  gst_pad_link (output, bench->harness->sinkpad);
  start_over (bench);
  if (live) {
    bench->now = gst_element_get_current_running_time (bench->harness->element);
    bench->next_pts = bench->now - UPSTREAM_LATENCY;
    send_live (bench, 5);
    pass_time (bench, 1200 * GST_MSECOND);
  } else {
    send_frames (bench, 50);
    finish (bench);
  }
  fail_unless_equals_int (assert_paced (bench), 1);
}
GST_END_TEST

static gpointer
flood (gpointer data)
{
  Bench *bench = data;

  bc_test_channel_add_frames (bench->ts, &bench->channel, 600);
  return GINT_TO_POINTER (send_bytes (bench, G_MAXUINT));
}

GST_START_TEST (test_a_full_live_pacer_holds_upstream_back)
{
  g_autoptr (Bench) bench = bench_new (KBITS, TRUE);
  GThread *upstream = g_thread_new ("upstream", flood, bench);

  while (get_stat (bench, "waiting-packets") < 20000)
    g_usleep (1000);
  fail_unless_equals_uint64 (get_stat (bench, "waiting-packets"), 20000);
  gst_harness_push_event (bench->harness, gst_event_new_flush_start ());
  fail_unless_equals_int (GPOINTER_TO_INT (g_thread_join (upstream)), GST_FLOW_FLUSHING);
}
GST_END_TEST

static Suite *
tspacer_suite (void)
{
  Suite *suite = suite_create ("tspacer");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_the_output_is_the_same_for_buffers_of_any_size);
  tcase_add_test (tests, test_stray_bytes_are_left_out_with_a_warning);
  tcase_add_test (tests, test_a_stream_without_tables_is_an_error);
  tcase_add_test (tests, test_a_low_bitrate_is_warned_of_and_can_be_raised);
  tcase_add_test (tests, test_an_event_goes_before_the_picture_that_followed_it);
  tcase_add_test (tests, test_after_a_flush_it_starts_anew_with_a_discontinuity);
  tcase_add_test (tests, test_a_tag_that_waits_outlasts_a_flush);
  tcase_add_loop_test (tests, test_live_output_is_even_through_a_stall, 0, 2);
  tcase_add_test (tests, test_live_eos_follows_the_last_packet);
  tcase_add_test (tests, test_live_output_goes_on_after_a_pause_and_a_flush);
  tcase_add_loop_test (tests, test_it_starts_anew_when_it_is_linked_again, 0, 2);
  tcase_add_test (tests, test_a_full_live_pacer_holds_upstream_back);

  return suite;
}

BC_TEST_MAIN_NEEDING (tspacer, "tspacer")
