/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-blockinfodec
 * @title: blockinfodec
 *
 * Decodes MPEG-2 and H.264 with libavcodec, and attaches a #GstBcBlockInfoMeta with each block's
 * quantiser, mode and motion for `deblock`. The metas of the input leave on their frames.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=broadcast.ts ! tsdemux ! mpegvideoparse ! blockinfodec ! \
 *     deblock ! videoconvert ! autovideosink
 * ]|
 */
#include "gstblockinfodec.h"

#include <gst/base/gstbytereader.h>
#include <libavutil/pixdesc.h>

#include "av_blocks.h"
#include "av_decoding.h"
#include "av_picture.h"
#include "core/base/workers.h"
#include "gst/broadcast/glue/bitstream.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/gstbcblockinfometa.h"

GST_DEBUG_CATEGORY_STATIC (block_info_dec_debug);
#define GST_CAT_DEFAULT block_info_dec_debug

/* A packet's pts is the number of its GstVideoCodecFrame, or this. */
#define REPLAYED_PACKET (-1)
/* A frame that has waited for this many packets will not come; no encoder reorders so far. */
#define MAX_FRAME_AGE 128
/* A damaged header holds until the next one. No broadcast has them further apart than this. */
#define MAX_UNSUPPORTED_RUN 300
#define FLOW_SKIP_PICTURE GST_FLOW_CUSTOM_SUCCESS
/* On a frame's input buffer, once the packet of a second field has followed it. */
#define FLAG_FIRST_FIELD GST_VIDEO_BUFFER_FLAG_ONEFIELD

#define MPEG2_EXTENSION 0x000001b5
#define MPEG2_PICTURE_CODING 8
#define MPEG2_FRAME_PICTURE 3

struct _GstBcBlockInfoDec {
  GstVideoDecoder parent;

  guint n_threads; /* under the object lock */

  GstBcAvCodec codec;
  AVFrame *picture;
  GstVideoCodecState *input;
  GstVideoCodecState *output;
  GstVideoCodecState *output_source; /* the input state that `output` was made from */
  GstVideoInfo described;            /* what was asked of the base class for `output` */
  guint32 last_number;               /* of the newest frame */
  gboolean codec_data_changed;
  GstBuffer *replay[2]; /* MPEG-2: the last key picture and the one after it */
  int reorder_delay;    /* frames, as last reported */
  int typical_qp;
  int unsupported_run; /* pictures */
  gboolean warned_of_damage;
};

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("video/mpeg, mpegversion = (int) [ 1, 2 ], systemstream = (boolean) "
                         "false; " GST_BC_H264_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_AV_FORMATS)));

G_DEFINE_TYPE (GstBcBlockInfoDec, gst_bc_block_info_dec, GST_TYPE_VIDEO_DECODER)
GST_ELEMENT_REGISTER_DEFINE (
    blockinfodec, "blockinfodec", GST_RANK_NONE, GST_TYPE_BC_BLOCK_INFO_DEC);

static GstClockTime
frame_period (const GstVideoInfo *info)
{
  return info->fps_n > 0 ? gst_util_uint64_scale_ceil (GST_SECOND, info->fps_d, info->fps_n)
                         : GST_SECOND / 25;
}

/* In a stream that has played, a size or format out of range is most likely a damaged header. */
static GstFlowReturn
refuse_picture (GstBcBlockInfoDec *self)
{
  const AVFrame *picture = self->picture;
  const gchar *format = av_get_pix_fmt_name (picture->format);

  if (self->output && ++self->unsupported_run <= MAX_UNSUPPORTED_RUN) {
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_damage,
        "The stream is damaged or has changed; pictures of %dx%d in format %s are dropped",
        picture->width, picture->height, format);
    return FLOW_SKIP_PICTURE;
  }
  GST_ELEMENT_ERROR (self, STREAM, FORMAT,
      ("Pictures of %dx%d in format %s are not supported", picture->width, picture->height, format),
      (NULL));
  return GST_FLOW_NOT_NEGOTIATED;
}

