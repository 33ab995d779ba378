/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-seiextract
 * @title: seiextract
 *
 * Attaches the side data in an H.264 or H.265 stream's SEI as metas, which any decoder then
 * passes on to its pictures. The stream's bytes do not change.
 *
 * At the first chroma verdict and at each change it posts the element message `chromaverdict`,
 * with `verdict` and `site` (strings) and `running-time`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m filesrc location=out.ts ! tsdemux ! h264parse ! seiextract ! avdec_h264 ! \
 *     mctfsynth ! fakesink
 * ]|
 */
#include "gstseiextract.h"

#include "core/bitstream/sei.h"
#include "gst/broadcast/glue/bitstream.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/holding.h"
#include "gst/broadcast/gstbcchromameta.h"
#include "gst/broadcast/gstbcmctfmeta.h"
#include "gst/broadcast/gstbcsei.h"

GST_DEBUG_CATEGORY_STATIC (seiextract_debug);
#define GST_CAT_DEFAULT seiextract_debug

enum { H265_NAL_IDR_W_RADL = 19, H265_NAL_IDR_N_LP = 20 };

struct _GstBcSeiExtract {
  GstBcSeiBase parent;

  /* The verdict in force, which the stream states only now and then. No site, no verdict. */
  GstBcChromaVerdict verdict;
  gchar *site;
  gboolean in_doubt; /* a DISCONT has come since, so this may be another stream */
  gboolean warned_of_version;
  BcH264FieldPairs slices;
};

G_DEFINE_TYPE (GstBcSeiExtract, gst_bc_sei_extract, GST_TYPE_BC_SEI_BASE)
GST_ELEMENT_REGISTER_DEFINE (seiextract, "seiextract", GST_RANK_NONE, GST_TYPE_BC_SEI_EXTRACT);

typedef struct {
  GstBcSeiExtract *self;
  GstBuffer *buffer;
} Target;

static void
attach_meta (const BcSeiMessage *message, void *data)
{
  const Target *target = data;
  GstBcSeiExtract *self = target->self;
  g_autoptr (GError) error = NULL;

  if (message->type != BC_SEI_UNREGISTERED ||
      gst_bc_sei_read (target->buffer, message->payload, message->size, &error))
    return;
  gst_bc_warn_once (GST_ELEMENT (self),
      g_error_matches (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT)
          ? &self->warned_of_version
          : &self->parent.warned_of_damage,
      "%s", error->message);
}

/* Whether a sender of verdicts would state one here. A parser flags I pictures as key frames that
 * were none to the sender, so the flag counts only while the verdict is in doubt. */
static gboolean
is_verdict_due (GstBcSeiExtract *self, GstBuffer *buffer, const guint8 *unit, gsize size)
{
  const BcNalFormat format = self->parent.format;
  BcNal slice;

  if (self->in_doubt && !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT))
    return TRUE;
  if (!bc_nal_find_slice (format, unit, size, &slice))
    return FALSE;
  if (format.codec == BC_CODEC_H264)
    return slice.type == BC_H264_NAL_IDR;
  return slice.type == H265_NAL_IDR_W_RADL || slice.type == H265_NAL_IDR_N_LP;
}

static void
note_verdict (GstBcSeiExtract *self, GstBuffer *buffer, const GstBcChromaMeta *meta)
{
  const gchar *name = gst_bc_chroma_verdict_get_name (meta->verdict);

  if (meta->verdict == self->verdict && g_strcmp0 (meta->site, self->site) == 0)
    return;
  GST_DEBUG_OBJECT (self, "the verdict is now %s, from \"%s\"", name, meta->site);
  self->verdict = meta->verdict;
  g_free (self->site);
  self->site = g_strdup (meta->site);
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self),
          gst_structure_new ("chromaverdict", "verdict", G_TYPE_STRING, name, "site", G_TYPE_STRING,
              meta->site, "running-time", G_TYPE_UINT64,
              gst_bc_running_time (&GST_BASE_TRANSFORM (self)->segment, buffer), NULL)));
}

/* What mctfsynth can do for a picture depends on how coarsely it was coded. */
static void
note_quantiser (GstBcSeiExtract *self, GstBuffer *buffer, const guint8 *unit, gsize size)
{
  GstBcMctfMeta *meta = gst_buffer_get_bc_mctf_meta (buffer);

  if (self->parent.format.codec != BC_CODEC_H264)
    return;
  bc_h264_field_pairs_push (&self->slices, self->parent.format.length_size, unit, size);
  if (meta && self->slices.qp >= 0)
    meta->coded_qp = (guint8) MAX (self->slices.qp, 1);
}

static GByteArray *
gst_bc_sei_extract_process (GstBcSeiBase *base, GstBuffer *buffer, const guint8 *unit, gsize size)
{
  GstBcSeiExtract *self = GST_BC_SEI_EXTRACT (base);
  Target target = { self, buffer };
  const GstBcChromaMeta *meta;

  if (!bc_sei_foreach (base->format, unit, size, attach_meta, &target))
    gst_bc_sei_base_warn_of_damage (base);
  note_quantiser (self, buffer, unit, size);

  meta = gst_buffer_get_bc_chroma_meta (buffer);
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%zu bytes%s", GST_BC_PTS_ARGS (buffer), size,
      meta ? ", with a verdict" : "");
  self->in_doubt = !meta && (self->in_doubt || GST_BUFFER_IS_DISCONT (buffer));
  if (meta)
    note_verdict (self, buffer, meta);
  else if (self->site && is_verdict_due (self, buffer, unit, size))
    g_clear_pointer (&self->site, g_free); /* The sender has stopped giving one. */
  else if (self->site)
    gst_buffer_add_bc_chroma_meta (buffer, self->verdict, 0, 0, self->site);
  return NULL;
}

static void
gst_bc_sei_extract_forget (GstBcSeiBase *base)
{
  g_clear_pointer (&GST_BC_SEI_EXTRACT (base)->site, g_free);
}

static gboolean
gst_bc_sei_extract_stop (GstBaseTransform *transform)
{
  GstBcSeiExtract *self = GST_BC_SEI_EXTRACT (transform);

  gst_bc_sei_extract_forget (&self->parent);
  self->warned_of_version = FALSE;
  self->slices = (BcH264FieldPairs){ 0 };
  return TRUE;
}

static gboolean
gst_bc_sei_extract_set_caps (GstBaseTransform *transform, GstCaps *incaps, GstCaps *outcaps)
{
  gst_bc_field_pairs_add_caps (&GST_BC_SEI_EXTRACT (transform)->slices, incaps);
  return GST_BASE_TRANSFORM_CLASS (gst_bc_sei_extract_parent_class)
      ->set_caps (transform, incaps, outcaps);
}

static void
gst_bc_sei_extract_class_init (GstBcSeiExtractClass *klass)
{
  GST_DEBUG_CATEGORY_INIT (seiextract_debug, "seiextract", 0, "SEI extractor");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "SEI extractor",
      "Filter/Metadata/Video", "Attaches the broadcast side data in the SEI as metas",
      GST_BC_AUTHOR);
  GST_BASE_TRANSFORM_CLASS (klass)->set_caps = gst_bc_sei_extract_set_caps;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = gst_bc_sei_extract_stop;
  GST_BC_SEI_BASE_CLASS (klass)->process = gst_bc_sei_extract_process;
  GST_BC_SEI_BASE_CLASS (klass)->forget = gst_bc_sei_extract_forget;
}

static void
gst_bc_sei_extract_init (GstBcSeiExtract *self)
{
}
