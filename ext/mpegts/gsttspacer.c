/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tspacer
 * @title: tspacer
 *
 * Gives any muxer's transport stream a constant rate, and sends each packet when the decoder model
 * of ISO/IEC 13818-1 wants it: video early by its own HRD, audio just in time. It writes exact
 * PCRs, repeats the PAT and the PMTs, and fills with null packets. Payloads, PTS and DTS stay as
 * they are. Behind a live source it sends by the clock, also while the input stalls.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=250 ! roih264enc rate-control=cbr bitrate=3000 ! \
 *     h264parse ! queue ! mpegtsmux name=mux ! tspacer bitrate=3600 ! filesink location=paced.ts \
 *     audiotestsrc num-buffers=360 ! twolamemp2enc ! mpegaudioparse ! queue ! mux.
 * ]|
 */
#include "gsttspacer.h"

#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/stats.h"
#include "sender.h"
#include "ts_framer.h"
#include "ts_pmt.h"

GST_DEBUG_CATEGORY (gst_bc_ts_pacer_debug);
#define GST_CAT_DEFAULT gst_bc_ts_pacer_debug

/* PCRs and tables alone take up to 85 kbit/s. */
#define MIN_BITRATE 100
#define MAX_BITRATE 1000000
#define DEFAULT_BITRATE 20000
/* The most that fit an Ethernet frame, and SRT's payload. */
#define DEFAULT_ALIGNMENT 7
#define MAX_ALIGNMENT 348
#define DEFAULT_LATENCY_MS 100
#define MAX_LATENCY_MS 2000
/* For the thread to wake in, so that it is the sink that times the buffers. */
#define HEADROOM (10 * GST_MSECOND)

#define CAPS "video/mpegts, systemstream = (boolean) true, packetsize = (int) 188"

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));

enum { PROP_STATS = 1 };

struct _GstBcTsPacer {
  GstElement parent;

  GstPad *sinkpad, *srcpad;
  GstBcTsSenderSettings settings; /* under the object lock */
  GstBcTsSender *sender;

  /* The sink pad's. */
  GstSegment segment;
  BcTsFramer framer;
  gboolean opened; /* the caps and the segment have been sent */
  gboolean reported_sync;
};

