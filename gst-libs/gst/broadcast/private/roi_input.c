/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/private/roi_input.h"

#include <string.h>

#include "gst/broadcast/glue/frame.h"

void
gst_bc_roi_pad_plane (const BcPlane *dst, const BcPlane *src, gsize bytes)
{
  for (int y = 0; y < dst->height; y++)
    memcpy (bc_plane_row (dst, y), bc_plane_row (src, y < src->height ? y : y - 2), bytes);
}

static GstBufferPool *
make_pool (const GstVideoInfo *info)
{
  GstBufferPool *pool = gst_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, NULL, GST_VIDEO_INFO_SIZE (info), 0, 0);
  gst_buffer_pool_set_config (pool, config);
  gst_buffer_pool_set_active (pool, TRUE);
  return pool;
}

static BcPlane
frame_plane (const GstVideoFrame *frame, int plane)
{
  return (BcPlane){ GST_VIDEO_FRAME_PLANE_DATA (frame, plane),
    GST_VIDEO_FRAME_PLANE_STRIDE (frame, plane), GST_VIDEO_FRAME_COMP_WIDTH (frame, plane),
    gst_bc_frame_rows (frame, plane) };
}

static gboolean
pad_frame (GstVideoFrame *padded, const GstVideoFrame *frame, const GstVideoInfo *coded,
    GstBufferPool *pool)
{
  g_autoptr (GstBuffer) buffer = NULL;

  if (gst_buffer_pool_acquire_buffer (pool, &buffer, NULL) != GST_FLOW_OK ||
      !gst_video_frame_map (padded, coded, buffer, GST_MAP_READWRITE))
    return FALSE;
  for (int i = 0; i < (int) GST_VIDEO_FRAME_N_PLANES (frame); i++) {
    const BcPlane dst = frame_plane (padded, i), src = frame_plane (frame, i);

    gst_bc_roi_pad_plane (&dst, &src, (gsize) src.width * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, i));
  }
  return TRUE;
}

GstBcRoiInput *
gst_bc_roi_input_new (GstVideoCodecFrame *frame, const GstVideoInfo *info,
    const GstVideoInfo *coded, GstBufferPool **pool)
{
  GstVideoFrame samples;
  GstBcRoiInput *input;

  if (!gst_video_frame_map (&samples, info, frame->input_buffer, GST_MAP_READ))
    return NULL;
  gst_bc_frame_cut (&samples, info);
  if (coded->height > info->height) {
    GstVideoFrame source = samples;
    gboolean padded;

    if (!*pool)
      *pool = make_pool (coded);
    padded = pad_frame (&samples, &source, coded, *pool);
    gst_video_frame_unmap (&source);
    if (!padded)
      return NULL;
  }

  input = g_new0 (GstBcRoiInput, 1);
  input->frame = frame;
  input->samples = samples;
  input->picture.frame = &input->samples;
  return input;
}

GstVideoCodecFrame *
gst_bc_roi_input_finish (GstBcRoiInput *input)
{
  GstVideoCodecFrame *frame = input->frame;

  gst_video_frame_unmap (&input->samples);
  gst_bc_zones_unref (input->zones);
  gst_bc_roi_side_clear (&input->side);
  g_slist_free_full (input->dropped, (GDestroyNotify) gst_video_codec_frame_unref);
  g_free (input);
  return frame;
}
