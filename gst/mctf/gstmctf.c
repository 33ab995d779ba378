/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-mctf
 * @title: mctf
 * @see_also: mctfsynth
 *
 * A motion-compensated temporal pre-filter for any encoder. It averages each picture with its
 * neighbours along the motion, by as much as suits the encoder's quantiser, so that the encoder
 * needs fewer bits for the same fidelity to the unfiltered source.
 *
 * Each frame leaves with a #GstBcMctfMeta, from which mctfsynth can undo the filter.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! mctf qp=27 ! \
 *     x264enc pass=qual quantizer=27 ! fakesink
 * ]|
 */
#include "gstmctf.h"

#include <math.h>

#include "core/mctf/fingerprint.h"
#include "core/mctf/window.h"
#include "encoders.h"
#include "gst/broadcast/glue/advice.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/holding.h"
#include "gst/broadcast/gstbcmctfmeta.h"
#include "quantisers.h"

GST_DEBUG_CATEGORY_STATIC (mctf_debug);
#define GST_CAT_DEFAULT mctf_debug

#define DEFAULT_QP (-1)
#define DEFAULT_STRENGTH 1.0
#define DEFAULT_REACH 2
#define DEFAULT_THRESHOLD BC_MCTF_CHOOSE_THRESHOLD
#define QP_UNTIL_REPORTED 27

#define MAX_INTERVAL 64

G_STATIC_ASSERT ((int) BC_MCTF_ANCHOR == (int) GST_BC_FRAME_ROLE_ANCHOR);
G_STATIC_ASSERT ((int) BC_MCTF_BETWEEN == (int) GST_BC_FRAME_ROLE_BETWEEN);

typedef enum { MODE_PREFILTER, MODE_RESTORE } Mode;

typedef struct {
  Mode mode;
  gint qp;
  gdouble strength;
  guint past_frames, future_frames;
  gboolean past_is_set, future_is_set;
  guint interval;
  gint threshold;
  gint field_mode;
} Properties;

/* What follows from the properties and the encoders' reports. */
typedef struct {
  Properties set;
  int encoder_qp;
  BcStructure structure;
  int past, future;
} Plan;

struct _GstBcMctf {
  GstBcFrameQueue parent;

  /* Streaming thread */
  Plan plan; /* for the frame that enters */
  BcMctfWindow window;
  GstBcQuantisers quantisers;

  /* Object lock */
  Properties properties;
  GstBcEncoders encoders;
  GstClockTime latest_time; /* the running time of the last frame to enter */
};

#define gst_bc_mctf_parent_class parent_class
G_DEFINE_TYPE (GstBcMctf, gst_bc_mctf, GST_TYPE_BC_FRAME_QUEUE)
GST_ELEMENT_REGISTER_DEFINE (mctf, "mctf", GST_RANK_NONE, GST_TYPE_BC_MCTF)

/* The property numbers its values in an order of its own, on which programs rely. */
enum { FIELD_MODE_PROGRESSIVE, FIELD_MODE_INTERLACED, FIELD_MODE_AUTO };
static const BcFieldMode field_modes[] = { BC_FIELD_MODE_PROGRESSIVE, BC_FIELD_MODE_INTERLACED,
  BC_FIELD_MODE_AUTO };
static const GEnumValue field_mode_values[] = {
  { FIELD_MODE_AUTO, "Interlaced frames by field, unless their fields show one picture", "auto" },
  { FIELD_MODE_PROGRESSIVE, "Always whole frames", "progressive" },
  { FIELD_MODE_INTERLACED, "Always by field", "interlaced" },
  { 0, NULL, NULL },
};

static const GEnumValue mode_values[] = {
  { MODE_PREFILTER, "Before an encoder, to save bits", "prefilter" },
  { MODE_RESTORE, "After a decoder, to take out coding noise", "restore" },
  { 0, NULL, NULL },
};

/* The nearest neighbours, and then as many later ones as leave half of a run unread. */
static void
hurry (Plan *plan)
{
  if (!plan->set.past_is_set)
    plan->past = 1;
  if (!plan->set.future_is_set)
    plan->future = bc_clip (plan->structure.interval / 2 - 1, 1, BC_MCTF_MAX_REACH);
}

