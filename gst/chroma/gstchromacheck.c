/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-chromacheck
 * @title: chromacheck
 *
 * Says whether 4:2:2 video was made from 4:2:0 by the conforming up filter, that of
 * chromaresample. Such video survives a trip down and up almost unchanged, and no other does. So
 * a camera's own 4:2:2 is nonconforming too. The picture passes untouched. 4:2:0 passes as well,
 * as `undetermined`, but is taken only from an upstream that offers no 4:2:2.
 *
 * Every frame gets a #GstBcChromaMeta. At the first frame and at each change, the element posts
 * an element message named `chromacheck` with these fields:
 *
 * * `verdict` (string): `conforming`, `nonconforming` or `undetermined`
 * * `match` and `flatness` (double): the values of the two metrics for this frame
 * * `site` (string): the value of #GstBcChromaCheck:site
 * * `running-time` (#guint64): that of the frame
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m videotestsrc pattern=colors num-buffers=25 ! video/x-raw,format=I420 ! \
 *     chromaresample ! video/x-raw,format=v210 ! chromacheck site=studio-b ! fakesink
 * ]|
 */
#include "gstchromacheck.h"

#include <string.h>

#include "chroma_frame.h"
#include "core/chroma/verdict.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/field_mode.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/holding.h"
#include "gst/broadcast/gstbcchromameta.h"

GST_DEBUG_CATEGORY_STATIC (chroma_check_debug);
#define GST_CAT_DEFAULT chroma_check_debug

G_STATIC_ASSERT ((int) BC_VERDICT_CONFORMING == GST_BC_CHROMA_VERDICT_CONFORMING &&
    (int) BC_VERDICT_NONCONFORMING == GST_BC_CHROMA_VERDICT_NONCONFORMING);

#define DEFAULT_MATCH_METRIC BC_MATCH_PSNR
#define DEFAULT_FLATNESS_METRIC BC_FLATNESS_HIGHPASS
#define DEFAULT_HOLD_FRAMES 5
#define DEFAULT_FLAT_HOLD_FRAMES 50

#define CAPS GST_BC_VIDEO_CAPS ("{ " GST_BC_CHROMA_422_FORMATS ", " GST_BC_CHROMA_420_FORMATS " }")

static GstStaticCaps judged_caps =
    GST_STATIC_CAPS ("video/x-raw, format = { " GST_BC_CHROMA_422_FORMATS " }");

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));

typedef struct {
  BcVerdictRules rules;
  BcFieldMode field_mode;
  guint n_threads;
} Settings;

/* Not a GstVideoFilter, which would map the frame for writing and so copy a read-only one. */
struct _GstBcChromaCheck {
  GstBaseTransform parent;

  /* Under the object lock. */
  Settings settings;
  gchar *site;
  GstBcChromaVerdict verdict;

  GstVideoInfo info;
  gboolean may_be_top_sited;
  BcWorkers *workers;
  BcChromaChecker *checker;
  BcVerdictState history;
  gboolean announced;
  gchar *good_site, *refused_site; /* the one in force, and the last that was warned of */
};

G_DEFINE_TYPE (GstBcChromaCheck, gst_bc_chroma_check, GST_TYPE_BASE_TRANSFORM);
GST_ELEMENT_REGISTER_DEFINE (chromacheck, "chromacheck", GST_RANK_NONE, GST_TYPE_BC_CHROMA_CHECK);

static void
set_verdict (GstBcChromaCheck *self, GstBcChromaVerdict verdict)
{
  if (verdict == self->verdict)
    return;
  GST_OBJECT_LOCK (self);
  self->verdict = verdict;
  GST_OBJECT_UNLOCK (self);
  GST_DEBUG_OBJECT (self, "the verdict is now %s", gst_bc_chroma_verdict_get_name (verdict));
  g_object_notify (G_OBJECT (self), "verdict");
}

