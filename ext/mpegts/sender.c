/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sender.h"

#include "gst/broadcast/glue/element.h"
#include "ts_packet.h"

#define GST_CAT_DEFAULT gst_bc_ts_pacer_debug

/* A serialized event, and the number of packets that came before it. */
typedef struct {
  GstEvent *event;
  gint64 order;
} HeldEvent;

struct GstBcTsSender {
  GstElement *element;
  GstPad *srcpad;
  const GstBcTsSenderSettings *settings;

  /* The rest lies under this lock, which is never held while pushing or posting. */
  GMutex lock;
  GCond cond;
  BcTsPacer *pacer; /* from the first buffer on */
  GstBcTsSenderSettings in_force;
  gboolean live, playing, eos, resumes;
  gboolean sending; /* the task is */
  GstFlowReturn flow;
  GstClockID wait;
  GstClockTime upstream_latency;
  GstClockTime start; /* the first buffer's running time */
  GQueue events;
  gint64 reached; /* the last packet of the input that has been pulled */
  gboolean reported[BC_TS_N_NOTES];

  guint8 *packets; /* of the next buffer */
  guint n_packets;
  gboolean has_random_access;
  GstClockTime next_pts;
  guint64 next_offset;
};

GstClockTime
gst_bc_ts_sender_holding_time (const GstBcTsSenderSettings *settings)
{
  return settings->latency_ms * GST_MSECOND +
      gst_util_uint64_scale (
          settings->alignment * BC_TS_PACKET_BITS, GST_MSECOND, settings->bitrate);
}

static void
held_event_free (gpointer data)
{
  gst_event_unref (((HeldEvent *) data)->event);
  g_free (data);
}

/* From here to loop(), all is called with the lock held. */

static void
reset (GstBcTsSender *self, GstFlowReturn flow)
{
  self->resumes |= self->next_offset > 0;
  g_clear_pointer (&self->pacer, bc_ts_pacer_free);
  g_clear_pointer (&self->packets, g_free);
  g_queue_clear_full (&self->events, held_event_free);
  self->flow = flow;
  self->live = self->eos = self->has_random_access = FALSE;
  self->start = GST_CLOCK_TIME_NONE;
  self->reached = -1;
  self->n_packets = self->next_offset = 0;
}

static void
hold_event (GstBcTsSender *self, GstEvent *event)
{
  HeldEvent *held = g_new (HeldEvent, 1);

  *held = (HeldEvent){ event, self->pacer ? bc_ts_pacer_get_n_pushed (self->pacer) : 0 };
  g_queue_push_tail (&self->events, held);
}

/* The output starts at the input's time, unless that came later than upstream's latency says. */
static void
start_output (GstBcTsSender *self, GstClockTime input_time)
{
  const GstClockTime now =
      self->live ? gst_element_get_current_running_time (self->element) : GST_CLOCK_TIME_NONE;

  self->start = GST_CLOCK_TIME_IS_VALID (input_time) ? input_time : 0;
  if (GST_CLOCK_TIME_IS_VALID (now))
    self->start = CLAMP (self->start, now - MIN (now, self->upstream_latency), now);
  self->next_pts = self->start;
  g_cond_broadcast (&self->cond);
}

static void
wake (GstBcTsSender *self)
{
  if (self->wait)
    gst_clock_id_unschedule (self->wait);
  g_cond_broadcast (&self->cond);
}

static void
take_flow (GstBcTsSender *self, GstFlowReturn flow)
{
  if (self->flow == GST_FLOW_OK)
    self->flow = flow;
}

