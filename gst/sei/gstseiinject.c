/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-seiinject
 * @title: seiinject
 *
 * Writes metas into the SEI of an H.264 or H.265 stream, after any encoder: the chroma verdict,
 * the parameters of mctf and mctfsplit, and the captions, AFD and bar data that the encoder left
 * out. Key frames get the HDR metadata of the caps. What an access unit already holds is not
 * written again.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! mctf ! x264enc ! h264parse ! seiinject ! \
 *     mpegtsmux ! filesink location=out.ts
 * ]|
 */
#include "gstseiinject.h"

#include "gst/broadcast/glue/ancillary.h"
#include "gst/broadcast/glue/bitstream.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/hdr.h"
#include "gst/broadcast/glue/mctf_relay.h"
#include "gst/broadcast/gstbcsei.h"

GST_DEBUG_CATEGORY_STATIC (seiinject_debug);
#define GST_CAT_DEFAULT seiinject_debug

struct _GstBcSeiInject {
  GstBcSeiBase parent;

  GstBcSeiWriter *writer;
  BcH264FieldPairs fields;
  GstBcHdr hdr;
  gboolean warned_of_captions;
};

G_DEFINE_TYPE (GstBcSeiInject, gst_bc_sei_inject, GST_TYPE_BC_SEI_BASE)
GST_ELEMENT_REGISTER_DEFINE (seiinject, "seiinject", GST_RANK_NONE, GST_TYPE_BC_SEI_INJECT);

/* What a unit is still to get. */
typedef struct {
  GPtrArray *own_payloads;
  GstBcAncillary present;
  GstBcHdr hdr;
} Missing;

static void
strike_off (const BcSeiMessage *message, void *data)
{
  Missing *missing = data;

  missing->present |= gst_bc_ancillary_kind (message);
  for (guint i = 0; i < missing->hdr.n_messages; i++) {
    if (missing->hdr.messages[i].type == message->type)
      missing->hdr.messages[i] = missing->hdr.messages[--missing->hdr.n_messages];
  }
  for (guint i = 0; i < missing->own_payloads->len; i++) {
    if (bc_sei_has_uuid (message, g_bytes_get_data (missing->own_payloads->pdata[i], NULL))) {
      g_ptr_array_remove_index (missing->own_payloads, i);
      break;
    }
  }
}

static void
append_message (GstBcSeiBase *base, GByteArray *out, const BcNal *slice, BcSeiMessage message)
{
  const int temporal_id = base->format.codec == BC_CODEC_H265 ? (slice->data[1] & 7) - 1 : 0;

  if (!bc_sei_append (out, base->format, MAX (temporal_id, 0), &message)) {
    gst_bc_warn_once (GST_ELEMENT (base), &base->warned_of_damage,
        "Skipped an SEI message of %zu bytes: this stream's NAL unit lengths have only %d bytes. "
        "Use stream-format=byte-stream.",
        message.size, base->format.length_size);
  }
}

static void
append_messages (GstBcSeiBase *base, GByteArray *out, const BcNal *slice, guint32 type,
    const GPtrArray *payloads)
{
  for (guint i = 0; i < payloads->len; i++) {
    BcSeiMessage message = { .type = type };

    message.payload = g_bytes_get_data (payloads->pdata[i], &message.size);
    append_message (base, out, slice, message);
  }
}

static void
gst_bc_sei_inject_forget (GstBcSeiBase *base)
{
  GstBcSeiInject *self = GST_BC_SEI_INJECT (base);

  gst_bc_sei_writer_free (self->writer);
  self->writer = gst_bc_sei_writer_new ();
  self->fields.open_field = BC_PARITY_FRAME;
}

