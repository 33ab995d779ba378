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

#include <string.h>

#include "core/base/semiplanar.h"
#include "core/bitstream/bits.h"
#include "core/bitstream/sei.h"
#include "gst/broadcast/glue/frame.h"
#include "x264_buffer.h"
#include "x264_padding.h"

GST_DEBUG_CATEGORY_STATIC (roi_x264_enc_debug);
#define GST_CAT_DEFAULT roi_x264_enc_debug

/* What libx264's default ratios of quantiser steps, 1.4 and 1.3, come to. */
#define I_BELOW_P 3
#define B_ABOVE_P 2
/* The macroblock tree lowers most QPs, and libx264 raises the frame's by this much in return. */
#define TREE_COMPENSATION 5.4

#define SEI_FILLER_PAYLOAD 3
/* Start code, header, type, size and trailing bits. */
#define SEI_FRAMING 7

struct _GstBcRoiX264Enc {
  GstBcRoiEncoder parent;

  x264_t *x264;
  x264_param_t opened;
  /* Each picture points at the one for its field order, and libx264 reads that as it starts on the
   * picture. So the order is the picture's own, and the rate and the effort are the latest. */
  x264_param_t by_order[2];
  x264_param_t param;
  GstBcX264Buffer buffer;
  GstBcX264Padding padding;
  guint32 max_bytes[2]; /* of any picture, and of the first */
  GstBcRoiSequence sequence;
  gboolean is_steered;
  GQueue started_qps; /* plus one, of the frames that its threads are at */
  int effort;
  gboolean top_first;
  BcPictureStore source;
  BcPictureStore reconstruction;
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

static gboolean
gst_bc_roi_x264_enc_begin (GstBcRoiEncoder *encoder, GstBcRoiSequence *sequence)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);
  x264_param_t *param = &self->param;

  gst_bc_x264_setup (param, sequence);
  if (sequence->rate_control != GST_BC_RATE_CONTROL_CQP)
    gst_bc_x264_buffer_begin (&self->buffer, param, sequence);
  param->pf_log = log_message;
  param->p_log_private = self;
  param->i_log_level = X264_LOG_WARNING;

  self->x264 = x264_encoder_open (param);
  if (!self->x264) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS, ("libx264 refused the settings."),
        ("GST_DEBUG=roix264enc:2 shows its reason."));
    return FALSE;
  }
  x264_encoder_parameters (self->x264, param);
  sequence->delay = x264_encoder_maximum_delayed_frames (self->x264);
  sequence->reorder = param->i_bframe == 0 ? 0 : param->i_bframe_pyramid ? 2 : 1;
  sequence->n_efforts = sequence->preset;
  self->opened = *param;
  self->sequence = *sequence;
  self->effort = (int) sequence->n_efforts - 1;
  self->top_first = param->b_tff;
  self->is_steered = FALSE;
  gst_bc_x264_padding_init (&self->padding, gst_bc_x264_count_mbs (param));
  self->offsets = g_new (float, gst_bc_x264_count_mbs (param));
  return TRUE;
}

static void
gst_bc_roi_x264_enc_end (GstBcRoiEncoder *encoder)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);

  g_clear_pointer (&self->x264, x264_encoder_close);
  g_clear_pointer (&self->offsets, g_free);
  g_queue_clear (&self->started_qps);
  gst_bc_x264_padding_clear (&self->padding);
  bc_picture_store_clear (&self->source);
  bc_picture_store_clear (&self->reconstruction);
}

/* libx264 takes pairs of chroma, but no samples in the high bits as P010 has them. */
static void
set_image (GstBcRoiX264Enc *self, x264_image_t *image, const GstVideoFrame *frame)
{
  const gboolean is_deep = self->param.i_bitdepth > 8;
  const gboolean is_422 = (self->param.i_csp & X264_CSP_MASK) == X264_CSP_I422;
  const gboolean has_pairs = !is_deep && GST_VIDEO_FRAME_N_PLANES (frame) == 2;
  const BcPicture picture =
      has_pairs ? gst_bc_frame_layout (frame) : gst_bc_frame_read (frame, &self->source);

  if (has_pairs)
    image->i_csp = is_422 ? X264_CSP_NV16 : X264_CSP_NV12;
  else
    image->i_csp = (is_422 ? X264_CSP_I422 : X264_CSP_I420) | (is_deep ? X264_CSP_HIGH_DEPTH : 0);
  image->i_plane = has_pairs ? 2 : 3;
  for (int i = 0; i < image->i_plane; i++) {
    image->plane[i] = picture.plane[i].data;
    image->i_stride[i] = (int) picture.plane[i].stride;
  }
}

