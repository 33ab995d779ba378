/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An SDI card's signal through sender, relay and receiver, live over UDP on the loopback interface.
 * Each frame carries its number in its captions. */
#include <gst/app/app.h>

#include "../common/bctest.h"
#include "gst/broadcast/gstbcchromameta.h"

enum {
  SIGNAL_LOST = 8,
  SIGNAL_BACK = 14,
  LAST_SAFE = 19, /* with the last pictures that it is predicted from */
  PACKETS_LOST = 30,
  PACKETS_BACK = 33,
  RECOVERED = 45, /* at least one key frame later */
  MODE_CHANGE = 52,
  LAST_CHECKED = 56,
  MAX_FRAMES = 250,
};

#define AUDIO_META "BcTestAudioMeta"
#define FRAME_TIME gst_util_uint64_scale (GST_SECOND, 1001, 30000)

/* As decklinkvideosrc gives v210: no colorimetry and no chroma site. */
#define SDI_CAPS(size) \
  "video/x-raw,format=v210,interlace-mode=interleaved,framerate=30000/1001," size
static const gchar *const modes[] = {
  SDI_CAPS ("width=720,height=486,pixel-aspect-ratio=10/11,field-order=bottom-field-first"),
  SDI_CAPS ("width=1920,height=1080,pixel-aspect-ratio=1/1,field-order=top-field-first"),
};

#define UDP_IN \
  "udpsrc name=in address=127.0.0.1 port=0 caps=video/mpegts,systemstream=true ! " \
  "queue max-size-buffers=0 max-size-time=0 ! tsdemux latency=100 ! h264parse ! "
#define UDP_OUT " ! mpegtsmux alignment=7 ! udpsink name=out host=127.0.0.1 sync=false port=%d"

typedef struct {
  int times_seen[MAX_FRAMES];
  int height[MAX_FRAMES];
  gboolean has_verdict[MAX_FRAMES];
  int coded_frames;
  int packets_lost;
} Record;

static GstElement *
start_pipeline (const gchar *launch)
{
  g_autoptr (GError) error = NULL;
  GstElement *pipeline = gst_parse_launch (launch, &error);

  fail_unless (error == NULL, "%s: %s", launch, error ? error->message : "");
  fail_unless_equals_int (
      gst_element_set_state (pipeline, GST_STATE_PAUSED), GST_STATE_CHANGE_NO_PREROLL);
  return gst_object_ref_sink (pipeline);
}

static int
input_port (GstElement *pipeline)
{
  int port = 0;

  gst_child_proxy_get (GST_CHILD_PROXY (pipeline), "in::port", &port, NULL);
  return port;
}

static void
watch_input_of (
    GstElement *pipeline, const gchar *name, GstPadProbeCallback callback, Record *record)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), name);

  gst_pad_add_probe (element->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, callback, record, NULL);
}

static GstPadProbeReturn
count_coded_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  /* A second field has no metas. */
  if (gst_buffer_get_video_caption_meta (probe->data))
    g_atomic_int_inc (&((Record *) data)->coded_frames);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
lose_packets (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Record *record = data;
  const int frame = g_atomic_int_get (&record->coded_frames);

  if (frame < PACKETS_LOST || record->packets_lost >= PACKETS_BACK - PACKETS_LOST)
    return GST_PAD_PROBE_OK;
  record->packets_lost++;
  return GST_PAD_PROBE_DROP;
}

static GstPadProbeReturn
note_arrival (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Record *record = data;
  const GstVideoCaptionMeta *captions = gst_buffer_get_video_caption_meta (probe->data);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  const int frame = captions && captions->size >= 3 ? captions->data[1] : MAX_FRAMES;

  if (frame < MAX_FRAMES) {
    gst_structure_get_int (gst_caps_get_structure (caps, 0), "height", &record->height[frame]);
    record->has_verdict[frame] = gst_buffer_get_bc_chroma_meta (probe->data) != NULL;
    g_atomic_int_inc (&record->times_seen[frame]);
  }
  return GST_PAD_PROBE_OK;
}

static int
paint_ramp (int component, int x, int y, gconstpointer data)
{
  return 300 + (x + (component + 1) * y) / 16;
}

static GstSample *
sdi_picture (const gchar *mode)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (mode);
  g_autoptr (GstBuffer) picture = NULL;
  GstVideoInfo info;

  gst_video_info_from_caps (&info, caps);
  picture = bc_test_paint (&info, 0, paint_ramp, NULL);
  GST_MINI_OBJECT_FLAG_SET (gst_buffer_peek_memory (picture, 0), GST_MEMORY_FLAG_READONLY);
  return gst_sample_new (picture, caps, NULL, NULL);
}