static void
announce (GstBcChromaCheck *self, GstBuffer *buffer, const GstBcChromaMeta *meta)
{
  const GstClockTime running_time =
      gst_bc_running_time (&GST_BASE_TRANSFORM (self)->segment, buffer);

  if (self->announced && meta->verdict == self->verdict)
    return;
  self->announced = TRUE;
  set_verdict (self, meta->verdict);
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self),
          gst_structure_new ("chromacheck", "verdict", G_TYPE_STRING,
              gst_bc_chroma_verdict_get_name (meta->verdict), "match", G_TYPE_DOUBLE, meta->match,
              "flatness", G_TYPE_DOUBLE, meta->flatness, "site", G_TYPE_STRING, meta->site,
              "running-time", G_TYPE_UINT64, running_time, NULL)));
}

static gboolean
read_frame (
    GstBcChromaCheck *self, GstBuffer *buffer, const Settings *settings, BcChromaReading *reading)
{
  GstVideoFrame frame;
  const BcScan scan = gst_bc_field_mode_scan (buffer, &self->info, settings->field_mode);
  BcSurface surface;

  if (!gst_video_frame_map (
          &frame, &self->info, buffer, GST_MAP_READ | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    GST_ELEMENT_ERROR (
        self, STREAM, FORMAT, ("A frame does not fit its caps."), ("%" GST_PTR_FORMAT, buffer));
    return FALSE;
  }
  gst_bc_frame_cut (&frame, &self->info);
  if (bc_workers_ensure (&self->workers, (int) settings->n_threads)) {
    bc_chroma_checker_free (self->checker);
    self->checker = bc_chroma_checker_new (self->workers);
  }
  surface = gst_bc_chroma_surface (&frame, BC_SITING_BETWEEN);
  *reading = bc_chroma_checker_run (self->checker, &surface, scan, settings->rules.metrics);
  if (self->may_be_top_sited) {
    BcChromaReading other;

    surface.siting = BC_SITING_TOP;
    other = bc_chroma_checker_run (self->checker, &surface, scan, settings->rules.metrics);
    *reading = other.match > reading->match ? other : *reading;
  }
  gst_video_frame_unmap (&frame);
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "match %g, flatness %g, at %d bits",
      GST_BC_PTS_ARGS (buffer), reading->match, reading->flatness, reading->depth);
  return TRUE;
}

/* Puts the site in force if it fits. If not, returns whether there is an earlier one to keep. */
static gboolean
take_site (GstBcChromaCheck *self)
{
  g_autofree gchar *site = NULL;

  GST_OBJECT_LOCK (self);
  site = g_strdup (self->site ? self->site : "");
  GST_OBJECT_UNLOCK (self);

  if (strlen (site) <= GST_BC_CHROMA_SITE_MAX && g_utf8_validate (site, -1, NULL)) {
    g_clear_pointer (&self->refused_site, g_free);
    g_free (self->good_site);
    self->good_site = g_steal_pointer (&site);
  } else if (!self->good_site) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("The site must be UTF-8 text of at most %d bytes.", GST_BC_CHROMA_SITE_MAX), (NULL));
  } else if (g_strcmp0 (site, self->refused_site) != 0) {
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("The site must be UTF-8 text of at most %d bytes; keeping \"%s\".", GST_BC_CHROMA_SITE_MAX,
            self->good_site),
        (NULL));
    g_free (self->refused_site);
    self->refused_site = g_steal_pointer (&site);
  }
  return self->good_site != NULL;
}

