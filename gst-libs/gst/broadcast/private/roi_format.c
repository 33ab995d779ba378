/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/private/roi_format.h"

#include "core/bitstream/bits.h"

#define PLANNED_FPS 25

void
gst_bc_roi_mend_info (GstVideoCodecState *input)
{
  const gchar *name =
      gst_structure_get_string (gst_caps_get_structure (input->caps, 0), "chroma-site");
  const GstVideoChromaSite site =
      name ? gst_video_chroma_site_from_string (name) : GST_VIDEO_CHROMA_SITE_UNKNOWN;

  if (site != GST_VIDEO_CHROMA_SITE_UNKNOWN)
    input->info.chroma_site = site;
}

gboolean
gst_bc_roi_caps_differ_beyond_info (const GstCaps *a, const GstCaps *b)
{
  static const gchar *const fields[] = { "chroma-site", "mastering-display-info",
    "content-light-level" };

  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++) {
    if (g_strcmp0 (gst_structure_get_string (gst_caps_get_structure (a, 0), fields[i]),
            gst_structure_get_string (gst_caps_get_structure (b, 0), fields[i])) != 0)
      return TRUE;
  }
  return FALSE;
}

static gboolean
is_420 (const GstVideoInfo *info)
{
  return GST_VIDEO_FORMAT_INFO_H_SUB (info->finfo, 1) > 0;
}

GstVideoInfo
gst_bc_roi_coded_info (const GstVideoCodecState *input)
{
  GstVideoInfo coded = input->info;

  if (GST_VIDEO_INFO_IS_INTERLACED (&coded) && is_420 (&coded) && coded.height % 4 != 0) {
    GstVideoAlignment alignment;

    gst_video_alignment_reset (&alignment);
    coded.height = GST_ROUND_UP_4 (coded.height);
    gst_video_info_align (&coded, &alignment);
  }
  if (coded.fps_n == 0) {
    coded.fps_n = PLANNED_FPS;
    coded.fps_d = 1;
  }
  return coded;
}

/* Figure E-1 has no place for DV's siting. */
static int
chroma_location (GstVideoChromaSite site)
{
  switch (site) {
    case GST_VIDEO_CHROMA_SITE_MPEG2:
      return 0;
    case GST_VIDEO_CHROMA_SITE_JPEG:
      return 1;
    case GST_VIDEO_CHROMA_SITE_COSITED:
      return 2;
    case GST_VIDEO_CHROMA_SITE_V_COSITED:
      return 3;
    default:
      return BC_VUI_NO_CHROMA_LOCATION;
  }
}

static void
set_aspect_ratio (BcVui *vui, int width, int height)
{
  int divisor;

  while (MAX (width, height) > G_MAXUINT16) {
    width = MAX (width / 2, 1);
    height = MAX (height / 2, 1);
  }
  divisor = gst_util_greatest_common_divisor (width, height);
  vui->sar_width = width / divisor;
  vui->sar_height = height / divisor;
}

BcVui
gst_bc_roi_vui (const GstVideoInfo *input, const GstVideoInfo *coded, const BcHrdBudget *budget)
{
  const GstVideoColorimetry *colour = &input->colorimetry;
  const bool fixed_rate = gst_bc_roi_has_fixed_rate (input);
  BcVui vui = {
    .full_range = colour->range == GST_VIDEO_COLOR_RANGE_0_255,
    .primaries = (int) gst_video_color_primaries_to_iso (colour->primaries),
    .transfer = (int) gst_video_transfer_function_to_iso (colour->transfer),
    .matrix = (int) gst_video_color_matrix_to_iso (colour->matrix),
    .chroma_location =
        is_420 (input) ? chroma_location (input->chroma_site) : BC_VUI_NO_CHROMA_LOCATION,
    .tick = { coded->fps_d, 2 * (guint32) coded->fps_n },
    .fixed_rate = fixed_rate,
    .bitrate = fixed_rate ? budget->declared.bitrate : 0,
    .buffer_size = fixed_rate ? budget->signalled_size : 0,
    .constant_rate = budget->settings.constant,
  };

  set_aspect_ratio (&vui, input->par_n, input->par_d);
  return vui;
}

static void
put_parameter_set (BcBitWriter *bits, const GByteArray *nal)
{
  bc_put_bits (bits, 16, nal->len);
  g_byte_array_append (bits->bytes, nal->data, nal->len);
}

/* The AVCDecoderConfigurationRecord of ISO/IEC 14496-15. */
static GstBuffer *
codec_data (const GstBcRoiWriter *writer)
{
  GByteArray *record = g_byte_array_new ();
  BcBitWriter bits;
  gsize size;

  bc_bit_writer_init (&bits, record);
  bc_put_bits (&bits, 8, 1);                              /* version */
  g_byte_array_append (record, writer->sps->data + 1, 3); /* profile, constraints, level */
  bc_put_bits (&bits, 8, 0xfc | (writer->format.length_size - 1));
  bc_put_bits (&bits, 8, 0xe0 | 1);
  put_parameter_set (&bits, writer->sps);
  bc_put_bits (&bits, 8, 1);
  put_parameter_set (&bits, writer->pps);
  if (writer->facts.profile_idc >= BC_H264_PROFILE_HIGH) {
    bc_put_bits (&bits, 8, 0xfc | writer->facts.chroma_format_idc);
    bc_put_bits (&bits, 8, 0xf8 | (writer->facts.depth - 8)); /* luma */
    bc_put_bits (&bits, 8, 0xf8 | (writer->facts.depth - 8)); /* chroma */
    bc_put_bits (&bits, 8, 0);                                /* no SPS extension */
  }
  size = record->len;
  return gst_buffer_new_wrapped (g_byte_array_free (record, FALSE), size);
}

GstCaps *
gst_bc_roi_stream_caps (const GstBcRoiWriter *writer)
{
  g_autofree gchar *level = gst_bc_roi_level_name (writer->facts.level_idc);
  GstCaps *caps = gst_caps_new_simple ("video/x-h264", "stream-format", G_TYPE_STRING,
      gst_bc_roi_stream_format_name (writer->peer.stream_format), "alignment", G_TYPE_STRING, "au",
      "profile", G_TYPE_STRING, writer->peer.profile_name, "level", G_TYPE_STRING, level, NULL);

  if (writer->format.length_size) {
    g_autoptr (GstBuffer) record = codec_data (writer);

    gst_caps_set_simple (caps, "codec_data", GST_TYPE_BUFFER, record, NULL);
  }
  return caps;
}