static GstFlowReturn
negotiate_picture (GstBcBlockInfoDec *self, GstVideoCodecState *input)
{
  GstVideoDecoder *decoder = GST_VIDEO_DECODER (self);
  const gboolean same_input = input == self->output_source;
  GstVideoInfo info, *out;

  if (!gst_bc_av_describe (
          &info, self->picture, self->codec.context, input, same_input ? &self->described : NULL) ||
      MIN (info.width, info.height) < BC_MIN_SIZE || info.width > BC_MAX_WIDTH ||
      info.height > BC_MAX_HEIGHT)
    return refuse_picture (self);
  self->unsupported_run = 0;
  if (same_input && gst_video_info_is_equal (&info, &self->described))
    return GST_FLOW_OK;
  self->described = info;

  g_clear_pointer (&self->output, gst_video_codec_state_unref);
  g_clear_pointer (&self->output_source, gst_video_codec_state_unref);
  self->output = gst_video_decoder_set_interlaced_output_state (
      decoder, GST_VIDEO_INFO_FORMAT (&info), info.interlace_mode, info.width, info.height, input);
  out = &self->output->info;
  GST_VIDEO_INFO_MULTIVIEW_MODE (&info) = GST_VIDEO_INFO_MULTIVIEW_MODE (out);
  GST_VIDEO_INFO_MULTIVIEW_FLAGS (&info) = GST_VIDEO_INFO_MULTIVIEW_FLAGS (out);
  *out = info;
  if (!gst_video_decoder_negotiate (decoder)) {
    return GST_PAD_IS_FLUSHING (GST_VIDEO_DECODER_SRC_PAD (decoder)) ? GST_FLOW_FLUSHING
                                                                     : GST_FLOW_NOT_NEGOTIATED;
  }
  self->output_source = gst_video_codec_state_ref (input);
  self->reorder_delay = -1;
  return GST_FLOW_OK;
}

static void
report_latency (GstBcBlockInfoDec *self)
{
  if (self->codec.context->has_b_frames > self->reorder_delay) {
    const GstClockTime latency =
        self->codec.context->has_b_frames * frame_period (&self->output->info);

    self->reorder_delay = self->codec.context->has_b_frames;
    gst_video_decoder_set_latency (GST_VIDEO_DECODER (self), latency, latency);
  }
}

/* A parser may have attached the same captions to the input. */
static void
attach_captions (GstVideoCodecFrame *frame, const AVFrame *picture)
{
  const AVFrameSideData *captions = av_frame_get_side_data (picture, AV_FRAME_DATA_A53_CC);

  if (captions && captions->size > 0 && !gst_buffer_get_video_caption_meta (frame->input_buffer)) {
    gst_buffer_add_video_caption_meta (
        frame->output_buffer, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, captions->data, captions->size);
  }
}

/* libavcodec does not say. Parsers part H.264's fields, but may leave MPEG-2's in one buffer. */
static gboolean
has_field_pictures (GstBcBlockInfoDec *self, GstBuffer *input)
{
  GstByteReader reader;
  gboolean found = FALSE;
  GstMapInfo map;

  if (self->codec.context->codec_id == AV_CODEC_ID_H264 ||
      !gst_buffer_map (input, &map, GST_MAP_READ))
    return GST_BUFFER_FLAG_IS_SET (input, FLAG_FIRST_FIELD);
  gst_byte_reader_init (&reader, map.data, (guint) map.size);
  for (guint at = 0; at + 7 <= map.size; at += 4) {
    at = gst_byte_reader_masked_scan_uint32 (
        &reader, 0xffffffff, MPEG2_EXTENSION, at, (guint) map.size - at);
    if (at == G_MAXUINT || at + 7 > map.size)
      break;
    if (map.data[at + 4] >> 4 == MPEG2_PICTURE_CODING) {
      found = (map.data[at + 6] & 3) != MPEG2_FRAME_PICTURE;
      break;
    }
  }
  gst_buffer_unmap (input, &map);
  return found;
}

