/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-chromaresample
 * @title: chromaresample
 *
 * Converts between 4:2:2 and 4:2:0 with a perfect-reconstruction filter pair. The first trip to
 * 4:2:0 loses the finest vertical colour detail, as any must; later trips lose nothing. It also
 * repacks, and changes between 8 and 10 bits, in the same pass.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=25 ! \
 *     video/x-raw,format=v210,width=1920,height=1080,interlace-mode=interleaved ! \
 *     chromaresample ! video/x-raw,format=I420 ! fakesink
 * ]|
 */
#include "gstchromaresample.h"

#include "chroma_frame.h"
#include "core/chroma/resample.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/field_mode.h"
#include "gst/broadcast/glue/frame.h"

GST_DEBUG_CATEGORY_STATIC (chroma_resample_debug);
#define GST_CAT_DEFAULT chroma_resample_debug

#define DEFAULT_EXACT TRUE

#define CAPS GST_BC_VIDEO_CAPS ("{ " GST_BC_CHROMA_422_FORMATS ", " GST_BC_CHROMA_420_FORMATS " }")

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));

typedef struct {
  gboolean exact;
  BcFieldMode field_mode;
  guint n_threads;
} Settings;

struct _GstBcChromaResample {
  GstVideoFilter parent;

  Settings settings; /* under the object lock */

  BcSiting siting; /* of the 4:2:0 side */
  BcWorkers *workers;
  BcResampler *resampler;
};

G_DEFINE_TYPE (GstBcChromaResample, gst_bc_chroma_resample, GST_TYPE_VIDEO_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    chromaresample, "chromaresample", GST_RANK_NONE, GST_TYPE_BC_CHROMA_RESAMPLE);

static GstCaps *
transform_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) any_format = gst_caps_copy (caps);
  g_autoptr (GstCaps) ours = gst_static_pad_template_get_caps (&src_template);
  g_autoptr (GstCaps) result = NULL;

  for (guint i = 0; i < gst_caps_get_size (any_format); i++)
    gst_structure_remove_fields (
        gst_caps_get_structure (any_format, i), "format", "chroma-site", NULL);
  /* The unchanged caps come first, so that a source with a choice spares us the work. */
  any_format = gst_caps_merge (gst_caps_copy (caps), any_format);
  result = gst_caps_intersect_full (any_format, ours, GST_CAPS_INTERSECT_FIRST);
  return filter ? gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&result);
}

static const GstVideoFormatInfo *
format_named (const gchar *name)
{
  return gst_video_format_get_info (gst_video_format_from_string (name));
}

static const gchar *
caps_string (const GstCaps *caps, const gchar *field)
{
  return gst_structure_get_string (gst_caps_get_structure (caps, 0), field);
}

/* Keeping the depth counts most, then the subsampling, then the layout. */
static const GstVideoFormatInfo *
nearest_format (const GstVideoFormatInfo *from, const GstCaps *choices)
{
  const GstVideoFormatInfo *best = NULL;
  int least = G_MAXINT;

  for (guint i = 0; i < gst_caps_get_size (choices); i++) {
    const GValue *names = gst_structure_get_value (gst_caps_get_structure (choices, i), "format");
    const gboolean is_list = GST_VALUE_HOLDS_LIST (names);

    for (guint j = 0; j < (is_list ? gst_value_list_get_size (names) : 1); j++) {
      const GstVideoFormatInfo *to =
          format_named (g_value_get_string (is_list ? gst_value_list_get_value (names, j) : names));
      const int cost = 4 * (from->depth[0] != to->depth[0]) + 2 * (from->h_sub[1] != to->h_sub[1]) +
          (from != to);

      if (cost < least) {
        least = cost;
        best = to;
      }
    }
  }
  return best;
}

/* Columns are not filtered, so they stay where the input has them; SDI, which names no site, has
 * them on the even luma columns. 4:2:0 rows lie midway between two luma rows, but for BT.2020:
 * decoders call any 4:2:2 cosited, so that alone says nothing. */
static const gchar *
output_site (const GstCaps *input, const GstVideoFormatInfo *to)
{
  const GstVideoChromaSite site = gst_bc_chroma_stated_site (input);

  if (site == GST_VIDEO_CHROMA_SITE_UNKNOWN)
    return "mpeg2";
  if (format_named (caps_string (input, "format"))->h_sub[1] == to->h_sub[1] ||
      (gst_bc_chroma_siting (input) == BC_SITING_TOP &&
          (!to->h_sub[1] || gst_bc_chroma_is_bt2020 (input))))
    return caps_string (input, "chroma-site");
  return site & GST_VIDEO_CHROMA_SITE_H_COSITED ? "mpeg2" : "jpeg";
}

/* Narrows the choices to those with this value, if there are any. */
static void
prefer (GstCaps **choices, const gchar *field, const gchar *value)
{
  g_autoptr (GstCaps) wish = gst_caps_new_simple ("video/x-raw", field, G_TYPE_STRING, value, NULL);
  g_autoptr (GstCaps) narrowed = gst_caps_intersect_full (*choices, wish, GST_CAPS_INTERSECT_FIRST);

  if (!gst_caps_is_empty (narrowed))
    gst_caps_replace (choices, narrowed);
}

static GstCaps *
fixate_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *othercaps)
{
  const GstVideoFormatInfo *from = format_named (caps_string (caps, "format"));
  const GstVideoFormatInfo *to = nearest_format (from, othercaps);

  if (!to)
    return othercaps;
  prefer (&othercaps, "format", to->name);
  /* Passthrough leaves the caps as they are. */
  if (direction == GST_PAD_SINK && (to != from || caps_string (caps, "chroma-site")))
    prefer (&othercaps, "chroma-site", output_site (caps, to));
  return gst_caps_fixate (othercaps);
}