static void
post_notes (GstBcTsSender *self)
{
  BcTsNote *note;

  while (self->pacer && (note = bc_ts_pacer_pop_note (self->pacer))) {
    gboolean reported = self->reported[note->kind];

    self->reported[note->kind] = TRUE;
    if (note->kind == BC_TS_NOTE_NO_PROGRAM)
      take_flow (self, GST_FLOW_ERROR);
    g_mutex_unlock (&self->lock);
    if (note->kind == BC_TS_NOTE_DECISION)
      GST_DEBUG_OBJECT (self->element, "%s", note->text);
    else if (note->kind == BC_TS_NOTE_NO_PROGRAM)
      GST_ELEMENT_ERROR (self->element, STREAM, DEMUX, ("%s", note->text), (NULL));
    else if (note->kind == BC_TS_NOTE_LOW_RATE)
      GST_ELEMENT_WARNING (self->element, RESOURCE, SETTINGS, ("%s", note->text), (NULL));
    else
      gst_bc_warn_once (self->element, &reported, "%s", note->text);
    g_free (note);
    g_mutex_lock (&self->lock);
  }
}

/* An event goes before the first packet that came after it. */
static void
push_events (GstBcTsSender *self, gint64 reached)
{
  HeldEvent *held;

  while ((held = g_queue_peek_head (&self->events)) && held->order <= reached) {
    g_queue_pop_head (&self->events);
    g_mutex_unlock (&self->lock);
    gst_pad_push_event (self->srcpad, held->event);
    g_free (held);
    g_mutex_lock (&self->lock);
  }
}

static GstBuffer *
finish_buffer (GstBcTsSender *self)
{
  const gsize size = self->n_packets * BC_TS_PACKET_SIZE;
  const GstClockTime end = self->start +
      gst_util_uint64_scale (bc_ts_pacer_get_time (self->pacer), GST_SECOND, BC_TS_SECOND);
  GstBuffer *buffer = gst_buffer_new_wrapped (g_steal_pointer (&self->packets), size);

  GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = self->next_pts;
  GST_BUFFER_DURATION (buffer) = end - self->next_pts;
  GST_BUFFER_OFFSET (buffer) = self->next_offset;
  GST_BUFFER_OFFSET_END (buffer) = self->next_offset + size;
  if (self->next_offset == 0)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  else if (!self->has_random_access)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  self->next_pts = end;
  self->next_offset += size;
  self->n_packets = 0;
  self->has_random_access = FALSE;
  return buffer;
}

static void
push_buffer (GstBcTsSender *self)
{
  const guint bitrate = GST_BC_LOCKED_COPY (self->element, self->settings->bitrate);
  const gboolean latency_changes = self->live && bitrate != self->in_force.bitrate;
  GstBuffer *buffer = finish_buffer (self);
  GstFlowReturn flow;

  self->in_force.bitrate = bitrate;
  bc_ts_pacer_set_bitrate (self->pacer, INT64_C (1000) * bitrate);
  g_cond_broadcast (&self->cond);
  post_notes (self);
  push_events (self, MAX (self->reached, 0));
  g_mutex_unlock (&self->lock);
  if (latency_changes)
    gst_element_post_message (self->element, gst_message_new_latency (GST_OBJECT (self->element)));
  GST_LOG_OBJECT (self->element, GST_BC_PTS_FORMAT "%zu bytes", GST_BC_PTS_ARGS (buffer),
      gst_buffer_get_size (buffer));
  flow = gst_pad_push (self->srcpad, buffer);
  g_mutex_lock (&self->lock);
  take_flow (self, flow);
}

static void
send_packet (GstBcTsSender *self)
{
  BcTsPulled pulled;
  guint8 *packet;

  if (!self->packets)
    self->packets = g_malloc (self->in_force.alignment * BC_TS_PACKET_SIZE);
  packet = self->packets + self->n_packets++ * BC_TS_PACKET_SIZE;
  pulled = bc_ts_pacer_pull (self->pacer, packet);
  self->reached = MAX (self->reached, pulled.order);
  self->has_random_access |= pulled.starts_key_frame;
  if (self->n_packets == self->in_force.alignment)
    push_buffer (self);
}

static void
send_to_end_of_buffer (GstBcTsSender *self)
{
  while (self->flow == GST_FLOW_OK && self->n_packets > 0)
    send_packet (self);
}

static void
send_what_is_ready (GstBcTsSender *self)
{
  post_notes (self);
  while (self->flow == GST_FLOW_OK && bc_ts_pacer_is_ready (self->pacer))
    send_packet (self);
}

