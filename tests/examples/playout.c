/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A small playout application. It draws v210 pictures into an appsrc, keeps the encoder's zone on a
 * moving caption box, halves the bit rate on the way, and prints verdicts and statistics.
 *
 *   cc playout.c $(pkg-config --cflags --libs gstreamer-broadcast-1.0 gstreamer-app-1.0)
 *   ./a.out out.ts
 */
#include <gst/app/app.h>
#include <gst/broadcast/gstbcchromameta.h>
#include <gst/video/video.h>

enum { WIDTH = 720, HEIGHT = 576, RATE = 25, FRAMES = 4 * RATE, BOX_WIDTH = 200, BOX_HEIGHT = 80 };

static const gchar launch[] =
    "appsrc name=source format=time block=true ! chromacheck name=check site=playout ! "
    "chromaresample ! video/x-raw,format=I420 ! mctf ! "
    "roih264enc name=encoder rate-control=cbr bitrate=4000 enhancement-bitrate=500 ! "
    "h264parse ! mpegtsmux ! filesink name=file";

static int
box_left (guint64 frame)
{
  return 20 + 4 * (int) frame;
}

static GstBuffer *
draw_frame (const GstVideoInfo *info, int frame)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, info->size, NULL);
  guint16 line[WIDTH][4]; /* A, Y, Cb, Cr: what GStreamer packs v210 from */
  GstVideoFrame mapped;

  if (!gst_video_frame_map (&mapped, info, buffer, GST_MAP_WRITE))
    g_error ("Cannot map a new buffer");
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      const int in_box = x - box_left (frame);
      const gboolean boxed = in_box >= 0 && in_box < BOX_WIDTH && y >= 400 && y < 400 + BOX_HEIGHT;

      line[x][1] = (boxed ? 40 + 180 * ((in_box / 3 ^ y / 5) & 1) : 60 + (x + y) / 12) << 8;
      line[x][2] = (100 + 50 * (y / 6 % 2)) << 8;
      line[x][3] = (90 + x / 10) << 8;
    }
    info->finfo->pack_func (info->finfo, 0, line, 0, mapped.data, mapped.info.stride, 0, y, WIDTH);
  }
  gst_video_frame_unmap (&mapped);
  GST_BUFFER_PTS (buffer) = frame * GST_SECOND / RATE;
  GST_BUFFER_DURATION (buffer) = GST_SECOND / RATE;
  return buffer;
}

/* Settings apply to the next frame that reaches the encoder, so they change at its input. */
static GstPadProbeReturn
steer_encoder (GstPad *pad, GstPadProbeInfo *probe, gpointer encoder)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (probe);
  const guint64 frame = GST_BUFFER_PTS (buffer) * RATE / GST_SECOND;
  const GstBcChromaMeta *chroma = gst_buffer_get_bc_chroma_meta (buffer);
  g_autofree gchar *zone =
      g_strdup_printf ("%d,400,%d,%d", box_left (frame), BOX_WIDTH, BOX_HEIGHT);

  g_object_set (encoder, "regions", zone, NULL);
  if (frame == FRAMES / 2)
    g_object_set (encoder, "bitrate", 2000, NULL);
  if (chroma && frame % RATE == 0) {
    g_print ("Frame %d: chroma at %s is %s\n", (int) frame, chroma->site,
        gst_bc_chroma_verdict_get_name (chroma->verdict));
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
wait_for_the_end (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) message =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
    return TRUE;
  gst_message_parse_error (message, &error, NULL);
  g_printerr ("%s: %s\n", GST_MESSAGE_SRC_NAME (message), error->message);
  return FALSE;
}

typedef struct {
  GstVideoInfo info;
  int next_frame;
} Playlist;

static void
supply_frame (GstAppSrc *source, guint length, gpointer data)
{
  Playlist *playlist = data;

  if (playlist->next_frame < FRAMES)
    gst_app_src_push_buffer (source, draw_frame (&playlist->info, playlist->next_frame++));
  else
    gst_app_src_end_of_stream (source);
}

static gboolean
play (GstElement *pipeline)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  g_autoptr (GstElement) encoder = gst_bin_get_by_name (GST_BIN (pipeline), "encoder");
  g_autoptr (GstPad) encoder_input = gst_element_get_static_pad (encoder, "sink");
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstStructure) stats = NULL;
  GstAppSrcCallbacks callbacks = { .need_data = supply_frame };
  Playlist playlist = { .next_frame = 0 };
  gboolean played;

  gst_video_info_set_interlaced_format (
      &playlist.info, GST_VIDEO_FORMAT_v210, GST_VIDEO_INTERLACE_MODE_INTERLEAVED, WIDTH, HEIGHT);
  GST_VIDEO_INFO_FIELD_ORDER (&playlist.info) = GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
  GST_VIDEO_INFO_FPS_N (&playlist.info) = RATE;
  caps = gst_video_info_to_caps (&playlist.info);
  gst_app_src_set_caps (GST_APP_SRC (source), caps);
  gst_app_src_set_callbacks (GST_APP_SRC (source), &callbacks, &playlist, NULL);
  gst_pad_add_probe (encoder_input, GST_PAD_PROBE_TYPE_BUFFER, steer_encoder, encoder, NULL);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  played = wait_for_the_end (pipeline);
  if (played) {
    g_object_get (encoder, "stats", &stats, NULL);
    gst_print ("%" GST_PTR_FORMAT "\n", (void *) stats);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return played;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = NULL;

  gst_init (&argc, &argv);
  if (argc != 2) {
    g_printerr ("Usage: %s OUTPUT.ts\n", argv[0]);
    return 2;
  }
  pipeline = gst_parse_launch (launch, &error);
  if (error) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "file::location", argv[1], NULL);
  return !play (pipeline);
}
