/* SPDX-License-Identifier: GPL-2.0-or-later */
/**
 * SECTION:element-roix264enc
 * @title: roix264enc
 * @see_also: roih264enc, roidec, roisegment
 *
 * Encodes H.264 with libx264, and spends more on regions of interest: a lower quantiser in the base
 * layer, which any decoder shows, and optionally an enhancement layer for `roidec`. Its properties
 * are those of #GstBcRoiEncoder, so `roih264enc` can take its place.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! roix264enc bitrate=1000 enhancement-bitrate=300 \
 *     regions=100,60,120,100 ! h264parse ! mpegtsmux ! filesink location=zones.ts
 * ]|
 */
#include "gstroix264enc.h"

#include <stdint.h>
#include <string.h>

#include <x264.h>

#include "gst/broadcast/glue/frame.h"

GST_DEBUG_CATEGORY_STATIC (roi_x264_enc_debug);
#define GST_CAT_DEFAULT roi_x264_enc_debug

#define MAX_QP 51
/* Adaptive quantisation too weak to move any QP; without it libx264 ignores the offsets. */
#define INERT_AQ_STRENGTH 1e-4F
/* What libx264's default ratios of quantiser steps, 1.4 and 1.3, come to. */
#define I_BELOW_P 3
#define B_ABOVE_P 2
/* The macroblock tree lowers most QPs, and libx264 raises the frame's by this much in return. */
#define TREE_COMPENSATION 5.4

/* libx264 keeps its buffer by predicting sizes, and a frame that starts on another thread before
 * the one ahead has ended can overshoot. It is given less buffer than there is, and only as many
 * frame threads as leave each well behind the last. */
#define BUFFER_MARGIN_DIVISOR 8
#define MB_ROWS_FOR_A_THREAD 8

#define SEI_FILLER_PAYLOAD 3
/* Start code, header, type, size and trailing bits. */
#define SEI_FRAMING 7

struct _GstBcRoiX264Enc {
  GstBcRoiEncoder parent;

  x264_t *x264;
  x264_param_t param;
  GstBcRoiSequence sequence;
  gboolean order_has_changed;
  float *offsets;
};

G_DEFINE_TYPE (GstBcRoiX264Enc, gst_bc_roi_x264_enc, GST_TYPE_BC_ROI_ENCODER)
GST_ELEMENT_REGISTER_DEFINE (roix264enc, "roix264enc", GST_RANK_NONE, GST_TYPE_BC_ROI_X264_ENC);

static G_GNUC_PRINTF (3, 0) void log_message (
    void *self, int level, const char *format, va_list args)
{
  gst_debug_log_valist (GST_CAT_DEFAULT,
      level == X264_LOG_ERROR ? GST_LEVEL_ERROR : GST_LEVEL_WARNING, __FILE__, G_STRFUNC, __LINE__,
      self, format, args);
}

static const char *
preset_name (GstBcSpeedPreset preset)
{
  switch (preset) {
    case GST_BC_SPEED_PRESET_SUPERFAST:
      return "superfast";
    case GST_BC_SPEED_PRESET_MEDIUM:
      return "medium";
    default:
      return "veryfast";
  }
}

static void
set_structure (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  param->i_keyint_max = (int) sequence->key_int_max;
  param->i_threads = (int) sequence->n_threads;
  if (sequence->bframes >= 0)
    param->i_bframe = sequence->bframes;
  if (sequence->lookahead >= 0)
    param->rc.i_lookahead = sequence->lookahead;
  if (param->rc.i_lookahead == 0)
    param->rc.b_mb_tree = 0;
  if (sequence->bframes == 0 && sequence->lookahead == 0) {
    /* Each thread that has a frame of its own would hold one back. */
    param->b_sliced_threads = 1;
    param->i_sync_lookahead = 0;
  }
}

static void
set_buffer (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  const guint64 size = sequence->buffer_size, initial = sequence->buffer_initial;
  const guint64 frame =
      gst_util_uint64_scale (sequence->bitrate, param->i_fps_den, param->i_fps_num);
  const guint64 margin = MIN (size / BUFFER_MARGIN_DIVISOR, size - MIN (size, frame));

  param->rc.i_rc_method = X264_RC_ABR;
  param->rc.i_bitrate = param->rc.i_vbv_max_bitrate = (int) (sequence->bitrate / 1000);
  param->rc.i_vbv_buffer_size = (int) MAX ((size - margin) / 1000, 1);
  param->rc.f_vbv_buffer_init = (float) (initial - MIN (initial, margin)) / (float) (size - margin);
  if (!param->b_sliced_threads) {
    param->i_threads =
        CLAMP (param->i_height / (16 * MB_ROWS_FOR_A_THREAD), 1, (int) sequence->n_threads);
  }
}