/* A pair of interlaced macroblocks may be coded as one of each field. Both get the lower offset,
 * or a zone that ends between them would reach only one field. */
static float *
convert_offsets (GstBcRoiX264Enc *self, const gint8 *offsets)
{
  const x264_param_t *param = &self->param;
  const int columns = bc_div_up (param->i_width, 16), last = (param->i_height - 1) / 16;
  const int rows = gst_bc_x264_count_mbs (param) / columns;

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

static gdouble
nominal_qp (const GstBcRoiX264Enc *self, const x264_picture_t *output)
{
  const int type = output->i_type;
  const int offset = IS_X264_TYPE_I (type) ? -I_BELOW_P : IS_X264_TYPE_B (type) ? B_ABOVE_P : 0;

  return output->i_qpplus1 - 1 - gst_bc_x264_qp_offset (&self->param) - offset -
      (self->param.rc.b_mb_tree ? TREE_COMPENSATION : 0);
}

/* GStreamer has no format for pairs of chroma in the low ten bits. */
static void
set_reconstruction (GstBcRoiX264Enc *self, GstBcRoiCodedPicture *coded, const x264_image_t *image)
{
  const x264_param_t *param = &self->param;
  const gboolean is_422 = (param->i_csp & X264_CSP_MASK) == X264_CSP_I422;
  const BcPlane *planes = self->reconstruction.picture.plane;

  for (int i = 0; i < 2; i++) {
    coded->planes[i] = image->plane[i];
    coded->strides[i] = image->i_stride[i];
  }
  if (param->i_bitdepth == 8) {
    coded->format = is_422 ? GST_VIDEO_FORMAT_NV16 : GST_VIDEO_FORMAT_NV12;
    return;
  }
  coded->format = is_422 ? GST_VIDEO_FORMAT_I422_10LE : GST_VIDEO_FORMAT_I420_10LE;
  bc_picture_store_ensure (&self->reconstruction, param->i_width, param->i_height,
      param->i_bitdepth, is_422 ? BC_CHROMA_422 : BC_CHROMA_420, 0);
  bc_semiplanar_split_low (&self->reconstruction.picture,
      &(BcPlane){ image->plane[1], image->i_stride[1], planes[1].width, planes[1].height });
  for (int i = 1; i < 3; i++) {
    coded->planes[i] = planes[i].data;
    coded->strides[i] = (gint) planes[i].stride;
  }
}

static void
find_recovery_point (const BcSeiMessage *message, void *data)
{
  GstBcRoiCodedPicture *coded = data;
  BcBitReader reader;

  if (message->type != BC_SEI_RECOVERY_POINT)
    return;
  bc_bit_reader_init (&reader, message->payload, message->size);
  coded->is_recovery_point = TRUE;
  coded->recovery_frames = bc_get_ue (&reader);
}

/* libx264 has not planned for the padding. If it does not fit, the buffer comes first. */
static void
pad_and_account (GstBcRoiX264Enc *self, GstBcRoiCodedPicture *coded, gboolean is_key_frame)
{
  const gsize size = coded->size[0], limit = self->max_bytes[coded->number == 0];
  const gsize room = (gsize) (self->buffer.fullness / 8);

  if (self->sequence.rate_control == GST_BC_RATE_CONTROL_CQP) {
    gst_bc_x264_pad (&self->padding, coded, is_key_frame, G_MAXSIZE);
    return;
  }
  gst_bc_x264_pad (&self->padding, coded, is_key_frame, limit ? MIN (limit, room) : room);
  gst_bc_x264_buffer_spend (&self->buffer, &self->param, size, coded->size[0] - size);
  self->is_steered |= coded->size[0] > size;
}

/* With no input, this takes one of the delayed frames. */
static GstFlowReturn
run_x264 (GstBcRoiX264Enc *self, x264_picture_t *input)
{
  GstBcRoiCodedPicture coded;
  x264_picture_t output = { 0 };
  x264_nal_t *nals;
  int n_nals, size;

  if (self->is_steered)
    gst_bc_x264_buffer_steer (&self->buffer, &self->param);
  for (int top_first = 0; top_first < 2; top_first++) {
    self->by_order[top_first] = self->param;
    self->by_order[top_first].b_tff = top_first;
  }
  size = x264_encoder_encode (self->x264, &nals, &n_nals, input, &output);
  if (size < 0) {
    GST_ELEMENT_ERROR (self, LIBRARY, ENCODE, ("libx264 failed to encode a frame."), (NULL));
    return GST_FLOW_ERROR;
  }
  /* The QP that it gives is that of the frame which it has started, not of the one that is out. */
  if (output.i_qpplus1 > 0)
    g_queue_push_tail (&self->started_qps, GINT_TO_POINTER (output.i_qpplus1));
  if (size == 0)
    return GST_FLOW_OK;
  output.i_qpplus1 = GPOINTER_TO_INT (g_queue_pop_head (&self->started_qps));

  coded = (GstBcRoiCodedPicture){ .number = output.i_pts,
    .n_units = 1,
    .data = { nals[0].p_payload },
    .size = { size },
    .qp = nominal_qp (self, &output),
    .own_qp = (gfloat) (output.i_qpplus1 - 1 - gst_bc_x264_qp_offset (&self->param)) };
  if (output.opaque)
    set_reconstruction (self, &coded, &output.img);
  if (output.b_keyframe)
    bc_sei_foreach (BC_H264_BYTE_STREAM, coded.data[0], size, find_recovery_point, &coded);
  pad_and_account (self, &coded, output.b_keyframe);
  return gst_bc_roi_encoder_finish_picture (GST_BC_ROI_ENCODER (self), &coded);
}

static GstFlowReturn
gst_bc_roi_x264_enc_encode (GstBcRoiEncoder *encoder, const GstBcRoiPicture *picture)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);
  const int qp = (int) self->sequence.qp;
  x264_picture_t input;

  x264_picture_init (&input);
  set_image (self, &input.img, picture->frame);
  input.opaque = GINT_TO_POINTER (picture->reconstruct);
  input.i_pts = (int64_t) picture->number;
  if (picture->force_idr)
    input.i_type = X264_TYPE_IDR;
  if (picture->qp_offsets)
    input.prop.quant_offsets = convert_offsets (self, picture->qp_offsets);
  /* A progressive frame goes on in the order of those before it. */
  if (picture->field_order != GST_VIDEO_FIELD_ORDER_UNKNOWN)
    self->top_first = picture->field_order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
  input.param = &self->by_order[self->top_first];
  self->max_bytes[picture->number == 0] = picture->max_bytes;
  self->buffer.frame_seconds = picture->duration;
  if (picture->effort != self->effort) {
    self->effort = picture->effort;
    gst_bc_x264_set_effort (
        &self->param, &self->opened, self->effort, (int) self->sequence.n_efforts - 1);
  }

  if (self->sequence.rate_control != GST_BC_RATE_CONTROL_CQP) {
    reserve_overhead (&input.extra_sei, picture->overhead);
  } else if (picture->number == 0 || qp == 0) {
    /* The rate factor lowers an I picture's QP from that of the P pictures before it, and the first
     * has none. */
    input.i_qpplus1 = MAX (qp - (self->param.i_keyint_max > 1 ? I_BELOW_P : 0), 0) +
        gst_bc_x264_qp_offset (&self->param) + 1;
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
gst_bc_roi_x264_enc_set_buffer (
    GstBcRoiEncoder *encoder, guint64 bitrate, guint64 size, guint64 fullness)
{
  GstBcRoiX264Enc *self = GST_BC_ROI_X264_ENC (encoder);

  self->buffer.bitrate = (double) bitrate;
  self->buffer.size = (double) size;
  self->buffer.fullness = (double) fullness;
  self->is_steered = TRUE;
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
  encoder_class->set_buffer = gst_bc_roi_x264_enc_set_buffer;
  gst_bc_roi_encoder_class_set_abilities (encoder_class,
      GST_BC_ROI_PROFILE_MAIN | GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE |
          (X264_BIT_DEPTH == 0 && X264_CHROMA_FORMAT == 0
                  ? GST_BC_ROI_PROFILE_HIGH_10 | GST_BC_ROI_PROFILE_HIGH_422
                  : 0),
      GST_BC_ROI_FEATURE_CRF | GST_BC_ROI_FEATURE_TUNING | GST_BC_ROI_FEATURE_SLICES |
          GST_BC_ROI_FEATURE_INTRA_REFRESH | GST_BC_ROI_FEATURE_FRAME_PICTURES);
}

static void
gst_bc_roi_x264_enc_init (GstBcRoiX264Enc *self)
{
}