G_DEFINE_TYPE (GstBcTsPacer, gst_bc_ts_pacer, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (tspacer, "tspacer", GST_RANK_NONE, GST_TYPE_BC_TS_PACER);

static void
forget_input (GstBcTsPacer *self)
{
  bc_ts_framer_drain (&self->framer, NULL);
  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  self->opened = FALSE;
}

/* The output is one run of time from 0, whatever the input's segments. It has no stream header, as
 * it repeats the tables. */
static void
open_output (GstBcTsPacer *self)
{
  g_autoptr (GstCaps) caps = NULL;
  GstSegment segment;

  if (self->opened)
    return;
  self->opened = TRUE;
  caps = gst_static_pad_template_get_caps (&src_template);
  gst_bc_log_configuration (self, caps);
  gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (self->srcpad, gst_event_new_segment (&segment));
}

static gboolean
ask_upstream (GstBcTsPacer *self, GstQuery *query)
{
  GstClockTime latency;
  gboolean live;

  if (!gst_pad_peer_query (self->sinkpad, query))
    return FALSE;
  gst_query_parse_latency (query, &live, &latency, NULL);
  gst_bc_ts_sender_set_upstream_latency (self->sender, live ? latency : 0);
  return TRUE;
}

static void
begin (GstBcTsPacer *self)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  g_autoptr (GstClock) clock = gst_element_get_clock (GST_ELEMENT (self));
  gboolean live = FALSE;

  /* Only a later link is a reason to start again. */
  gst_pad_check_reconfigure (self->srcpad);
  open_output (self);
  if (clock && ask_upstream (self, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  GST_INFO_OBJECT (self, "sending %s", live ? "by the clock" : "as the input comes");
  gst_bc_ts_sender_begin (self->sender, live);
}

static void
warn_of_stray_bytes (GstBcTsPacer *self)
{
  gst_bc_warn_once (GST_ELEMENT (self), &self->reported_sync,
      "Bytes that are not 188-byte transport stream packets are left out.");
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstBcTsPacer *self = GST_BC_TS_PACER (parent);
  const GstClockTime time = self->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_running_time (
            &self->segment, GST_FORMAT_TIME, GST_BUFFER_DTS_OR_PTS (buffer))
      : GST_CLOCK_TIME_NONE;
  gboolean stray = GST_BUFFER_IS_DISCONT (buffer) && bc_ts_framer_drain (&self->framer, NULL) > 0;
  const guint8 *bytes;
  GstMapInfo map;
  gsize size;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("A buffer cannot be mapped."), (NULL));
    gst_buffer_unref (buffer);
    return GST_FLOW_ERROR;
  }
  bc_ts_framer_push (&self->framer, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
  gst_buffer_unref (buffer);
  /* Behind a tee, the input goes on while there is no sink, and one may be linked later. */
  if (gst_bc_ts_sender_report (self->sender) == GST_FLOW_NOT_LINKED &&
      gst_pad_check_reconfigure (self->srcpad))
    gst_bc_ts_sender_restart (self->sender);
  if (!gst_bc_ts_sender_has_begun (self->sender))
    begin (self);

  while ((size = bc_ts_framer_next (&self->framer, &bytes))) {
    if (size == BC_TS_PACKET_SIZE)
      gst_bc_ts_sender_take_packet (self->sender, bytes, time);
    stray |= size != BC_TS_PACKET_SIZE;
  }
  if (stray)
    warn_of_stray_bytes (self);
  return gst_bc_ts_sender_report (self->sender);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstBcTsPacer *self = GST_BC_TS_PACER (parent);
  gboolean result;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      result = gst_pad_push_event (self->srcpad, event);
      gst_bc_ts_sender_flush (self->sender);
      return result;
    case GST_EVENT_FLUSH_STOP:
      gst_bc_ts_sender_restart (self->sender);
      forget_input (self);
      return gst_pad_push_event (self->srcpad, event);
    case GST_EVENT_STREAM_START:
      /* A stream that follows an EOS starts when the last has left. */
      if (gst_bc_ts_sender_has_ended (self->sender)) {
        gst_bc_ts_sender_restart (self->sender);
        forget_input (self);
      }
      if (!self->opened)
        return gst_pad_push_event (self->srcpad, event);
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      open_output (self);
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_CAPS:
    case GST_EVENT_GAP:
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_EOS:
      open_output (self);
      if (bc_ts_framer_drain (&self->framer, NULL) > 0)
        warn_of_stray_bytes (self);
      gst_bc_ts_sender_take_eos (self->sender, event);
      return TRUE;
    default:
      /* Segment seeks wait for SEGMENT_DONE before they bring more. */
      if (!GST_EVENT_IS_SERIALIZED (event) || GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT_DONE)
        return gst_pad_event_default (pad, parent, event);
  }
  gst_bc_ts_sender_take_event (self->sender, event);
  return TRUE;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstBcTsPacer *self = GST_BC_TS_PACER (parent);
  const GstBcTsSenderSettings settings = GST_BC_LOCKED_COPY (self, self->settings);
  const GstClockTime own = gst_bc_ts_sender_holding_time (&settings) + HEADROOM;
  GstClockTime least, most;
  gboolean live;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);
  if (!ask_upstream (self, query))
    return FALSE;
  gst_query_parse_latency (query, &live, &least, &most);
  /* It can hold seconds more, should another branch of the pipeline be slower. */
  gst_query_set_latency (query, live, least + own,
      GST_CLOCK_TIME_IS_VALID (most) ? most + own + MAX_LATENCY_MS * GST_MSECOND : most);
  return TRUE;
}