/* After EOS no buffer comes by which upstream would learn of a failure. */
static void
end_stream (GstBcTsSender *self)
{
  const GstFlowReturn flow = self->flow;

  if (flow == GST_FLOW_FLUSHING)
    return;
  self->flow = GST_FLOW_EOS;
  push_events (self, G_MAXINT64);
  if (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_NOT_NEGOTIATED) {
    g_mutex_unlock (&self->lock);
    GST_ELEMENT_FLOW_ERROR (self->element, flow);
    g_mutex_lock (&self->lock);
  }
}

/* False if it was woken before the next buffer's time. */
static gboolean
wait_for_clock (GstBcTsSender *self)
{
  g_autoptr (GstClock) clock = gst_element_get_clock (self->element);
  GstClockReturn result;
  GstClockID wait;

  if (!clock) {
    g_cond_wait (&self->cond, &self->lock);
    return FALSE;
  }
  self->wait = wait = gst_clock_new_single_shot_id (clock,
      gst_element_get_base_time (self->element) + self->next_pts + self->upstream_latency +
          gst_bc_ts_sender_holding_time (&self->in_force));
  g_mutex_unlock (&self->lock);
  result = gst_clock_id_wait (wait, NULL);
  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->wait, gst_clock_id_unref);
  return result != GST_CLOCK_UNSCHEDULED && self->flow == GST_FLOW_OK;
}

static void
loop (gpointer data)
{
  GstBcTsSender *self = data;

  g_mutex_lock (&self->lock);
  if (self->flow != GST_FLOW_OK || bc_ts_pacer_is_done (self->pacer)) {
    if (self->eos)
      end_stream (self);
    self->sending = FALSE;
    g_cond_broadcast (&self->cond);
    g_mutex_unlock (&self->lock);
    gst_pad_pause_task (self->srcpad);
    return;
  }
  if (!self->playing || !GST_CLOCK_TIME_IS_VALID (self->start)) {
    g_cond_wait (&self->cond, &self->lock);
  } else if (wait_for_clock (self)) {
    send_packet (self);
    send_to_end_of_buffer (self);
  }
  g_mutex_unlock (&self->lock);
}

GstBcTsSender *
gst_bc_ts_sender_new (GstElement *element, GstPad *srcpad, const GstBcTsSenderSettings *settings)
{
  GstBcTsSender *self = g_new (GstBcTsSender, 1);

  *self = (GstBcTsSender){ .element = element, .srcpad = srcpad, .settings = settings };
  g_mutex_init (&self->lock);
  g_cond_init (&self->cond);
  return self;
}

void
gst_bc_ts_sender_free (GstBcTsSender *self)
{
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->cond);
  g_free (self);
}

void
gst_bc_ts_sender_start (GstBcTsSender *self)
{
  g_mutex_lock (&self->lock);
  reset (self, GST_FLOW_OK);
  self->resumes = FALSE;
  memset (self->reported, 0, sizeof self->reported);
  g_mutex_unlock (&self->lock);
}

void
gst_bc_ts_sender_stop (GstBcTsSender *self)
{
  gst_pad_stop_task (self->srcpad);
  g_mutex_lock (&self->lock);
  reset (self, GST_FLOW_FLUSHING);
  g_mutex_unlock (&self->lock);
}

void
gst_bc_ts_sender_set_playing (GstBcTsSender *self, gboolean playing)
{
  g_mutex_lock (&self->lock);
  self->playing = playing;
  wake (self);
  g_mutex_unlock (&self->lock);
}

void
gst_bc_ts_sender_set_upstream_latency (GstBcTsSender *self, GstClockTime latency)
{
  g_mutex_lock (&self->lock);
  self->upstream_latency = latency;
  g_mutex_unlock (&self->lock);
}

BcTsPacerStats
gst_bc_ts_sender_get_stats (GstBcTsSender *self)
{
  BcTsPacerStats stats = { 0 };

  g_mutex_lock (&self->lock);
  if (self->pacer)
    stats = bc_ts_pacer_get_stats (self->pacer);
  g_mutex_unlock (&self->lock);
  return stats;
}

