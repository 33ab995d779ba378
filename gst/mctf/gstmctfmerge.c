/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-mctfmerge
 * @title: mctfmerge
 * @see_also: mctfsplit, seiextract
 *
 * Turns the subband pictures of mctfsplit back into frames, by their #GstBcSubbandMeta. If no
 * lossy codec stood between the two, the frames are those of the source, bit for bit.
 * #GstBcMctfMerge:drop-levels gives a half, a quarter, ... of the frame rate from the low bands.
 *
 * It holds back a group less one frame, and posts a latency message when it learns the size.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=32 ! mctfsplit ! x264enc key-int-max=1 ! seiinject ! \
 *     seiextract ! avdec_h264 ! mctfmerge ! fakesink
 * ]|
 */
#include "gstmctfmerge.h"

#include "band_caps.h"
#include "core/mctf/group.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/gstbcsubbandmeta.h"

GST_DEBUG_CATEGORY_STATIC (mctfmerge_debug);
#define GST_CAT_DEFAULT mctfmerge_debug

#define BAND_DEPTH 10
#define USUAL_DEPTH 8

struct _GstBcMctfMerge {
  GstBcFrameQueue parent;

  /* Streaming thread */
  BcGroup group;
  BcBand incoming;
  BcBandHeader newest;
  int positions[BC_MCTF_MAX_GROUP]; /* of the group's frames that have arrived */
  int n_arrived, n_gone;
  gboolean merged;
  int depth; /* of the source; 0 until the first frame */
  gboolean warned_of_data, warned_of_loss;

  /* Fixed while streaming */
  guint drop_levels;
};

#define gst_bc_mctf_merge_parent_class parent_class
G_DEFINE_TYPE (GstBcMctfMerge, gst_bc_mctf_merge, GST_TYPE_BC_FRAME_QUEUE)
GST_ELEMENT_REGISTER_DEFINE (mctfmerge, "mctfmerge", GST_RANK_NONE, GST_TYPE_BC_MCTF_MERGE)

static const char *
read_band (GstBcMctfMerge *self, GstBuffer *buffer)
{
  const GstBcSubbandMeta *meta = gst_buffer_get_bc_subband_meta (buffer);
  const GstVideoInfo *info = &GST_VIDEO_FILTER (self)->in_info;
  const BcBandHeader *header = &self->incoming.header;
  const char *fault;

  if (!meta)
    return "there is none (is seiextract in front of the decoder?)";
  fault = bc_band_read (
      &self->incoming, g_bytes_get_data (meta->data, NULL), g_bytes_get_size (meta->data));
  if (!fault &&
      (header->width != info->width || header->height != info->height ||
          (header->subsampling == BC_CHROMA_420) !=
              (GST_VIDEO_INFO_FORMAT (info) == GST_VIDEO_FORMAT_I420_10LE)))
    return "it is for another size or subsampling";
  return fault;
}

static gboolean
continues_group (const BcBandHeader *last, const BcBandHeader *next)
{
  return next->position > last->position && next->first_frame == last->first_frame &&
      next->length == last->length;
}

/* The source's depth is not in the caps, so they may have to be settled anew. */
static GstFlowReturn
follow_depth (GstBcMctfMerge *self, int depth)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  const int assumed = self->depth ? self->depth : USUAL_DEPTH;

  self->depth = depth;
  if (depth == assumed)
    return GST_FLOW_OK;
  gst_base_transform_reconfigure_src (transform);
  if (gst_base_transform_reconfigure (transform))
    return GST_FLOW_OK;
  return GST_PAD_IS_FLUSHING (transform->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

static GstFlowReturn
gst_bc_mctf_merge_prepare (GstBcFrameQueue *queue, GstBuffer *buffer)
{
  GstBcMctfMerge *self = GST_BC_MCTF_MERGE (queue);
  BcBandHeader *header = &self->incoming.header;
  const char *fault = read_band (self, buffer);
  GstFlowReturn flow;

  if (fault) {
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_data,
        "A picture passes unchanged for want of subband data: %s.", fault);
    /* As a group of its own, at the next frame number. */
    *header = (BcBandHeader){
      .depth = self->depth ? self->depth : BAND_DEPTH,
      .length = 1,
      .first_frame =
          self->newest.length ? (self->newest.first_frame + self->newest.position + 1) % 256 : 0,
    };
  } else {
    gst_bc_frame_queue_set_delay (queue, header->group_size - 1);
  }
  if (self->n_gone < self->n_arrived && continues_group (&self->newest, header))
    return GST_FLOW_OK;
  flow = gst_bc_frame_queue_drain (queue);
  return flow == GST_FLOW_OK ? follow_depth (self, header->depth) : flow;
}

static void
gst_bc_mctf_merge_store (
    GstBcFrameQueue *queue, const BcPicture *picture, BcScan scan, GstBuffer *buffer)
{
  GstBcMctfMerge *self = GST_BC_MCTF_MERGE (queue);
  const BcBand band = self->incoming;
  BcGroupFrame *frame = &self->group.frame[band.header.position];

  bc_group_put (&self->group, band.header.position, picture);
  self->incoming = frame->band;
  frame->band = band;
  self->newest = band.header;
  self->positions[self->n_arrived++] = band.header.position;
}

static GstBcOldest
gst_bc_mctf_merge_decide (GstBcFrameQueue *queue, gboolean draining)
{
  GstBcMctfMerge *self = GST_BC_MCTF_MERGE (queue);
  const int number = self->newest.first_frame + self->positions[self->n_gone];

  if (!draining && self->newest.position < self->newest.length - 1)
    return GST_BC_OLDEST_WAITS;
  if (self->positions[0] != 0) {
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_loss,
        "High bands without their low band are dropped until the next group.");
  } else if (number % (1 << self->drop_levels) == 0) {
    return GST_BC_OLDEST_READY;
  }
  self->n_gone++;
  return GST_BC_OLDEST_DROPPED;
}