/* Drops the waiting frames that came at least `age` packets before frame `number`. */
static void
drop_lost_frames (GstBcBlockInfoDec *self, guint32 number, guint32 age)
{
  GstVideoDecoder *decoder = GST_VIDEO_DECODER (self);
  GstVideoCodecFrame *oldest;

  while ((oldest = gst_video_decoder_get_oldest_frame (decoder))) {
    if ((gint32) (number - oldest->system_frame_number) < (gint32) age) {
      gst_video_codec_frame_unref (oldest);
      break;
    }
    gst_video_decoder_release_frame (decoder, oldest);
  }
}

static GstFlowReturn
push_picture (GstBcBlockInfoDec *self)
{
  GstVideoDecoder *decoder = GST_VIDEO_DECODER (self);
  AVFrame *picture = self->picture;
  GstVideoCodecFrame *frame =
      picture->pts < 0 ? NULL : gst_video_decoder_get_frame (decoder, (int) picture->pts);
  GstFlowReturn flow;

  if (!frame)
    return GST_FLOW_OK;
  /* What was decoded before a key picture is shown before it, or never. */
  if (GST_BC_AV_IS_KEY (picture))
    drop_lost_frames (self, frame->system_frame_number, 1);

  flow = negotiate_picture (self, gst_video_codec_frame_get_user_data (frame));
  if (flow == GST_FLOW_OK)
    flow = gst_video_decoder_allocate_output_frame (decoder, frame);
  if (flow != GST_FLOW_OK) {
    gst_video_decoder_release_frame (decoder, frame);
    return flow == FLOW_SKIP_PICTURE ? GST_FLOW_OK : flow;
  }
  report_latency (self);
  gst_bc_av_attach_blocks (frame->output_buffer, picture, self->codec.context->codec_id,
      has_field_pictures (self, frame->input_buffer), &self->typical_qp);
  attach_captions (frame, picture);
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%c picture, typical QP %d",
      GST_BC_PTS_ARGS (frame->input_buffer), av_get_picture_type_char (picture->pict_type),
      self->typical_qp);
  if (!gst_bc_av_copy_picture (frame->output_buffer, &self->output->info, picture)) {
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE, ("Cannot write to an output buffer"), (NULL));
    gst_video_decoder_release_frame (decoder, frame);
    return GST_FLOW_ERROR;
  }
  if (picture->decode_error_flags) {
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_damage,
        "The stream is damaged; parts of a picture are concealed");
  }
  return gst_video_decoder_finish_frame (decoder, frame);
}

/* Takes all that libavcodec has ready, even after a failure, so that it accepts the next packet. */
static GstFlowReturn
push_pictures (GstBcBlockInfoDec *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  while (avcodec_receive_frame (self->codec.context, self->picture) >= 0) {
    if (flow == GST_FLOW_OK)
      flow = push_picture (self);
    av_frame_unref (self->picture);
  }
  return flow;
}

static void
forget_stream (GstBcBlockInfoDec *self)
{
  gst_clear_buffer (&self->replay[0]);
  gst_clear_buffer (&self->replay[1]);
  self->typical_qp = -1;
}

static gboolean
gst_bc_block_info_dec_flush (GstVideoDecoder *decoder)
{
  GstBcBlockInfoDec *self = GST_BC_BLOCK_INFO_DEC (decoder);

  if (self->codec.context)
    avcodec_flush_buffers (self->codec.context);
  forget_stream (self);
  return TRUE;
}

static GstFlowReturn
gst_bc_block_info_dec_drain (GstVideoDecoder *decoder)
{
  GstBcBlockInfoDec *self = GST_BC_BLOCK_INFO_DEC (decoder);
  GstFlowReturn flow = GST_FLOW_OK;

  if (!self->codec.context)
    return GST_FLOW_OK;
  /* The MPEG-2 decoder describes the picture that it holds back only if another pushes it out. So
   * it gets an old one, in two packets in case they are fields, and what comes of that is dropped.
   */
  for (int i = 0; i < 2 && self->replay[i] && flow == GST_FLOW_OK; i++) {
    gst_bc_av_codec_send (&self->codec, self->replay[i], REPLAYED_PACKET, NULL);
    flow = push_pictures (self);
  }
  if (flow == GST_FLOW_OK && avcodec_send_packet (self->codec.context, NULL) >= 0)
    flow = push_pictures (self);
  drop_lost_frames (self, self->last_number, 0);
  gst_bc_block_info_dec_flush (decoder);
  return flow;
}