static GByteArray *
gst_bc_sei_inject_process (GstBcSeiBase *base, GstBuffer *buffer, const guint8 *unit, gsize size)
{
  GstBcSeiInject *self = GST_BC_SEI_INJECT (base);
  g_autoptr (GstBuffer) relayed = gst_bc_mctf_relay (buffer, 0);
  g_autoptr (GPtrArray) own = NULL;
  g_autoptr (GPtrArray) ancillary = NULL;
  g_autoptr (GError) error = NULL;
  const gboolean is_key = !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  Missing missing = { .hdr = is_key ? self->hdr : (GstBcHdr){ 0 } };
  GByteArray *out;
  BcNal slice;
  gboolean has_slice;

  if (GST_BUFFER_IS_DISCONT (buffer))
    gst_bc_sei_inject_forget (base);
  /* A parser that splits a frame into fields gives both its metas; decoders read the first. */
  if (base->format.codec == BC_CODEC_H264 &&
      bc_h264_field_pairs_push (&self->fields, base->format.length_size, unit, size))
    return NULL;

  has_slice = bc_nal_find_slice (base->format, unit, size, &slice);
  missing.own_payloads = own =
      !has_slice ? g_ptr_array_new () : gst_bc_sei_writer_collect (self->writer, relayed, is_key);
  if (!bc_sei_foreach (base->format, unit, size, strike_off, &missing))
    gst_bc_sei_base_warn_of_damage (base);
  if (!has_slice)
    return NULL;

  ancillary = gst_bc_ancillary_collect (buffer, missing.present, &error);
  if (error)
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_captions, "%s.", error->message);
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "adding %u messages of our own and %u of A/53",
      GST_BC_PTS_ARGS (buffer), own->len, ancillary->len);
  if (own->len == 0 && ancillary->len == 0 && missing.hdr.n_messages == 0)
    return NULL;

  out = g_byte_array_append (g_byte_array_new (), unit, slice.offset);
  for (guint i = 0; i < missing.hdr.n_messages; i++)
    append_message (base, out, &slice, gst_bc_hdr_message (&missing.hdr, i));
  append_messages (base, out, &slice, BC_SEI_REGISTERED, ancillary);
  append_messages (base, out, &slice, BC_SEI_UNREGISTERED, own);
  return g_byte_array_append (out, unit + slice.offset, size - slice.offset);
}

static gboolean
gst_bc_sei_inject_set_caps (GstBaseTransform *transform, GstCaps *incaps, GstCaps *outcaps)
{
  GstBcSeiInject *self = GST_BC_SEI_INJECT (transform);

  gst_bc_field_pairs_add_caps (&self->fields, incaps);
  self->hdr = gst_bc_hdr_from_caps (GST_ELEMENT (self), incaps);
  return GST_BASE_TRANSFORM_CLASS (gst_bc_sei_inject_parent_class)
      ->set_caps (transform, incaps, outcaps);
}

static gboolean
gst_bc_sei_inject_stop (GstBaseTransform *transform)
{
  GstBcSeiInject *self = GST_BC_SEI_INJECT (transform);

  g_clear_pointer (&self->writer, gst_bc_sei_writer_free);
  self->fields = (BcH264FieldPairs){ 0 };
  self->warned_of_captions = FALSE;
  return TRUE;
}

static void
gst_bc_sei_inject_class_init (GstBcSeiInjectClass *klass)
{
  GST_DEBUG_CATEGORY_INIT (seiinject_debug, "seiinject", 0, "SEI injector");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "SEI injector",
      "Filter/Metadata/Video", "Writes broadcast metas, captions, AFD and bar data into the SEI",
      GST_BC_AUTHOR);
  GST_BASE_TRANSFORM_CLASS (klass)->set_caps = gst_bc_sei_inject_set_caps;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = gst_bc_sei_inject_stop;
  GST_BC_SEI_BASE_CLASS (klass)->process = gst_bc_sei_inject_process;
  GST_BC_SEI_BASE_CLASS (klass)->forget = gst_bc_sei_inject_forget;
}

static void
gst_bc_sei_inject_init (GstBcSeiInject *self)
{
}