static GstFlowReturn
transform_ip (GstBaseTransform *base, GstBuffer *buffer)
{
  GstBcChromaCheck *self = GST_BC_CHROMA_CHECK (base);
  const Settings settings = GST_BC_LOCKED_COPY (self, self->settings);
  /* Neither 4:2:0 nor a frame that stands in for a lost signal says anything of the hop before. */
  const gboolean is_evidence =
      !self->info.finfo->h_sub[1] && !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP);
  BcChromaReading reading = { .flatness = BC_METRIC_MAX };
  BcVerdict verdict;

  if (!take_site (self) || (is_evidence && !read_frame (self, buffer, &settings, &reading)))
    return GST_FLOW_ERROR;
  verdict = bc_verdict_update (&self->history, &settings.rules, &reading);
  announce (self, buffer,
      gst_buffer_add_bc_chroma_meta (
          buffer, (GstBcChromaVerdict) verdict, reading.match, reading.flatness, self->good_site));
  return GST_FLOW_OK;
}

static gboolean
set_caps (GstBaseTransform *base, GstCaps *incaps, GstCaps *outcaps)
{
  GstBcChromaCheck *self = GST_BC_CHROMA_CHECK (base);

  self->history = (BcVerdictState){ 0 };
  self->may_be_top_sited =
      gst_bc_chroma_siting (incaps) == BC_SITING_TOP || gst_bc_chroma_is_bt2020 (incaps);
  gst_bc_log_configuration (self, incaps);
  return gst_video_info_from_caps (&self->info, incaps);
}

/* A converter before this element would rather leave 4:2:0 as it is, and then nothing is judged. So
 * whoever asks with an offer that includes 4:2:2 is told only of that. */
static gboolean
query (GstBaseTransform *base, GstPadDirection direction, GstQuery *query)
{
  g_autoptr (GstCaps) judged = NULL;
  g_autoptr (GstCaps) narrowed = NULL;
  GstCaps *offer, *answer;

  if (!GST_BASE_TRANSFORM_CLASS (gst_bc_chroma_check_parent_class)->query (base, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || direction != GST_PAD_SINK)
    return TRUE;
  gst_query_parse_caps (query, &offer);
  gst_query_parse_caps_result (query, &answer);
  judged = gst_static_caps_get (&judged_caps);
  narrowed = gst_caps_intersect_full (answer, judged, GST_CAPS_INTERSECT_FIRST);
  if (offer && !gst_caps_is_empty (narrowed))
    gst_query_set_caps_result (query, narrowed);
  return TRUE;
}

static gboolean
sink_event (GstBaseTransform *base, GstEvent *event)
{
  GstBcChromaCheck *self = GST_BC_CHROMA_CHECK (base);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    self->history = (BcVerdictState){ 0 };
    self->announced = FALSE;
  }
  return GST_BASE_TRANSFORM_CLASS (gst_bc_chroma_check_parent_class)->sink_event (base, event);
}

/* The verdict stays readable after the end of a stream, until the next one starts. */
static gboolean
start (GstBaseTransform *base)
{
  GstBcChromaCheck *self = GST_BC_CHROMA_CHECK (base);

  self->history = (BcVerdictState){ 0 };
  self->announced = FALSE;
  set_verdict (self, GST_BC_CHROMA_VERDICT_UNDETERMINED);
  return TRUE;
}

static gboolean
stop (GstBaseTransform *base)
{
  GstBcChromaCheck *self = GST_BC_CHROMA_CHECK (base);

  g_clear_pointer (&self->checker, bc_chroma_checker_free);
  g_clear_pointer (&self->workers, bc_workers_free);
  g_clear_pointer (&self->good_site, g_free);
  g_clear_pointer (&self->refused_site, g_free);
  return TRUE;
}

static void
finalize (GObject *object)
{
  g_free (GST_BC_CHROMA_CHECK (object)->site);
  G_OBJECT_CLASS (gst_bc_chroma_check_parent_class)->finalize (object);
}

static GParamSpec *
metric_spec (const gchar *name, const gchar *nick, const gchar *blurb, const gchar *type_name,
    const GEnumValue *values, int default_value)
{
  const GType type = gst_bc_register_enum (type_name, values);

  return g_param_spec_enum (name, nick, blurb, type, default_value, GST_BC_PARAM_PLAYING);
}