static Plan
make_plan (GstBcMctf *self)
{
  gboolean hurried;
  Plan plan;

  GST_OBJECT_LOCK (self);
  hurried = gst_bc_encoders_are_hurried (&self->encoders);
  plan = (Plan){ self->properties, gst_bc_encoders_qp (&self->encoders, QP_UNTIL_REPORTED),
    gst_bc_encoders_structure (&self->encoders), (int) self->properties.past_frames,
    (int) self->properties.future_frames };
  GST_OBJECT_UNLOCK (self);
  if (plan.set.mode == MODE_RESTORE)
    plan.structure = (BcStructure){ 0 };
  else if (plan.set.interval > 0)
    plan.structure = (BcStructure){ .interval = (int) plan.set.interval };
  /* With few frames to filter there is time for more neighbours, and B frames delay far more.
   * Decoded frames share their errors with the nearest, so the further ones tell the most. */
  if (plan.structure.interval > 1 || plan.set.mode == MODE_RESTORE) {
    plan.past = MIN (2 * plan.past, BC_MCTF_MAX_REACH);
    plan.future = MIN (2 * plan.future, BC_MCTF_MAX_REACH);
  }
  if (hurried && plan.set.mode == MODE_PREFILTER)
    hurry (&plan);
  if (plan.structure.interval > 1)
    plan.past = MIN (plan.past, plan.structure.interval / 2);
  return plan;
}

static void
update_delay (GstBcMctf *self)
{
  gst_bc_frame_queue_set_delay (&self->parent, make_plan (self).future);
}

static void
gst_bc_mctf_restart (GstBcFrameQueue *queue)
{
  bc_cadence_restart (&GST_BC_MCTF (queue)->window.cadence);
}

static GstFlowReturn
gst_bc_mctf_prepare (GstBcFrameQueue *queue, GstBuffer *buffer)
{
  GstBcMctf *self = GST_BC_MCTF (queue);
  const GstClockTime time = gst_bc_running_time (&GST_BASE_TRANSFORM (queue)->segment, buffer);
  GstFlowReturn flow = GST_FLOW_OK;
  Plan plan;

  GST_OBJECT_LOCK (self);
  gst_bc_encoders_count_frame (&self->encoders);
  self->latest_time = time;
  if (gst_bc_encoders_take_key (&self->encoders, GST_CLOCK_TIME_IS_VALID (time) ? time : 0))
    bc_cadence_force_key (&self->window.cadence);
  GST_OBJECT_UNLOCK (self);
  plan = make_plan (self);
  if (plan.past != self->window.past || plan.future != self->window.future ||
      plan.set.mode != self->plan.set.mode) {
    flow = gst_bc_frame_queue_drain (queue);
    bc_mctf_window_resize (&self->window, plan.past, plan.future);
    update_delay (self);
  }
  self->plan = plan;
  self->window.cadence.structure = plan.structure;
  return flow;
}

/* Returns the quantisers of the frame's blocks, if they are known. */
static const BcQpMap *
set_up_restoring (GstBcMctf *self, BcMctfSettings *settings, const BcPicture *picture, BcScan scan,
    GstBuffer *buffer)
{
  settings->purpose = BC_MCTF_RESTORE;
  if (self->plan.set.qp >= 0)
    return NULL;
  gst_bc_quantisers_read (
      &self->quantisers, GST_ELEMENT (self), buffer, picture, scan, GST_BC_ESTIMATE_QP);
  settings->qp = self->quantisers.qp;
  settings->role = self->quantisers.role;
  if (self->quantisers.loop_filtered) {
    settings->purpose = BC_MCTF_POLISH;
    settings->past = (int) self->plan.set.past_frames;
    settings->future = (int) self->plan.set.future_frames;
  }
  if (settings->qp == 0)
    settings->strength = 0;
  return self->quantisers.map;
}

static void
gst_bc_mctf_store (GstBcFrameQueue *queue, const BcPicture *picture, BcScan scan, GstBuffer *buffer)
{
  GstBcMctf *self = GST_BC_MCTF (queue);
  const Plan *plan = &self->plan;
  BcFieldMode mode = field_modes[plan->set.field_mode];
  BcMctfSettings settings = {
    .qp = plan->set.qp >= 0 ? plan->set.qp : plan->encoder_qp,
    .strength = (int) ceil (plan->set.strength * BC_MCTF_UNIT_STRENGTH),
    .threshold = plan->set.threshold,
    .past = plan->past,
    .future = plan->future,
  };
  const BcQpMap *qp_map = plan->set.mode == MODE_RESTORE
      ? set_up_restoring (self, &settings, picture, scan, buffer)
      : NULL;

  gst_bc_frame_queue_limit_effort (queue, &settings);
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    settings.strength = 0;
  if (mode == BC_FIELD_MODE_AUTO && scan == BC_SCAN_PROGRESSIVE)
    mode = BC_FIELD_MODE_PROGRESSIVE;
  self->window.caller_keeps = queue->keeps_input;
  bc_mctf_window_push (&self->window, queue->workers, picture, mode,
      (BcMctfSettings[]){ settings, settings }, qp_map);
}