void
gst_bc_ts_sender_flush (GstBcTsSender *self)
{
  g_mutex_lock (&self->lock);
  self->flow = GST_FLOW_FLUSHING;
  self->sending = FALSE;
  wake (self);
  g_mutex_unlock (&self->lock);
  gst_pad_pause_task (self->srcpad);
}

void
gst_bc_ts_sender_restart (GstBcTsSender *self)
{
  gst_bc_ts_sender_flush (self);
  g_mutex_lock (&self->lock);
  /* Upstream sends these only once. */
  for (const GList *link = self->events.head; link; link = link->next) {
    GstEvent *event = ((HeldEvent *) link->data)->event;

    if (GST_EVENT_IS_STICKY (event) && GST_EVENT_TYPE (event) != GST_EVENT_EOS)
      gst_pad_store_sticky_event (self->srcpad, event);
  }
  reset (self, GST_FLOW_OK);
  g_mutex_unlock (&self->lock);
}

gboolean
gst_bc_ts_sender_has_begun (const GstBcTsSender *self)
{
  return self->pacer != NULL;
}

void
gst_bc_ts_sender_begin (GstBcTsSender *self, gboolean live)
{
  g_mutex_lock (&self->lock);
  self->in_force = GST_BC_LOCKED_COPY (self->element, *self->settings);
  self->live = self->sending = live;
  self->pacer = bc_ts_pacer_new (&(BcTsPacerSettings){
      .bitrate = INT64_C (1000) * self->in_force.bitrate,
      .live = live,
      .margin = self->in_force.latency_ms * BC_TS_MS,
      .resumes = self->resumes,
  });
  g_mutex_unlock (&self->lock);
  if (live)
    gst_pad_start_task (self->srcpad, loop, self, NULL);
}

void
gst_bc_ts_sender_take_packet (GstBcTsSender *self, const guint8 *packet, GstClockTime time)
{
  g_mutex_lock (&self->lock);
  while (self->live && self->flow == GST_FLOW_OK && bc_ts_pacer_is_full (self->pacer))
    g_cond_wait (&self->cond, &self->lock);
  if (self->flow == GST_FLOW_OK) {
    bc_ts_pacer_push (self->pacer, packet);
    if (!GST_CLOCK_TIME_IS_VALID (self->start) &&
        (!self->live || bc_ts_pacer_is_ready (self->pacer)))
      start_output (self, time);
    if (!self->live)
      send_what_is_ready (self);
  }
  g_mutex_unlock (&self->lock);
}

void
gst_bc_ts_sender_take_event (GstBcTsSender *self, GstEvent *event)
{
  g_mutex_lock (&self->lock);
  hold_event (self, event);
  g_mutex_unlock (&self->lock);
}

void
gst_bc_ts_sender_take_eos (GstBcTsSender *self, GstEvent *eos)
{
  g_mutex_lock (&self->lock);
  if (self->pacer) {
    bc_ts_pacer_finish (self->pacer);
    if (!GST_CLOCK_TIME_IS_VALID (self->start))
      start_output (self, GST_CLOCK_TIME_NONE);
    if (!self->live) {
      send_what_is_ready (self);
      send_to_end_of_buffer (self);
    }
  }
  hold_event (self, eos);
  self->eos = TRUE;
  g_cond_broadcast (&self->cond);
  post_notes (self);
  if (!self->sending)
    end_stream (self);
  g_mutex_unlock (&self->lock);
}

GstFlowReturn
gst_bc_ts_sender_report (GstBcTsSender *self)
{
  GstFlowReturn flow;

  g_mutex_lock (&self->lock);
  post_notes (self);
  flow = self->flow;
  g_mutex_unlock (&self->lock);
  return flow;
}

gboolean
gst_bc_ts_sender_has_ended (GstBcTsSender *self)
{
  gboolean ended;

  g_mutex_lock (&self->lock);
  while (self->eos && self->sending)
    g_cond_wait (&self->cond, &self->lock);
  ended = self->eos && self->flow == GST_FLOW_EOS;
  g_mutex_unlock (&self->lock);
  return ended;
}