static void
keep_for_replay (GstBcBlockInfoDec *self, GstVideoCodecFrame *frame)
{
  if (self->codec.context->codec_id == AV_CODEC_ID_H264)
    return;
  if (self->codec.picture_started && GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (frame)) {
    gst_buffer_replace (&self->replay[0], frame->input_buffer);
    gst_clear_buffer (&self->replay[1]);
  } else if (self->replay[0] && !self->replay[1]) {
    self->replay[1] = gst_buffer_ref (frame->input_buffer);
  }
}

/* Each field has captions of its own; of any other kind, the first field's meta stands. */
static void
add_field_metas (GstBuffer *first, GstBuffer *second)
{
  GstMetaTransformCopy whole = { FALSE, 0, (gsize) -1 };
  gpointer state = NULL;
  GstMeta *meta;

  while ((meta = gst_buffer_iterate_meta (second, &state))) {
    const GstMetaInfo *info = meta->info;

    if (info->transform_func &&
        (info->api == GST_VIDEO_CAPTION_META_API_TYPE || !gst_buffer_get_meta (first, info->api)))
      info->transform_func (first, meta, second, g_quark_from_static_string ("gst-copy"), &whole);
  }
}

/* Parsers give each field picture a buffer of half the duration. The first then stands for the
 * frame, and takes over the second's time and metas. */
static void
merge_second_field (GstBcBlockInfoDec *self, GstVideoCodecFrame *second)
{
  GstVideoCodecFrame *first = gst_video_decoder_get_frame (
      GST_VIDEO_DECODER (self), (int) (second->system_frame_number - 1));

  if (!first)
    return;
  if (GST_CLOCK_TIME_IS_VALID (first->duration) && GST_CLOCK_TIME_IS_VALID (second->duration) &&
      first->duration + second->duration < frame_period (&self->input->info) * 5 / 4) {
    first->duration += second->duration;
    first->input_buffer = gst_buffer_make_writable (first->input_buffer);
    GST_BUFFER_FLAG_SET (first->input_buffer, FLAG_FIRST_FIELD);
    add_field_metas (first->input_buffer, second->input_buffer);
  }
  gst_video_codec_frame_unref (first);
}

static enum AVDiscard
pictures_to_skip (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  gboolean drops_frame = FALSE;

  if (decoder->input_segment.flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS)
    return AVDISCARD_NONKEY;
  /* The base class gives a deadline whatever its property says. */
  if (gst_video_decoder_get_max_decode_time (decoder, frame) < 0)
    g_object_get (decoder, "qos", &drops_frame, NULL);
  return drops_frame ? AVDISCARD_NONREF : AVDISCARD_DEFAULT;
}

static GstFlowReturn
gst_bc_block_info_dec_handle_frame (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  GstBcBlockInfoDec *self = GST_BC_BLOCK_INFO_DEC (decoder);
  GstFlowReturn flow = GST_FLOW_OK;
  int result;

  if (!self->codec.context) {
    gst_video_decoder_release_frame (decoder, frame);
    return GST_FLOW_NOT_NEGOTIATED;
  }
  /* A frame leaves under the caps that it came with. */
  gst_video_codec_frame_set_user_data (
      frame, gst_video_codec_state_ref (self->input), (GDestroyNotify) gst_video_codec_state_unref);
  self->last_number = frame->system_frame_number;
  self->codec.context->skip_frame = pictures_to_skip (decoder, frame);
  result = gst_bc_av_codec_send (&self->codec, frame->input_buffer, frame->system_frame_number,
      self->codec_data_changed ? self->input->codec_data : NULL);
  self->codec_data_changed = FALSE;
  keep_for_replay (self, frame);

  if (self->codec.picture_started) {
    gst_video_codec_frame_unref (frame);
  } else if (self->codec.context->skip_frame == AVDISCARD_NONREF) {
    gst_video_decoder_drop_frame (decoder, frame);
  } else {
    if (result >= 0)
      merge_second_field (self, frame);
    gst_video_decoder_release_frame (decoder, frame);
  }
  if (result < 0) {
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_damage,
        "The stream is damaged or was joined between key frames; a picture is lost (%s)",
        av_err2str (result));
    GST_VIDEO_DECODER_ERROR (self, 1, STREAM, DECODE, ("Too many pictures cannot be decoded"),
        ("%s", av_err2str (result)), flow);
  }
  drop_lost_frames (self, self->last_number, MAX_FRAME_AGE);
  return flow == GST_FLOW_OK ? push_pictures (self) : flow;
}