static void
install_properties (GObjectClass *klass)
{
  static const GEnumValue match_metrics[] = {
    { BC_MATCH_PSNR, "Peak signal-to-noise ratio in dB", "psnr" },
    { BC_MATCH_MSE, "1 / mean squared error", "mse" },
    { BC_MATCH_SAD, "1 / mean absolute error", "sad" },
    { 0, NULL, NULL },
  };
  static const GEnumValue flatness_metrics[] = {
    { BC_FLATNESS_VARIANCE, "1 / variance within columns of 16 rows", "variance" },
    { BC_FLATNESS_HIGHPASS, "1 / mean square after a vertical high-pass filter", "highpass" },
    { BC_FLATNESS_DCT, "All 16 vertical DCT magnitudes / those without DC", "dct" },
    { 0, NULL, NULL },
  };

  gst_bc_class_hold (klass, GstBcChromaCheck, settings.rules.metrics.match,
      metric_spec ("match-metric", "Match metric",
          "How the chroma is compared with itself after a trip down and up",
          "GstBcChromaMatchMetric", match_metrics, DEFAULT_MATCH_METRIC));
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.rules.match_threshold,
      g_param_spec_double ("match-threshold", "Match threshold",
          "Least match that conforms, in the unit of match-metric (0 = the metric's default)", 0,
          BC_METRIC_MAX, 0, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.rules.metrics.flatness,
      metric_spec ("flatness-metric", "Flatness metric", "How lack of vertical detail is measured",
          "GstBcChromaFlatnessMetric", flatness_metrics, DEFAULT_FLATNESS_METRIC));
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.rules.flatness_threshold,
      g_param_spec_double ("flatness-threshold", "Flatness threshold",
          "Least flatness that is undetermined, in the unit of flatness-metric (0 = its default)",
          0, BC_METRIC_MAX, 0, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.rules.hold_frames,
      g_param_spec_uint ("hold-frames", "Hold frames",
          "Frames that must agree before the verdict turns conforming or nonconforming", 1,
          G_MAXINT, DEFAULT_HOLD_FRAMES, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.rules.flat_hold_frames,
      g_param_spec_uint ("flat-hold-frames", "Flat hold frames",
          "Flat frames in a row before the verdict turns undetermined", 1, G_MAXINT,
          DEFAULT_FLAT_HOLD_FRAMES, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcChromaCheck, site,
      g_param_spec_string ("site", "Site",
          "Name of this place in the chain, carried with the verdict (at most 64 bytes of UTF-8)",
          "", GST_BC_PARAM_PLAYING_BY_HAND));
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.field_mode, gst_bc_param_spec_field_mode ());
  gst_bc_class_hold (klass, GstBcChromaCheck, settings.n_threads,
      gst_bc_param_spec_n_threads (GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (klass, GstBcChromaCheck, verdict,
      g_param_spec_enum ("verdict", "Verdict", "The verdict now in force",
          GST_TYPE_BC_CHROMA_VERDICT, GST_BC_CHROMA_VERDICT_UNDETERMINED, GST_BC_PARAM_READ_ONLY));
}

static void
gst_bc_chroma_check_class_init (GstBcChromaCheckClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (chroma_check_debug, "chromacheck", 0, "Chroma filter check");

  object_class->finalize = finalize;
  install_properties (object_class);

  gst_element_class_set_static_metadata (element_class, "Chroma filter check",
      "Filter/Analyzer/Video", "Says whether the conforming up filter made this 4:2:2 video",
      GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->set_caps = set_caps;
  transform_class->query = query;
  transform_class->sink_event = sink_event;
  transform_class->submit_input_buffer = gst_bc_submit_keeping_captions;
  transform_class->before_transform = gst_bc_sync_values;
  transform_class->transform_ip = transform_ip;
}

static void
gst_bc_chroma_check_init (GstBcChromaCheck *self)
{
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
