/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstseibase.h"

#include "gst/broadcast/glue/bitstream.h"
#include "gst/broadcast/glue/element.h"

#define CAPS GST_STATIC_CAPS (GST_BC_H264_CAPS "; " GST_BC_H265_CAPS)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, CAPS);
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, CAPS);

G_DEFINE_ABSTRACT_TYPE (GstBcSeiBase, gst_bc_sei_base, GST_TYPE_BASE_TRANSFORM)

static const GstBcSeiBaseClass *
class_of (GstBcSeiBase *self)
{
  return (const GstBcSeiBaseClass *) G_OBJECT_GET_CLASS (self);
}

void
gst_bc_sei_base_warn_of_damage (GstBcSeiBase *base)
{
  gst_bc_warn_once (GST_ELEMENT (base), &base->warned_of_damage,
      "An access unit has a damaged SEI or NAL unit length. Those bytes pass on unchanged.");
}

static gboolean
gst_bc_sei_base_start (GstBaseTransform *transform)
{
  GstBcSeiBase *self = (GstBcSeiBase *) transform;

  self->warned_of_damage = FALSE;
  class_of (self)->forget (self);
  return TRUE;
}

static gboolean
gst_bc_sei_base_set_caps (GstBaseTransform *transform, GstCaps *incaps, GstCaps *outcaps)
{
  GstBcSeiBase *self = (GstBcSeiBase *) transform;

  gst_bc_log_configuration (self, incaps);
  return gst_bc_nal_format_from_caps (GST_ELEMENT (self), incaps, &self->format);
}

static gboolean
gst_bc_sei_base_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstBcSeiBase *self = (GstBcSeiBase *) transform;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    class_of (self)->forget (self);
  return GST_BASE_TRANSFORM_CLASS (gst_bc_sei_base_parent_class)->sink_event (transform, event);
}

static GstFlowReturn
gst_bc_sei_base_transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstBcSeiBase *self = (GstBcSeiBase *) transform;
  GByteArray *content;
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("Cannot map an access unit."), (NULL));
    return GST_FLOW_ERROR;
  }
  content = class_of (self)->process (self, buffer, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
  if (content)
    gst_bc_buffer_replace_bytes (buffer, content);
  return GST_FLOW_OK;
}

static void
gst_bc_sei_base_class_init (GstBcSeiBaseClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &sink_template);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
  transform_class->start = gst_bc_sei_base_start;
  transform_class->set_caps = gst_bc_sei_base_set_caps;
  transform_class->sink_event = gst_bc_sei_base_sink_event;
  transform_class->transform_ip = gst_bc_sei_base_transform_ip;
  gst_type_mark_as_plugin_api (GST_TYPE_BC_SEI_BASE, 0);
}

static void
gst_bc_sei_base_init (GstBcSeiBase *self)
{
  /* A GAP frame's picture is still coded, so its flag must stay. */
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