static void
set_rate_control (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  if (sequence->rate_control == GST_BC_RATE_CONTROL_CQP) {
    /* libx264's own constant-QP mode ignores the offsets. A rate factor that does not compress the
     * quantiser curve gives the same QPs, and heeds them. At 0 it would leave High profile. */
    param->rc.i_rc_method = X264_RC_CRF;
    param->rc.f_rf_constant = (float) MAX (sequence->qp, 1);
    param->rc.f_qcompress = 1;
    param->rc.f_aq_strength = INERT_AQ_STRENGTH;
    param->rc.b_mb_tree = 0;
    param->rc.i_qp_max = MAX_QP;
    return;
  }
  set_buffer (param, sequence);
}

/* An interlaced frame is whole pairs of macroblock rows. */
static int
count_mb_rows (const x264_param_t *param)
{
  return bc_round_up (bc_div_up (param->i_height, 16), param->b_interlaced ? 2 : 1);
}

static gboolean
gst_bc_roi_x264_enc_begin (GstBcRoiEncoder *encoder, GstBcRoiSequence *sequence)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);
  const GstVideoInfo *info = &sequence->info;
  x264_param_t *param = &self->param;

  x264_param_default_preset (param, preset_name (sequence->preset), NULL);
  param->pf_log = log_message;
  param->p_log_private = self;
  param->i_log_level = X264_LOG_WARNING;
  param->i_csp = X264_CSP_I420;
  param->i_width = GST_VIDEO_INFO_WIDTH (info);
  param->i_height = GST_VIDEO_INFO_HEIGHT (info);
  param->i_fps_num = GST_VIDEO_INFO_FPS_N (info);
  param->i_fps_den = GST_VIDEO_INFO_FPS_D (info);
  param->b_vfr_input = 0;
  param->b_interlaced = GST_VIDEO_INFO_IS_INTERLACED (info);
  param->b_tff = GST_VIDEO_INFO_FIELD_ORDER (info) != GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  param->b_full_recon = sequence->reconstruct;
  set_structure (param, sequence);
  set_rate_control (param, sequence);

  self->x264 = x264_encoder_open (param);
  if (!self->x264) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS, ("libx264 refused the settings."),
        ("GST_DEBUG=roix264enc:2 shows its reason."));
    return FALSE;
  }
  x264_encoder_parameters (self->x264, param);
  sequence->delay = x264_encoder_maximum_delayed_frames (self->x264);
  sequence->reorder = param->i_bframe == 0 ? 0 : param->i_bframe_pyramid ? 2 : 1;
  self->sequence = *sequence;
  self->order_has_changed = FALSE;
  self->offsets = g_new (float, bc_div_up (param->i_width, 16) * count_mb_rows (param));
  return TRUE;
}

static void
gst_bc_roi_x264_enc_end (GstBcRoiEncoder *encoder)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);

  g_clear_pointer (&self->x264, x264_encoder_close);
  g_clear_pointer (&self->offsets, g_free);
}

static void
set_image (x264_image_t *image, const GstVideoFrame *frame)
{
  image->i_csp =
      GST_VIDEO_FRAME_FORMAT (frame) == GST_VIDEO_FORMAT_NV12 ? X264_CSP_NV12 : X264_CSP_I420;
  image->i_plane = (int) GST_VIDEO_FRAME_N_PLANES (frame);
  for (int i = 0; i < image->i_plane; i++) {
    image->plane[i] = GST_VIDEO_FRAME_COMP_DATA (frame, i);
    image->i_stride[i] = GST_VIDEO_FRAME_COMP_STRIDE (frame, i);
  }
}

/* A pair of interlaced macroblocks may be coded as one of each field. Both get the lower offset,
 * or a zone that ends between them would reach only one field. */
static float *
convert_offsets (GstBcRoiX264Enc *self, const gint8 *offsets)
{
  const x264_param_t *param = &self->param;
  const int columns = bc_div_up (param->i_width, 16), last = (param->i_height - 1) / 16;
  const int rows = count_mb_rows (param);

  for (int y = 0; y < rows; y++) {
    const gint8 *own = offsets + MIN (y, last) * columns;
    const gint8 *partner = param->b_interlaced ? offsets + MIN (y ^ 1, last) * columns : own;

    for (int x = 0; x < columns; x++)
      self->offsets[y * columns + x] = MIN (own[x], partner[x]);
  }
  return self->offsets;
}

/* libx264 counts its own SEI against its buffer, so a message as long as what the base class will
 * add holds the place for that. */