static enum AVCodecID
codec_of (const GstVideoCodecState *state)
{
  /* The MPEG-2 decoder reads MPEG-1 too. */
  return gst_structure_has_name (gst_caps_get_structure (state->caps, 0), "video/x-h264")
      ? AV_CODEC_ID_H264
      : AV_CODEC_ID_MPEG2VIDEO;
}

static gboolean
open_codec (GstBcBlockInfoDec *self, const GstVideoCodecState *state)
{
  guint n_threads;
  int result;

  n_threads = GST_BC_LOCKED_COPY (self, self->n_threads);
  result = gst_bc_av_codec_open (&self->codec, codec_of (state), state->codec_data, n_threads);
  if (result < 0) {
    GST_ELEMENT_ERROR (self, LIBRARY, INIT,
        ("libavcodec cannot start decoding %s: %s", avcodec_get_name (codec_of (state)),
            av_err2str (result)),
        (NULL));
  }
  return result >= 0;
}

static gboolean
field_differs (const GstVideoCodecState *old, const GstVideoCodecState *new, const gchar *name)
{
  const GValue *before = gst_structure_get_value (gst_caps_get_structure (old->caps, 0), name);
  const GValue *after = gst_structure_get_value (gst_caps_get_structure (new->caps, 0), name);

  return before && after ? gst_value_compare (before, after) != GST_VALUE_EQUAL : before != after;
}

/* At such a sequence header libavcodec starts anew, and forgets the picture that it holds back. */
static gboolean
restarts_mpeg2 (const GstVideoCodecState *old, const GstVideoCodecState *new)
{
  return old->codec_data && field_differs (old, new, "codec_data") &&
      (field_differs (old, new, "pixel-aspect-ratio") ||
          field_differs (old, new, "interlace-mode"));
}

/* Parsers refine their caps between key frames, where a new start would lose the references. */
static gboolean
can_continue (const GstVideoCodecState *old, const GstVideoCodecState *new)
{
  const gchar *old_profile =
      gst_structure_get_string (gst_caps_get_structure (old->caps, 0), "profile");
  const gchar *new_profile =
      gst_structure_get_string (gst_caps_get_structure (new->caps, 0), "profile");

  if (codec_of (old) != codec_of (new))
    return FALSE;
  if (codec_of (new) == AV_CODEC_ID_H264 && !old->codec_data != !new->codec_data)
    return FALSE;
  if (codec_of (new) == AV_CODEC_ID_MPEG2VIDEO && restarts_mpeg2 (old, new))
    return FALSE;
  if (old_profile && new_profile && !g_str_equal (old_profile, new_profile))
    return FALSE;
  return old->info.width == 0 ||
      (old->info.width == new->info.width && old->info.height == new->info.height);
}

