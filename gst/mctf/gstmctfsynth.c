/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-mctfsynth
 * @title: mctfsynth
 * @see_also: mctf, seiextract
 *
 * The receiver's side of mctf. Behind a nearly lossless codec it runs that filter backwards, with
 * the settings in each frame's #GstBcMctfMeta and on motion that it estimates, which gives back
 * texture. Behind a coarser one it smooths coding noise instead. Frames without the meta pass
 * unchanged.
 *
 * It holds back as many frames as mctf did, and posts a latency message when it learns how many.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! mctf ! x264enc ! seiinject ! \
 *     seiextract ! avdec_h264 ! mctfsynth ! fakesink
 * ]|
 */
#include "gstmctfsynth.h"

#include "core/mctf/fingerprint.h"
#include "core/mctf/window.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/gstbcmctfmeta.h"
#include "quantisers.h"

GST_DEBUG_CATEGORY_STATIC (mctfsynth_debug);
#define GST_CAT_DEFAULT mctfsynth_debug

struct _GstBcMctfSynth {
  GstBcFrameQueue parent;

  BcMctfWindow window;
  GstBcQuantisers quantisers;
  gboolean warned;

  gint qp; /* under the object lock */
};

G_DEFINE_TYPE (GstBcMctfSynth, gst_bc_mctf_synth, GST_TYPE_BC_FRAME_QUEUE)
GST_ELEMENT_REGISTER_DEFINE (mctfsynth, "mctfsynth", GST_RANK_NONE, GST_TYPE_BC_MCTF_SYNTH)

static const GstBcMctfMeta *
usable_meta (GstBcMctfSynth *self, GstBuffer *buffer)
{
  const GstBcMctfMeta *meta = gst_buffer_get_bc_mctf_meta (buffer);

  if (!meta || gst_bc_mctf_meta_is_valid (meta))
    return meta;
  gst_bc_warn_once (GST_ELEMENT (self), &self->warned,
      "The temporal filter's settings are out of range; the picture passes unchanged.");
  return NULL;
}

static GstFlowReturn
gst_bc_mctf_synth_prepare (GstBcFrameQueue *queue, GstBuffer *buffer)
{
  GstBcMctfSynth *self = GST_BC_MCTF_SYNTH (queue);
  const GstBcMctfMeta *meta = usable_meta (self, buffer);
  GstFlowReturn flow;

  if (!meta ||
      (meta->past_frames == self->window.past && meta->future_frames == self->window.future))
    return GST_FLOW_OK;
  flow = gst_bc_frame_queue_drain (queue);
  bc_mctf_window_resize (&self->window, meta->past_frames, meta->future_frames);
  gst_bc_frame_queue_set_delay (queue, meta->future_frames);
  return flow;
}

/* Within one pipeline, the meta may have been copied past a codec. */
static int
qp_in_meta (const GstBcMctfMeta *meta, const BcPicture *picture)
{
  if (meta->coded_qp == GST_BC_MCTF_UNKNOWN_QP ||
      (meta->coded_qp == GST_BC_MCTF_NOT_CODED && meta->fingerprint != 0 &&
          meta->fingerprint != bc_picture_fingerprint (picture)))
    return -1;
  return meta->coded_qp;
}

/* From the property, the decoder or the stream; -1 if none tells. */
static int
find_coded_qp (GstBcMctfSynth *self, const GstBcMctfMeta *meta, const BcPicture *picture,
    BcScan scan, GstBuffer *buffer)
{
  const int set = GST_BC_LOCKED_COPY (self, self->qp);
  const int told = set >= 0 ? set : qp_in_meta (meta, picture);

  if (!gst_bc_quantisers_read (&self->quantisers, GST_ELEMENT (self), buffer, picture, scan,
          MAX (told - meta->zone_depth, 0)))
    return -1;
  return set < 0 && self->quantisers.is_told ? self->quantisers.qp : told;
}