static gboolean
activate_src (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  if (active)
    return mode == GST_PAD_MODE_PUSH;
  gst_bc_ts_sender_flush (GST_BC_TS_PACER (parent)->sender);
  return gst_pad_stop_task (pad);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstBcTsPacer *self = GST_BC_TS_PACER (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    gst_bc_ts_sender_start (self->sender);
    forget_input (self);
    self->reported_sync = FALSE;
  }
  gst_bc_ts_sender_set_playing (
      self->sender, GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING);
  result = GST_ELEMENT_CLASS (gst_bc_ts_pacer_parent_class)->change_state (element, transition);
  /* This stops the task again, as a first buffer may have started it after its pad was shut. */
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_bc_ts_sender_stop (self->sender);
  return result;
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstBcTsPacer *self = GST_BC_TS_PACER (object);
  BcTsPacerStats stats;

  if (id != PROP_STATS) {
    gst_bc_get_property (object, id, value, pspec);
    return;
  }
  stats = gst_bc_ts_sender_get_stats (self->sender);
  g_value_take_boxed (value,
      gst_structure_new ("application/x-tspacer-stats", "packets", G_TYPE_UINT64, stats.n_packets,
          "null-packets", G_TYPE_UINT64, stats.n_nulls, "late-packets", G_TYPE_UINT64, stats.n_late,
          "waiting-packets", G_TYPE_UINT64, stats.n_waiting, "discontinuities", G_TYPE_UINT64,
          stats.n_discontinuities, "needed-bitrate", G_TYPE_UINT64, stats.needed_bitrate / 1000,
          NULL));
}

static void
finalize (GObject *object)
{
  GstBcTsPacer *self = GST_BC_TS_PACER (object);

  bc_ts_framer_clear (&self->framer);
  gst_bc_ts_sender_free (self->sender);
  G_OBJECT_CLASS (gst_bc_ts_pacer_parent_class)->finalize (object);
}

static void
gst_bc_ts_pacer_class_init (GstBcTsPacerClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_mpegts_initialize ();

  object_class->get_property = get_property;
  object_class->finalize = finalize;
  gst_bc_class_hold (object_class, GstBcTsPacer, settings.bitrate,
      g_param_spec_uint ("bitrate", "Bitrate", "The rate of the whole output, in kbit/s",
          MIN_BITRATE, MAX_BITRATE, DEFAULT_BITRATE, GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (object_class, GstBcTsPacer, settings.alignment,
      g_param_spec_uint ("alignment", "Alignment", "The number of packets in each buffer", 1,
          MAX_ALIGNMENT, DEFAULT_ALIGNMENT, GST_BC_PARAM_READY));
  gst_bc_class_hold (object_class, GstBcTsPacer, settings.latency_ms,
      g_param_spec_uint ("latency-ms", "Latency",
          "How long a live input is held, to even out its jitter, in ms", 0, MAX_LATENCY_MS,
          DEFAULT_LATENCY_MS, GST_BC_PARAM_READY));
  g_object_class_install_property (object_class, PROP_STATS,
      gst_bc_param_spec_stats (
          "Counts of packets and discontinuities, and the bitrate that the stream needs"));

  GST_DEBUG_CATEGORY_INIT (gst_bc_ts_pacer_debug, "tspacer", 0, "MPEG-TS pacer");
  gst_element_class_set_static_metadata (element_class, "MPEG-TS pacer", "Filter/Network",
      "Gives a transport stream a constant rate and the schedule that decoders need",
      GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  element_class->change_state = change_state;
}

static void
gst_bc_ts_pacer_init (GstBcTsPacer *self)
{
  bc_ts_framer_init (&self->framer);

  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  /* Network sources are often given caps without a packet size. */
  GST_PAD_SET_ACCEPT_INTERSECT (self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_query_function (self->srcpad, src_query);
  gst_pad_set_activatemode_function (self->srcpad, activate_src);
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
  self->sender = gst_bc_ts_sender_new (GST_ELEMENT (self), self->srcpad, &self->settings);
}