static void
send_frame (GstAppSrc *card, GstSample *picture, int frame)
{
  const guint8 cdp[] = { 0x96, 0x69, 16, 0x4f, 0x43, 0, frame, 0x72, 0xe1, 0xfc, frame, 0x2c, 0x74,
    0, frame, 0 };
  GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (picture));

  GST_BUFFER_PTS (buffer) = frame * FRAME_TIME;
  GST_BUFFER_DURATION (buffer) = FRAME_TIME;
  GST_BUFFER_FLAG_SET (buffer,
      GST_VIDEO_BUFFER_FLAG_INTERLACED | (frame >= MODE_CHANGE ? GST_VIDEO_BUFFER_FLAG_TFF : 0) |
          (frame >= SIGNAL_LOST && frame < SIGNAL_BACK ? GST_BUFFER_FLAG_GAP : 0));
  gst_buffer_add_video_caption_meta (buffer, GST_VIDEO_CAPTION_TYPE_CEA708_CDP, cdp, sizeof cdp);
  gst_buffer_add_video_afd_meta (buffer, 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1, 8);
  gst_buffer_add_video_time_code_meta_full (buffer, 30000, 1001, NULL,
      GST_VIDEO_TIME_CODE_FLAGS_INTERLACED, 10, 0, frame / 30, frame % 30, 1);
  gst_buffer_add_custom_meta (buffer, AUDIO_META);
  if (frame == 0 || frame == MODE_CHANGE)
    gst_app_src_set_caps (card, gst_sample_get_caps (picture));
  fail_unless_equals_int (gst_app_src_push_buffer (card, buffer), GST_FLOW_OK);
}

static void
broadcast (GstElement *const hops[3], Record *record)
{
  g_autoptr (GstElement) card = gst_bin_get_by_name (GST_BIN (hops[2]), "card");
  g_autoptr (GstSample) before = sdi_picture (modes[0]);
  g_autoptr (GstSample) after = sdi_picture (modes[1]);

  for (int i = 0; i < 3; i++)
    gst_element_set_state (hops[i], GST_STATE_PLAYING);
  /* UDP has no EOS: the signal runs until the receiver has what is checked, for a minute at most.
   */
  for (int tick = 0; tick < 1800 && !g_atomic_int_get (&record->times_seen[LAST_CHECKED]); tick++) {
    if (tick < LAST_CHECKED + 24)
      send_frame (GST_APP_SRC (card), tick < MODE_CHANGE ? before : after, tick);
    g_usleep (FRAME_TIME / GST_USECOND);
    for (int i = 0; i < 3; i++)
      bc_test_assert_no_message (hops[i], GST_MESSAGE_ERROR);
  }
  for (int i = 2; i >= 0; i--)
    gst_element_set_state (hops[i], GST_STATE_NULL);
}

GST_START_TEST (test_signal_loss_mode_change_and_lost_packets_do_not_stop_it)
{
  const gchar *no_tags[] = { NULL };
  g_autoptr (GstElement) receiver =
      start_pipeline (UDP_IN "roidec ! deblock ! mctfsynth ! chromaresample ! "
                             "video/x-raw,format=v210 ! fakesink name=monitor sync=true");
  g_autofree gchar *relay_line =
      g_strdup_printf (UDP_IN "roitrim planes=3" UDP_OUT, input_port (receiver));
  g_autoptr (GstElement) relay = start_pipeline (relay_line);
  g_autofree gchar *sender_line = g_strdup_printf (
      "appsrc name=card is-live=true format=time max-bytes=0 ! chromacheck site=ingest ! "
      "chromaresample ! video/x-raw,format=I420 ! queue ! mctf ! roisegment ! queue ! roih264enc "
      "keep-up=off speed-preset=superfast rate-control=cbr bitrate=1500 enhancement-bitrate=300 "
      "key-int-max=10 bframes=1 lookahead=1 regions=100,100,200,100 ! h264parse "
      "name=parser" UDP_OUT,
      input_port (relay));
  g_autoptr (GstElement) sender = start_pipeline (sender_line);
  GstElement *const hops[] = { receiver, relay, sender };
  Record record = { 0 };

  gst_meta_register_custom (AUDIO_META, no_tags, NULL, NULL, NULL);
  watch_input_of (sender, "parser", count_coded_frame, &record);
  watch_input_of (sender, "out", lose_packets, &record);
  watch_input_of (receiver, "monitor", note_arrival, &record);
  broadcast (hops, &record);

  fail_unless_equals_int (record.packets_lost, PACKETS_BACK - PACKETS_LOST);
  for (int frame = 0; frame <= LAST_CHECKED; frame = frame == LAST_SAFE ? RECOVERED : frame + 1) {
    fail_unless (
        record.times_seen[frame] == 1, "frame %d came %d times", frame, record.times_seen[frame]);
    fail_unless_equals_int (
        record.height[frame], frame < MODE_CHANGE ? GST_ROUND_UP_4 (486) : 1080);
    fail_unless (record.has_verdict[frame], "frame %d has no verdict", frame);
  }
}
GST_END_TEST

static Suite *
live_suite (void)
{
  Suite *suite = suite_create ("live");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_signal_loss_mode_change_and_lost_packets_do_not_stop_it);
  return suite;
}

BC_TEST_MAIN_NEEDING (live, "udpsrc udpsink mpegtsmux tsdemux h264parse avdec_h264 roih264enc")
