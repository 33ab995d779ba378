/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/glue/bitstream.h"

/* Where avcC and hvcC keep lengthSizeMinusOne (ISO/IEC 14496-15). */
#define AVCC_LENGTH_SIZE_OFFSET 4
#define HVCC_LENGTH_SIZE_OFFSET 21

gboolean
gst_bc_nal_format_from_caps (GstElement *element, const GstCaps *caps, BcNalFormat *format)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const gboolean h264 = gst_structure_has_name (structure, "video/x-h264");
  g_autoptr (GstBuffer) codec_data = NULL;
  guint8 byte;

  *format = (BcNalFormat){ h264 ? BC_CODEC_H264 : BC_CODEC_H265, 0 };
  if (g_strcmp0 (gst_structure_get_string (structure, "stream-format"), "byte-stream") == 0)
    return TRUE;

  /* With parameter sets in the stream there may be no codec_data; parsers then assume four. */
  format->length_size = 4;
  if (!gst_structure_get (structure, "codec_data", GST_TYPE_BUFFER, &codec_data, NULL))
    return TRUE;
  if (!gst_buffer_extract (
          codec_data, h264 ? AVCC_LENGTH_SIZE_OFFSET : HVCC_LENGTH_SIZE_OFFSET, &byte, 1)) {
    gst_element_message_full (element, GST_MESSAGE_ERROR, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        g_strdup ("The codec_data is too short to give the size of NAL unit lengths."),
        gst_caps_to_string (caps), __FILE__, G_STRFUNC, __LINE__);
    return FALSE;
  }
  format->length_size = (byte & 3) + 1;
  return TRUE;
}

void
gst_bc_field_pairs_add_caps (BcH264FieldPairs *pairs, const GstCaps *caps)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  g_autoptr (GstBuffer) codec_data = NULL;
  GstMapInfo map;

  if (gst_structure_has_name (structure, "video/x-h264") &&
      gst_structure_get (structure, "codec_data", GST_TYPE_BUFFER, &codec_data, NULL) &&
      gst_buffer_map (codec_data, &map, GST_MAP_READ)) {
    bc_h264_field_pairs_add_avcc (pairs, map.data, map.size);
    gst_buffer_unmap (codec_data, &map);
  }
}

void
gst_bc_buffer_replace_bytes (GstBuffer *buffer, GByteArray *bytes)
{
  const gsize size = bytes->len;
  guint8 *data = g_byte_array_free (bytes, size == 0);

  gst_buffer_remove_all_memory (buffer);
  if (size > 0)
    gst_buffer_append_memory (
        buffer, gst_memory_new_wrapped (0, data, size, 0, size, data, g_free));
}