static GstBcOldest
gst_bc_mctf_decide (GstBcFrameQueue *queue, gboolean draining)
{
  BcMctfWindow *window = &GST_BC_MCTF (queue)->window;

  if (!draining && !bc_mctf_window_is_full (window))
    return GST_BC_OLDEST_WAITS;
  return bc_mctf_window_passes_kept (window) ? GST_BC_OLDEST_UNCHANGED : GST_BC_OLDEST_READY;
}

static void
gst_bc_mctf_render (GstBcFrameQueue *queue, const BcPicture *picture, GstBuffer *buffer)
{
  BcMctfWindow *window = &GST_BC_MCTF (queue)->window;
  const int64_t number = bc_mctf_window_oldest (window)->number;
  const gboolean is_prefilter = GST_BC_MCTF (queue)->plan.set.mode == MODE_PREFILTER;
  BcMctfAdvice advice = { 0 };
  BcMctfSettings used[2];
  const gboolean fields = bc_mctf_window_pull (window, queue->workers, picture, used,
                              is_prefilter ? &advice : NULL) == 2;
  GstBcMctfMeta *meta;

  GST_LOG_OBJECT (queue, GST_BC_PTS_FORMAT "%s%s, QP %d, %d past and %d future neighbours",
      GST_BC_PTS_ARGS (buffer), fields ? "fields" : "a frame",
      used[0].role == BC_MCTF_ANCHOR ? ", an anchor" : "", used[0].qp, used[0].past,
      used[0].future);
  if (!is_prefilter)
    return;
  gst_bc_advice_attach (buffer, &advice.blocks);
  meta = gst_buffer_add_bc_mctf_meta (buffer);
  meta->fields = fields;
  meta->role = (guint8) used[0].role;
  meta->qp_offset = (gint8) advice.qp_offset;
  meta->number = (guint64) number;
  meta->fingerprint = bc_picture_fingerprint (picture);
  meta->qp = (guint8) used[0].qp;
  meta->strength = (guint8) used[0].strength;
  meta->past_frames = (guint8) window->past;
  meta->future_frames = (guint8) window->future;
  for (int i = 0; i < 2; i++) {
    meta->threshold[i] = (guint8) used[i].threshold;
    meta->past_used[i] = (guint8) used[i].past;
    meta->future_used[i] = (guint8) used[i].future;
  }
}

static void
gst_bc_mctf_reset (GstBcFrameQueue *queue, gboolean release)
{
  GstBcMctf *self = GST_BC_MCTF (queue);

  bc_mctf_window_forget (&self->window);
  gst_bc_quantisers_reset (&self->quantisers, release);
  if (release) {
    bc_mctf_window_release (&self->window);
    GST_OBJECT_LOCK (self);
    self->encoders = (GstBcEncoders){ 0 };
    self->latest_time = 0;
    GST_OBJECT_UNLOCK (self);
  }
}

static gboolean
gst_bc_mctf_src_event (GstBaseTransform *transform, GstEvent *event)
{
  GstBcMctf *self = GST_BC_MCTF (transform);
  GstBcEncoderReport report;
  GstClockTime key_time;

  if (gst_bc_event_parse_key_frame_notice (event, &key_time)) {
    GST_OBJECT_LOCK (self);
    if (key_time > self->latest_time)
      gst_bc_encoders_expect_key (&self->encoders, key_time);
    GST_OBJECT_UNLOCK (self);
    gst_event_unref (event);
    return TRUE;
  }
  if (!gst_bc_event_parse_encoder_report (event, &report))
    return GST_BASE_TRANSFORM_CLASS (parent_class)->src_event (transform, event);

  GST_DEBUG_OBJECT (self, "encoder %u reports QP %.1f and an anchor every %u frames",
      report.encoder, report.qp, report.anchor_interval);
  /* It goes no further: a filter upstream of this one feeds something else than that encoder. */
  GST_OBJECT_LOCK (self);
  gst_bc_encoders_hear (&self->encoders, &report);
  GST_OBJECT_UNLOCK (self);
  update_delay (self);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
gst_bc_mctf_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstBcMctf *self = GST_BC_MCTF (transform);
  GstClockTime time;

  GST_OBJECT_LOCK (self);
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    self->encoders.n_key_times = 0;
    self->latest_time = 0;
  } else if (gst_video_event_parse_downstream_force_key_unit (
                 event, NULL, NULL, &time, NULL, NULL)) {
    gst_bc_encoders_expect_key (&self->encoders, GST_CLOCK_TIME_IS_VALID (time) ? time : 0);
  }
  GST_OBJECT_UNLOCK (self);
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (transform, event);
}

