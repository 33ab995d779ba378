/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-mctfsplit
 * @title: mctfsplit
 * @see_also: mctfmerge, seiinject
 *
 * Lifts each group of frames along its motion into one low-pass picture and a high-pass picture
 * for each other frame. They leave as 10-bit video for an intra-frame encoder, scaled so that one
 * quantiser suits them all. Each has the timestamps and metas of the frame at its place, and a
 * #GstBcSubbandMeta with which mctfmerge inverts the lifting exactly.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=32 ! mctfsplit ! x264enc key-int-max=1 pass=quant ! \
 *     seiinject ! filesink location=bands.264
 * ]|
 */
#include "gstmctfsplit.h"

#include "band_caps.h"
#include "core/mctf/group.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/gstbcsubbandmeta.h"

GST_DEBUG_CATEGORY_STATIC (mctfsplit_debug);
#define GST_CAT_DEFAULT mctfsplit_debug

#define DEFAULT_GOP_SIZE 8
#define DEFAULT_QP 27

struct _GstBcMctfSplit {
  GstBcFrameQueue parent;

  /* Streaming thread */
  BcGroup group;
  BcBandHeader header; /* its length counts the frames so far */
  int n_sent;

  /* Object lock */
  guint gop_size;
  guint qp;
};

G_DEFINE_TYPE (GstBcMctfSplit, gst_bc_mctf_split, GST_TYPE_BC_FRAME_QUEUE)
GST_ELEMENT_REGISTER_DEFINE (mctfsplit, "mctfsplit", GST_RANK_NONE, GST_TYPE_BC_MCTF_SPLIT)

static void
gst_bc_mctf_split_store (
    GstBcFrameQueue *queue, const BcPicture *picture, BcScan scan, GstBuffer *buffer)
{
  GstBcMctfSplit *self = GST_BC_MCTF_SPLIT (queue);
  BcBandHeader *header = &self->header;
  BcGroupFrame *frame = &self->group.frame[header->length];

  if (header->length == 0) {
    GST_OBJECT_LOCK (self);
    header->group_size = (int) self->gop_size;
    header->qp = (int) self->qp;
    GST_OBJECT_UNLOCK (self);
    header->depth = picture->depth;
  }
  bc_group_put (&self->group, header->length++, picture);
  frame->interlaced = scan != BC_SCAN_PROGRESSIVE;
  frame->isolated = GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP);
}

static GstBcOldest
gst_bc_mctf_split_decide (GstBcFrameQueue *queue, gboolean draining)
{
  const BcBandHeader *header = &GST_BC_MCTF_SPLIT (queue)->header;

  return draining || header->length == header->group_size ? GST_BC_OLDEST_READY
                                                          : GST_BC_OLDEST_WAITS;
}

static void
gst_bc_mctf_split_render (GstBcFrameQueue *queue, const BcPicture *picture, GstBuffer *buffer)
{
  GstBcMctfSplit *self = GST_BC_MCTF_SPLIT (queue);
  BcBandHeader *header = &self->header;
  GByteArray *bytes = g_byte_array_new ();
  g_autoptr (GBytes) data = NULL;

  if (self->n_sent == 0)
    bc_group_split (&self->group, header, queue->workers);
  bc_group_get (&self->group, self->n_sent, picture);
  bc_band_write (&self->group.frame[self->n_sent].band, bytes);
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "band %d of %d, %u bytes of side data",
      GST_BC_PTS_ARGS (buffer), self->n_sent, header->length, bytes->len);
  data = g_byte_array_free_to_bytes (bytes);
  gst_buffer_add_bc_subband_meta (buffer, data);

  if (++self->n_sent == header->length) {
    header->first_frame = (header->first_frame + header->length) % 256;
    header->length = self->n_sent = 0;
  }
}

static void
gst_bc_mctf_split_reset (GstBcFrameQueue *queue, gboolean release)
{
  GstBcMctfSplit *self = GST_BC_MCTF_SPLIT (queue);

  self->header.first_frame = self->header.length = self->n_sent = 0;
  if (release)
    bc_group_clear (&self->group);
}

static GstCaps *
gst_bc_mctf_split_transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  return gst_bc_band_caps_for_pad (
      direction == GST_PAD_SINK ? transform->srcpad : transform->sinkpad, caps, filter);
}

static void
gst_bc_mctf_split_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstBcMctfSplit *self = GST_BC_MCTF_SPLIT (object);

  gst_bc_set_property (object, id, value, pspec);
  const guint gop_size = GST_BC_LOCKED_COPY (self, self->gop_size);

  gst_bc_frame_queue_set_delay (&self->parent, gop_size ? gop_size - 1 : 0);
}

static void
gst_bc_mctf_split_class_init (GstBcMctfSplitClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBcFrameQueueClass *queue_class = GST_BC_FRAME_QUEUE_CLASS (klass);

  object_class->set_property = gst_bc_mctf_split_set_property;
  gst_bc_class_hold (object_class, GstBcMctfSplit, gop_size,
      g_param_spec_uint ("gop-size", "GOP size", "Frames in a group; the latency is one frame less",
          2, BC_MCTF_MAX_GROUP, DEFAULT_GOP_SIZE, GST_BC_PARAM_READY));
  gst_bc_class_hold (object_class, GstBcMctfSplit, qp,
      g_param_spec_uint ("qp", "QP",
          "QP of the encoder that follows, on the 8-bit H.264 scale; it sets the update's "
          "weight and the bits spent on motion",
          0, BC_MCTF_MAX_QP, DEFAULT_QP, GST_BC_PARAM_PLAYING));

  GST_DEBUG_CATEGORY_INIT (mctfsplit_debug, "mctfsplit", 0, "Temporal subband analysis");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Temporal subband analysis",
      "Filter/Converter/Video", "Lifts groups of frames into low-pass and high-pass pictures",
      GST_BC_AUTHOR);
  gst_bc_frame_queue_class_add_pads (queue_class, GST_BC_PICTURE_CAPS, GST_BC_BAND_CAPS);

  GST_BASE_TRANSFORM_CLASS (klass)->transform_caps = gst_bc_mctf_split_transform_caps;
  queue_class->store = gst_bc_mctf_split_store;
  queue_class->decide = gst_bc_mctf_split_decide;
  queue_class->render = gst_bc_mctf_split_render;
  queue_class->reset = gst_bc_mctf_split_reset;
}

static void
gst_bc_mctf_split_init (GstBcMctfSplit *self)
{
}
