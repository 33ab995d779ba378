/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tschromatag
 * @title: tschromatag
 *
 * Writes the chroma verdict of each program of a transport stream into its PMT, as a private
 * descriptor, where monitoring equipment finds it without parsing video. The verdict comes from the
 * SEI of the program's H.264 or H.265 video, so the element works after a muxer and in a relay.
 * Packets of other PIDs stay as they are.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! video/x-raw,format=v210 ! chromacheck ! \
 *     chromaresample ! video/x-raw,format=I420 ! x264enc ! h264parse ! seiinject ! mpegtsmux ! \
 *     tschromatag ! filesink location=tagged.ts
 * ]|
 */
#include "gsttschromatag.h"

#include "gst/broadcast/glue/bitstream.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "ts_pmt.h"
#include "ts_tagger.h"

GST_DEBUG_CATEGORY_STATIC (tschromatag_debug);
#define GST_CAT_DEFAULT tschromatag_debug

/* ISO/IEC 13818-1 leaves the tags from 0x40 on to users, and DVB has taken those up to 0x7f. */
#define MIN_TAG 0x40
#define MAX_TAG 0xfe
#define DEFAULT_TAG 0xf0

#define CAPS "video/mpegts, systemstream = (boolean) true, packetsize = (int) 188"

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));

struct _GstBcTsChromaTag {
  GstElement parent;

  GstPad *srcpad;
  guint tag; /* under the object lock */

  BcTsTagger *tagger;
  gboolean looking_ahead;
  GQueue held;      /* the buffers looked at */
  gboolean discont; /* from a buffer of which nothing could leave yet */
};

G_DEFINE_TYPE (GstBcTsChromaTag, gst_bc_ts_chroma_tag, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (tschromatag, "tschromatag", GST_RANK_NONE, GST_TYPE_BC_TS_CHROMA_TAG);

/* Sends `bytes` with the times, flags and metas of `buffer`. Takes both. */
static GstFlowReturn
push_bytes (GstBcTsChromaTag *self, GstBuffer *buffer, GByteArray *bytes)
{
  buffer = gst_buffer_make_writable (buffer);
  gst_bc_buffer_replace_bytes (buffer, bytes);
  self->discont |= GST_BUFFER_IS_DISCONT (buffer);
  if (gst_buffer_get_size (buffer) == 0) {
    gst_buffer_unref (buffer);
    return GST_FLOW_OK;
  }
  if (self->discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  self->discont = FALSE;
  return gst_pad_push (self->srcpad, buffer);
}

static GstFlowReturn
push_unfinished (GstBcTsChromaTag *self)
{
  GByteArray *bytes = g_byte_array_new ();

  bc_ts_tagger_drain (self->tagger, bytes);
  return push_bytes (self, gst_buffer_new (), bytes);
}

static gboolean
map_or_drop (GstBcTsChromaTag *self, GstBuffer *buffer, GstMapInfo *map)
{
  if (gst_buffer_map (buffer, map, GST_MAP_READ))
    return TRUE;
  GST_ELEMENT_ERROR (self, RESOURCE, READ, ("A buffer cannot be mapped."), (NULL));
  gst_buffer_unref (buffer);
  return FALSE;
}

static GstFlowReturn
tag_buffer (GstBcTsChromaTag *self, GstBuffer *buffer)
{
  const GstFlowReturn flow = GST_BUFFER_IS_DISCONT (buffer) ? push_unfinished (self) : GST_FLOW_OK;
  GByteArray *bytes;
  GstMapInfo map;

  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    return flow;
  }
  if (!map_or_drop (self, buffer, &map))
    return GST_FLOW_ERROR;
  bytes = g_byte_array_sized_new (map.size);
  bc_ts_tagger_push (self->tagger, map.data, map.size, bytes);
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%zu bytes in, %u out", GST_BC_PTS_ARGS (buffer),
      map.size, bytes->len);
  gst_buffer_unmap (buffer, &map);
  return push_bytes (self, buffer, bytes);
}