static void
gst_bc_mctf_merge_render (GstBcFrameQueue *queue, const BcPicture *picture, GstBuffer *buffer)
{
  GstBcMctfMerge *self = GST_BC_MCTF_MERGE (queue);
  GstBcSubbandMeta *meta = gst_buffer_get_bc_subband_meta (buffer);
  const int position = self->positions[self->n_gone++], step = 1 << self->drop_levels;

  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "frame %d of %d", GST_BC_PTS_ARGS (buffer), position,
      self->newest.length);
  if (!self->merged)
    bc_group_merge (&self->group, (int) self->drop_levels, queue->workers);
  self->merged = TRUE;
  /* Where the group size is no multiple of the step, the low band that spans this frame. */
  bc_group_get (&self->group, position - position % step, picture);
  if (meta)
    gst_buffer_remove_meta (buffer, &meta->meta);
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    GST_BUFFER_DURATION (buffer) *= step;
}

static void
gst_bc_mctf_merge_reset (GstBcFrameQueue *queue, gboolean release)
{
  GstBcMctfMerge *self = GST_BC_MCTF_MERGE (queue);

  bc_group_empty (&self->group);
  self->n_arrived = self->n_gone = 0;
  self->merged = FALSE;
  if (release) {
    bc_group_clear (&self->group);
    bc_band_clear (&self->incoming);
    self->newest = (BcBandHeader){ 0 };
    self->depth = 0;
    self->warned_of_data = self->warned_of_loss = FALSE;
    gst_bc_frame_queue_set_delay (queue, 0);
  }
}

/* A rate that is not yet fixed, or that would overflow, is left open. */
static void
scale_frame_rate (GstStructure *structure, int numerator, int denominator)
{
  gint n, d;

  if (gst_structure_get_fraction (structure, "framerate", &n, &d) &&
      gst_util_fraction_multiply (n, d, numerator, denominator, &n, &d))
    gst_structure_set (structure, "framerate", GST_TYPE_FRACTION, n, d, NULL);
  else
    gst_structure_remove_field (structure, "framerate");
}

static GstCaps *
gst_bc_mctf_merge_transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  const int step = 1 << GST_BC_MCTF_MERGE (transform)->drop_levels;
  const gboolean to_src = direction == GST_PAD_SINK;
  g_autoptr (GstCaps) scaled = gst_caps_copy (caps);

  for (guint i = 0; step > 1 && i < gst_caps_get_size (scaled); i++)
    scale_frame_rate (gst_caps_get_structure (scaled, i), to_src ? 1 : step, to_src ? step : 1);
  return gst_bc_band_caps_for_pad (to_src ? transform->srcpad : transform->sinkpad, scaled, filter);
}

/* The source's depth if downstream takes it, and otherwise the other. */
static GstCaps *
gst_bc_mctf_merge_fixate_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *other_caps)
{
  g_autoptr (GstCaps) formats =
      gst_caps_from_string (GST_BC_MCTF_MERGE (transform)->depth == BAND_DEPTH
              ? "video/x-raw, format = (string) { I420_10LE, I422_10LE, P010_10LE }"
              : "video/x-raw, format = (string) { I420, Y42B, YV12, NV12, NV16 }");

  if (direction == GST_PAD_SINK && gst_caps_can_intersect (other_caps, formats))
    gst_caps_take (
        &other_caps, gst_caps_intersect_full (other_caps, formats, GST_CAPS_INTERSECT_FIRST));
  return GST_BASE_TRANSFORM_CLASS (parent_class)
      ->fixate_caps (transform, direction, caps, other_caps);
}

static void
gst_bc_mctf_merge_class_init (GstBcMctfMergeClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);
  GstBcFrameQueueClass *queue_class = GST_BC_FRAME_QUEUE_CLASS (klass);

  gst_bc_class_hold (object_class, GstBcMctfMerge, drop_levels,
      g_param_spec_uint ("drop-levels", "Drop levels",
          "Number of the finest levels to leave out; each halves the frame rate", 0,
          BC_MCTF_MAX_LEVELS, 0, GST_BC_PARAM_READY));

  GST_DEBUG_CATEGORY_INIT (mctfmerge_debug, "mctfmerge", 0, "Temporal subband synthesis");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Temporal subband synthesis",
      "Filter/Converter/Video", "Turns the pictures of mctfsplit back into frames", GST_BC_AUTHOR);
  gst_bc_frame_queue_class_add_pads (queue_class, GST_BC_BAND_CAPS, GST_BC_PICTURE_CAPS);

  transform_class->transform_caps = gst_bc_mctf_merge_transform_caps;
  transform_class->fixate_caps = gst_bc_mctf_merge_fixate_caps;
  queue_class->prepare = gst_bc_mctf_merge_prepare;
  queue_class->store = gst_bc_mctf_merge_store;
  queue_class->decide = gst_bc_mctf_merge_decide;
  queue_class->render = gst_bc_mctf_merge_render;
  queue_class->reset = gst_bc_mctf_merge_reset;
}

static void
gst_bc_mctf_merge_init (GstBcMctfMerge *self)
{
  /* A late band is still needed for the rest of its group. */
  gst_base_transform_set_qos_enabled (GST_BASE_TRANSFORM (self), FALSE);
}