static gboolean
gst_bc_block_info_dec_set_format (GstVideoDecoder *decoder, GstVideoCodecState *state)
{
  GstBcBlockInfoDec *self = GST_BC_BLOCK_INFO_DEC (decoder);

  if (self->codec.context && !can_continue (self->input, state)) {
    GST_DEBUG_OBJECT (self, "the new caps need a new decoder");
    gst_bc_block_info_dec_drain (decoder);
    gst_bc_av_codec_close (&self->codec);
  }
  g_clear_pointer (&self->input, gst_video_codec_state_unref);
  self->input = gst_video_codec_state_ref (state);
  gst_bc_log_configuration (self, state->caps);
  self->codec_data_changed = self->codec.context && codec_of (state) == AV_CODEC_ID_H264;
  return self->codec.context || open_codec (self, state);
}

static gboolean
gst_bc_block_info_dec_decide_allocation (GstVideoDecoder *decoder, GstQuery *query)
{
  g_autoptr (GstBufferPool) pool = NULL;
  GstStructure *config;

  if (!GST_VIDEO_DECODER_CLASS (gst_bc_block_info_dec_parent_class)
           ->decide_allocation (decoder, query))
    return FALSE;
  if (!gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    return TRUE;
  gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, NULL, NULL);
  config = gst_buffer_pool_get_config (pool);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_set_config (pool, config);
  return TRUE;
}

static gboolean
gst_bc_block_info_dec_transform_meta (
    GstVideoDecoder *decoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
  /* Block information on the input would be of an earlier generation. */
  return gst_bc_meta_survives_filter (meta) && meta->info->api != GST_BC_BLOCK_INFO_META_API_TYPE;
}

static gboolean
gst_bc_block_info_dec_start (GstVideoDecoder *decoder)
{
  GstBcBlockInfoDec *self = GST_BC_BLOCK_INFO_DEC (decoder);

  self->picture = av_frame_alloc ();
  self->warned_of_damage = FALSE;
  forget_stream (self);
  return self->picture != NULL;
}

static gboolean
gst_bc_block_info_dec_stop (GstVideoDecoder *decoder)
{
  GstBcBlockInfoDec *self = GST_BC_BLOCK_INFO_DEC (decoder);

  forget_stream (self);
  gst_bc_av_codec_close (&self->codec);
  av_frame_free (&self->picture);
  g_clear_pointer (&self->input, gst_video_codec_state_unref);
  g_clear_pointer (&self->output, gst_video_codec_state_unref);
  g_clear_pointer (&self->output_source, gst_video_codec_state_unref);
  return TRUE;
}

static void
gst_bc_block_info_dec_class_init (GstBcBlockInfoDecClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVideoDecoderClass *decoder_class = GST_VIDEO_DECODER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (block_info_dec_debug, "blockinfodec", 0, "Block information decoder");

  gst_bc_class_hold (
      object_class, GstBcBlockInfoDec, n_threads, gst_bc_param_spec_n_threads (GST_BC_PARAM_READY));

  gst_element_class_set_static_metadata (element_class, "Block information decoder",
      "Codec/Decoder/Video", "Decodes MPEG-2 and H.264, and tells how each block was coded",
      GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  decoder_class->start = gst_bc_block_info_dec_start;
  decoder_class->stop = gst_bc_block_info_dec_stop;
  decoder_class->set_format = gst_bc_block_info_dec_set_format;
  decoder_class->handle_frame = gst_bc_block_info_dec_handle_frame;
  decoder_class->flush = gst_bc_block_info_dec_flush;
  decoder_class->drain = gst_bc_block_info_dec_drain;
  decoder_class->finish = gst_bc_block_info_dec_drain;
  decoder_class->decide_allocation = gst_bc_block_info_dec_decide_allocation;
  decoder_class->transform_meta = gst_bc_block_info_dec_transform_meta;
}

static void
gst_bc_block_info_dec_init (GstBcBlockInfoDec *self)
{
  GstVideoDecoder *decoder = GST_VIDEO_DECODER (self);

  gst_video_decoder_set_packetized (decoder, TRUE);
  gst_video_decoder_set_needs_format (decoder, TRUE);
  gst_video_decoder_set_use_default_pad_acceptcaps (decoder, TRUE);
  GST_PAD_SET_ACCEPT_TEMPLATE (GST_VIDEO_DECODER_SINK_PAD (decoder));
}