static void
drop_held (GstBcTsChromaTag *self)
{
  g_queue_clear_full (&self->held, (GDestroyNotify) gst_buffer_unref);
}

static GstFlowReturn
release_held (GstBcTsChromaTag *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (g_queue_is_empty (&self->held))
    return GST_FLOW_OK;
  GST_DEBUG_OBJECT (self, "looked ahead by %u buffers", self->held.length);
  self->looking_ahead = FALSE;
  bc_ts_tagger_drain (self->tagger, NULL);
  while (flow == GST_FLOW_OK && !g_queue_is_empty (&self->held))
    flow = tag_buffer (self, g_queue_pop_head (&self->held));
  drop_held (self);
  return flow;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstBcTsChromaTag *self = GST_BC_TS_CHROMA_TAG (parent);
  GstMapInfo map;
  gboolean seen_enough;

  if (!self->looking_ahead)
    return tag_buffer (self, buffer);
  if (!map_or_drop (self, buffer, &map))
    return GST_FLOW_ERROR;
  seen_enough = bc_ts_tagger_look_ahead (self->tagger, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
  /* A copy, as upstream's pool may have no second buffer to give. */
  g_queue_push_tail (&self->held, gst_buffer_copy_deep (buffer));
  gst_buffer_unref (buffer);
  return seen_enough ? release_held (self) : GST_FLOW_OK;
}

/* A flow error while an event makes way shows again at the next buffer. */
static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstBcTsChromaTag *self = GST_BC_TS_CHROMA_TAG (parent);
  const GstEventType type = GST_EVENT_TYPE (event);

  if (type == GST_EVENT_CAPS) {
    GstCaps *caps;

    gst_event_parse_caps (event, &caps);
    gst_bc_log_configuration (self, caps);
  }
  if (type == GST_EVENT_FLUSH_STOP) {
    drop_held (self);
    bc_ts_tagger_drain (self->tagger, NULL);
  } else if (GST_EVENT_IS_SERIALIZED (event)) {
    release_held (self);
  }
  if (type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT || type == GST_EVENT_STREAM_START)
    push_unfinished (self);
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START) {
    bc_ts_tagger_forget_verdicts (self->tagger);
    self->looking_ahead = TRUE;
  }
  return gst_pad_event_default (pad, parent, event);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstBcTsChromaTag *self = GST_BC_TS_CHROMA_TAG (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    self->tagger = bc_ts_tagger_new (element, GST_BC_LOCKED_COPY (self, self->tag));
    self->looking_ahead = TRUE;
    self->discont = FALSE;
  }
  result =
      GST_ELEMENT_CLASS (gst_bc_ts_chroma_tag_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (transition == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE)) {
    drop_held (self);
    g_clear_pointer (&self->tagger, bc_ts_tagger_free);
  }
  return result;
}

static void
gst_bc_ts_chroma_tag_class_init (GstBcTsChromaTagClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_mpegts_initialize ();

  gst_bc_class_hold (object_class, GstBcTsChromaTag, tag,
      g_param_spec_uint ("descriptor-tag", "Descriptor tag",
          "The descriptor_tag byte of the private descriptor", MIN_TAG, MAX_TAG, DEFAULT_TAG,
          GST_BC_PARAM_READY));

  GST_DEBUG_CATEGORY_INIT (tschromatag_debug, "tschromatag", 0, "MPEG-TS chroma tagger");
  gst_element_class_set_static_metadata (element_class, "MPEG-TS chroma tagger", "Filter/Metadata",
      "Writes each program's chroma verdict into its PMT", GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  element_class->change_state = change_state;
}

static void
gst_bc_ts_chroma_tag_init (GstBcTsChromaTag *self)
{
  GstPad *sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");

  gst_pad_set_chain_function (sinkpad, chain);
  gst_pad_set_event_function (sinkpad, sink_event);
  GST_PAD_SET_PROXY_CAPS (sinkpad);
  /* Network sources are often given caps without a packet size. */
  GST_PAD_SET_ACCEPT_INTERSECT (sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), sinkpad);

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  GST_PAD_SET_PROXY_CAPS (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