static void
reserve_overhead (x264_sei_t *sei, gsize bytes)
{
  const int size = (int) MAX (bytes, SEI_FRAMING + 1) - SEI_FRAMING;

  sei->num_payloads = 1;
  sei->sei_free = g_free;
  sei->payloads = g_new (x264_sei_payload_t, 1);
  sei->payloads[0] = (x264_sei_payload_t){ .payload_size = size,
    .payload_type = SEI_FILLER_PAYLOAD,
    .payload = memset (g_malloc (size), 0xff, size) };
}

/* The order is a parameter of the encoder, which applies changes in coding order. So from the
 * first change on, each picture brings its own. */
static void
set_field_order (GstBcRoiX264Enc *self, x264_picture_t *input, GstVideoFieldOrder order)
{
  const int top_first = order != GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;

  self->order_has_changed |= top_first != self->param.b_tff;
  if (!self->order_has_changed)
    return;
  input->param = g_memdup2 (&self->param, sizeof self->param);
  input->param->b_tff = top_first;
  input->param->param_free = g_free;
}

static gdouble
nominal_qp (const GstBcRoiX264Enc *self, const x264_picture_t *output)
{
  const int type = output->i_type;
  const int offset = IS_X264_TYPE_I (type) ? -I_BELOW_P : IS_X264_TYPE_B (type) ? B_ABOVE_P : 0;

  return output->i_qpplus1 - 1 - offset - (self->param.rc.b_mb_tree ? TREE_COMPENSATION : 0);
}

/* With no input, this takes one of the delayed frames. */
static GstFlowReturn
run_x264 (GstBcRoiX264Enc *self, x264_picture_t *input)
{
  x264_picture_t output;
  x264_nal_t *nals;
  int n_nals;
  const int size = x264_encoder_encode (self->x264, &nals, &n_nals, input, &output);

  if (size < 0) {
    GST_ELEMENT_ERROR (self, LIBRARY, ENCODE, ("libx264 failed to encode a frame."), (NULL));
    return GST_FLOW_ERROR;
  }
  if (size == 0)
    return GST_FLOW_OK;
  return gst_bc_roi_encoder_finish_picture (GST_BC_ROI_ENCODER (self),
      &(GstBcRoiCodedPicture){
          .number = output.i_pts,
          .n_units = 1,
          .data = { nals[0].p_payload },
          .size = { size },
          .qp = nominal_qp (self, &output),
          .format = GST_VIDEO_FORMAT_NV12,
          .planes = { output.img.plane[0], output.img.plane[1] },
          .strides = { output.img.i_stride[0], output.img.i_stride[1] },
      });
}

static GstFlowReturn
gst_bc_roi_x264_enc_encode (GstBcRoiEncoder *encoder, const GstBcRoiPicture *picture)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);
  const int qp = (int) self->sequence.qp;
  x264_picture_t input;

  x264_picture_init (&input);
  set_image (&input.img, picture->frame);
  input.i_pts = (int64_t) picture->number;
  if (picture->force_idr)
    input.i_type = X264_TYPE_IDR;
  if (picture->qp_offsets)
    input.prop.quant_offsets = convert_offsets (self, picture->qp_offsets);
  if (self->param.b_interlaced)
    set_field_order (self, &input, picture->field_order);

  if (self->sequence.rate_control != GST_BC_RATE_CONTROL_CQP) {
    reserve_overhead (&input.extra_sei, picture->overhead);
  } else if (picture->number == 0 || qp == 0) {
    /* The rate factor lowers an I picture's QP from that of the P pictures before it, and the first
     * has none. */
    input.i_qpplus1 = MAX (qp - (self->param.i_keyint_max > 1 ? I_BELOW_P : 0), 0) + 1;
  }
  return run_x264 (self, &input);
}

static GstFlowReturn
gst_bc_roi_x264_enc_drain (GstBcRoiEncoder *encoder)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);
  GstFlowReturn flow = GST_FLOW_OK;

  while (flow == GST_FLOW_OK && x264_encoder_delayed_frames (self->x264) > 0)
    flow = run_x264 (self, NULL);
  return flow;
}

static void
gst_bc_roi_x264_enc_class_init (GstBcRoiX264EncClass *klass)
{
  GstBcRoiEncoderClass *encoder_class = GST_BC_ROI_ENCODER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (roi_x264_enc_debug, "roix264enc", 0, "ROI encoder on libx264");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Region-of-interest H.264 encoder (libx264)", "Codec/Encoder/Video",
      "Encodes H.264 with libx264, with better quality in regions of interest", GST_BC_AUTHOR);
  encoder_class->begin = gst_bc_roi_x264_enc_begin;
  encoder_class->encode = gst_bc_roi_x264_enc_encode;
  encoder_class->drain = gst_bc_roi_x264_enc_drain;
  encoder_class->end = gst_bc_roi_x264_enc_end;
}

static void
gst_bc_roi_x264_enc_init (GstBcRoiX264Enc *self)
{
}