static void
gst_bc_mctf_synth_store (
    GstBcFrameQueue *queue, const BcPicture *picture, BcScan scan, GstBuffer *buffer)
{
  GstBcMctfSynth *self = GST_BC_MCTF_SYNTH (queue);
  const GstBcMctfMeta *meta = usable_meta (self, buffer);
  const int coded_qp = meta && !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP)
      ? find_coded_qp (self, meta, picture, scan, buffer)
      : -1;
  BcMctfSettings settings[2] = { 0 };

  for (int i = 0; coded_qp >= 0 && i < 2; i++) {
    settings[i] = (BcMctfSettings){ meta->qp, meta->strength, meta->threshold[i],
      meta->past_used[i], meta->future_used[i], BC_MCTF_SYNTHESIS, (BcMctfRole) meta->role };
    bc_mctf_suit_codec (&settings[i], coded_qp, self->quantisers.is_told ? 0 : meta->zone_depth,
        meta->past_frames, meta->future_frames);
    gst_bc_frame_queue_limit_effort (queue, &settings[i]);
  }
  bc_mctf_window_push (&self->window, queue->workers, picture,
      meta && meta->fields ? BC_FIELD_MODE_INTERLACED : BC_FIELD_MODE_PROGRESSIVE, settings,
      settings[0].purpose == BC_MCTF_POLISH ? self->quantisers.map : NULL);
}

static GstBcOldest
gst_bc_mctf_synth_decide (GstBcFrameQueue *queue, gboolean draining)
{
  const BcMctfWindow *window = &GST_BC_MCTF_SYNTH (queue)->window;

  return draining || bc_mctf_window_is_full (window) ? GST_BC_OLDEST_READY : GST_BC_OLDEST_WAITS;
}

static void
gst_bc_mctf_synth_render (GstBcFrameQueue *queue, const BcPicture *picture, GstBuffer *buffer)
{
  GstBcMctfMeta *meta = gst_buffer_get_bc_mctf_meta (buffer);
  BcMctfSettings used[2];

  bc_mctf_window_pull (&GST_BC_MCTF_SYNTH (queue)->window, queue->workers, picture, used, NULL);
  GST_LOG_OBJECT (queue, GST_BC_PTS_FORMAT "%s at QP %d, %d past and %d future neighbours",
      GST_BC_PTS_ARGS (buffer), used[0].purpose == BC_MCTF_POLISH ? "smoothed" : "undone",
      used[0].qp, used[0].past, used[0].future);
  /* The filter is undone, and must not be undone again behind a later encoder. */
  if (meta)
    gst_buffer_remove_meta (buffer, &meta->meta);
}

static void
gst_bc_mctf_synth_reset (GstBcFrameQueue *queue, gboolean release)
{
  GstBcMctfSynth *self = GST_BC_MCTF_SYNTH (queue);

  bc_mctf_window_forget (&self->window);
  gst_bc_quantisers_reset (&self->quantisers, release);
  if (release) {
    bc_mctf_window_release (&self->window);
    gst_bc_frame_queue_set_delay (queue, 0);
    self->warned = FALSE;
  }
}

static void
gst_bc_mctf_synth_class_init (GstBcMctfSynthClass *klass)
{
  GstBcFrameQueueClass *queue_class = GST_BC_FRAME_QUEUE_CLASS (klass);

  gst_bc_class_hold (klass, GstBcMctfSynth, qp,
      g_param_spec_int ("qp", "QP",
          "QP that the pictures were coded with, on the 8-bit H.264 scale (-1 = from the stream)",
          -1, BC_MCTF_MAX_QP, -1, GST_BC_PARAM_PLAYING));

  GST_DEBUG_CATEGORY_INIT (mctfsynth_debug, "mctfsynth", 0, "Temporal synthesis filter");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Temporal synthesis filter",
      "Filter/Effect/Video", "Gives back texture that mctf took, or takes out coding noise",
      GST_BC_AUTHOR);
  gst_bc_frame_queue_class_add_pads (queue_class, GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS),
      GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS));

  gst_bc_frame_queue_class_slide (queue_class);
  queue_class->prepare = gst_bc_mctf_synth_prepare;
  queue_class->store = gst_bc_mctf_synth_store;
  queue_class->decide = gst_bc_mctf_synth_decide;
  queue_class->render = gst_bc_mctf_synth_render;
  queue_class->reset = gst_bc_mctf_synth_reset;
}

static void
gst_bc_mctf_synth_init (GstBcMctfSynth *self)
{
}