static void
gst_bc_mctf_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstBcMctf *self = GST_BC_MCTF (object);

  gst_bc_set_property (object, id, value, pspec);
  /* gst_bc_class_hold() passes the default itself, and a user at most its equal. */
  if (value != g_param_spec_get_default_value (pspec)) {
    GST_OBJECT_LOCK (self);
    self->properties.past_is_set |= g_str_equal (pspec->name, "past-frames");
    self->properties.future_is_set |= g_str_equal (pspec->name, "future-frames");
    GST_OBJECT_UNLOCK (self);
  }
  update_delay (self);
}

static void
gst_bc_mctf_class_init (GstBcMctfClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBcFrameQueueClass *queue_class = GST_BC_FRAME_QUEUE_CLASS (klass);

  object_class->set_property = gst_bc_mctf_set_property;
  gst_bc_class_hold (object_class, GstBcMctf, properties.mode,
      g_param_spec_enum ("mode", "Mode", "What the pictures are filtered for",
          gst_bc_register_enum ("GstBcMctfMode", mode_values), MODE_PREFILTER,
          GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (object_class, GstBcMctf, properties.interval,
      g_param_spec_uint ("interval", "Interval",
          "Filter only every so-manyth frame, for an encoder whose I and P frames fall there "
          "(0 = as the encoder reports, and every frame if it does not)",
          0, MAX_INTERVAL, 0, GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (object_class, GstBcMctf, properties.qp,
      g_param_spec_int ("qp", "QP",
          "QP or CRF of the encoder that follows, on the 8-bit H.264 scale "
          "(-1 = the finest that encoders report, and 27 until one does). To restore, the QP "
          "that the pictures were coded with (-1 = from their meta, or estimated)",
          -1, BC_MCTF_MAX_QP, DEFAULT_QP, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcMctf, properties.strength,
      g_param_spec_double ("strength", "Strength",
          "Factor on the neighbours' weights (0 = pictures pass unchanged)", 0,
          (gdouble) BC_MCTF_MAX_STRENGTH / BC_MCTF_UNIT_STRENGTH, DEFAULT_STRENGTH,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcMctf, properties.past_frames,
      g_param_spec_uint ("past-frames", "Past frames",
          "Earlier frames to average with (unless set, fewer before a superfast encoder)", 0,
          BC_MCTF_MAX_REACH, DEFAULT_REACH, GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (object_class, GstBcMctf, properties.future_frames,
      g_param_spec_uint ("future-frames", "Future frames",
          "Later frames to average with, which is also the latency in frames (twice this, up to 4, "
          "for an encoder's anchors and to restore; unless set, fewer before a superfast encoder)",
          0, BC_MCTF_MAX_REACH, DEFAULT_REACH, GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (object_class, GstBcMctf, properties.threshold,
      g_param_spec_int ("threshold", "Threshold",
          "A 4x4 block is filtered only if the neighbour's motion reaches more than this many "
          "of its pixels (-1 = choose for each picture)",
          -1, BC_MCTF_MAX_THRESHOLD, DEFAULT_THRESHOLD, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcMctf, properties.field_mode,
      g_param_spec_enum ("field-mode", "Field mode",
          "Whether frames are filtered whole or by field",
          gst_bc_register_enum ("GstBcMctfFieldMode", field_mode_values), FIELD_MODE_AUTO,
          GST_BC_PARAM_PLAYING));

  gst_bc_advice_register ();
  GST_DEBUG_CATEGORY_INIT (mctf_debug, "mctf", 0, "Temporal filter");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Motion-compensated temporal filter", "Filter/Effect/Video",
      "Averages pictures along their motion so that an encoder needs fewer bits", GST_BC_AUTHOR);
  gst_bc_frame_queue_class_add_pads (queue_class, GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS),
      GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS));

  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = gst_bc_mctf_sink_event;
  GST_BASE_TRANSFORM_CLASS (klass)->src_event = gst_bc_mctf_src_event;
  gst_bc_frame_queue_class_slide (queue_class);
  queue_class->passes_frames = TRUE;
  queue_class->restart = gst_bc_mctf_restart;
  queue_class->prepare = gst_bc_mctf_prepare;
  queue_class->store = gst_bc_mctf_store;
  queue_class->decide = gst_bc_mctf_decide;
  queue_class->render = gst_bc_mctf_render;
  queue_class->reset = gst_bc_mctf_reset;
}

static void
gst_bc_mctf_init (GstBcMctf *self)
{
}