static void
warn_of_siting (GstVideoFilter *filter, GstCaps *incaps, const GstVideoFormatInfo *from,
    GstCaps *outcaps, const GstVideoFormatInfo *to)
{
  const gchar *site = output_site (incaps, to);
  const GstVideoChromaSite asked = gst_bc_chroma_stated_site (outcaps);
  /* 4:2:2 has chroma on every row of luma, and the down filter puts rows where they are asked. */
  const gboolean rows_are_given =
      to->h_sub[1] && (from->h_sub[1] || asked & GST_VIDEO_CHROMA_SITE_ALT_LINE);
  const guint relevant =
      GST_VIDEO_CHROMA_SITE_H_COSITED | (rows_are_given ? GST_VIDEO_CHROMA_SITE_V_COSITED : 0);

  if (from->h_sub[1] > to->h_sub[1] &&
      gst_bc_chroma_stated_site (incaps) & GST_VIDEO_CHROMA_SITE_ALT_LINE) {
    GST_ELEMENT_WARNING (filter, STREAM, FORMAT,
        ("The input's chroma-site puts Cb and Cr on alternate luma rows, but the filter takes both "
         "to lie between. Colour will move by half a row."),
        ("%" GST_PTR_FORMAT, incaps));
  }
  if (asked != GST_VIDEO_CHROMA_SITE_UNKNOWN &&
      ((gst_video_chroma_site_from_string (site) ^ asked) & relevant)) {
    GST_ELEMENT_WARNING (filter, STREAM, FORMAT,
        ("The output has chroma-site=%s, not the siting that downstream asks for.", site),
        ("%" GST_PTR_FORMAT, outcaps));
  }
}

static gboolean
set_info (
    GstVideoFilter *filter, GstCaps *incaps, GstVideoInfo *in, GstCaps *outcaps, GstVideoInfo *out)
{
  gst_bc_log_configuration (filter, incaps);
  GST_DEBUG_OBJECT (filter, "to %" GST_PTR_FORMAT, outcaps);
  gst_base_transform_set_passthrough (GST_BASE_TRANSFORM (filter), in->finfo == out->finfo);
  GST_BC_CHROMA_RESAMPLE (filter)->siting =
      gst_bc_chroma_siting (in->finfo->h_sub[1] ? incaps : outcaps);
  warn_of_siting (filter, incaps, in->finfo, outcaps, out->finfo);
  return TRUE;
}

static GstFlowReturn
transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  GstBcChromaResample *self = GST_BC_CHROMA_RESAMPLE (filter);
  const Settings settings = GST_BC_LOCKED_COPY (self, self->settings);
  BcSurface src, dst;

  gst_bc_frame_cut (in, &filter->in_info);
  gst_bc_frame_cut (out, &filter->out_info);
  src = gst_bc_chroma_surface (in, self->siting);
  dst = gst_bc_chroma_surface (out, self->siting);

  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%s to %s", GST_BC_PTS_ARGS (in->buffer),
      GST_VIDEO_INFO_NAME (&in->info), GST_VIDEO_INFO_NAME (&out->info));
  if (bc_workers_ensure (&self->workers, (int) settings.n_threads)) {
    bc_resampler_free (self->resampler);
    self->resampler = bc_resampler_new (self->workers);
  }
  bc_resampler_run (self->resampler, &dst, &src,
      gst_bc_field_mode_scan (in->buffer, &filter->in_info, settings.field_mode), settings.exact);
  return GST_FLOW_OK;
}

static gboolean
stop (GstBaseTransform *base)
{
  GstBcChromaResample *self = GST_BC_CHROMA_RESAMPLE (base);

  g_clear_pointer (&self->resampler, bc_resampler_free);
  g_clear_pointer (&self->workers, bc_workers_free);
  return TRUE;
}

static void
gst_bc_chroma_resample_class_init (GstBcChromaResampleClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);
  GstVideoFilterClass *filter_class = GST_VIDEO_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (chroma_resample_debug, "chromaresample", 0, "Chroma resampler");

  gst_bc_class_hold (object_class, GstBcChromaResample, settings.exact,
      g_param_spec_boolean ("exact", "Exact",
          "Going to 4:2:2, adjust the few samples that would not convert back to the same 4:2:0",
          DEFAULT_EXACT, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (
      object_class, GstBcChromaResample, settings.field_mode, gst_bc_param_spec_field_mode ());
  gst_bc_class_hold (object_class, GstBcChromaResample, settings.n_threads,
      gst_bc_param_spec_n_threads (GST_BC_PARAM_PLAYING));

  gst_element_class_set_static_metadata (element_class, "Chroma resampler",
      "Filter/Converter/Video", "Converts between 4:2:2 and 4:2:0 without generation loss",
      GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->transform_caps = transform_caps;
  transform_class->fixate_caps = fixate_caps;
  transform_class->transform_meta = gst_bc_transform_meta;
  transform_class->submit_input_buffer = gst_bc_submit_keeping_captions;
  transform_class->before_transform = gst_bc_sync_values;
  transform_class->stop = stop;
  filter_class->set_info = set_info;
  filter_class->transform_frame = transform_frame;
}

static void
gst_bc_chroma_resample_init (GstBcChromaResample *self)
{
  /* A frame that stands in for a lost signal keeps its flag. */
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
