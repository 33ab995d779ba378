/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>
#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_TYPE_BC_ROI_ENCODER (gst_bc_roi_encoder_get_type ())
GST_BC_API
G_DECLARE_DERIVABLE_TYPE (GstBcRoiEncoder, gst_bc_roi_encoder, GST, BC_ROI_ENCODER, GstVideoEncoder)

/**
 * GstBcRateControl:
 * @GST_BC_RATE_CONTROL_VBR: up to the bit rate, within the decoder buffer
 * @GST_BC_RATE_CONTROL_CBR: exactly the bit rate; the base class adds the filler
 * @GST_BC_RATE_CONTROL_CQP: a constant quantiser, with no bound on the rate
 */
typedef enum {
  GST_BC_RATE_CONTROL_VBR,
  GST_BC_RATE_CONTROL_CBR,
  GST_BC_RATE_CONTROL_CQP,
} GstBcRateControl;

/**
 * GstBcSpeedPreset:
 * @GST_BC_SPEED_PRESET_SUPERFAST: the least time
 * @GST_BC_SPEED_PRESET_VERYFAST: the default
 * @GST_BC_SPEED_PRESET_MEDIUM: the fewest bits
 *
 * The values are those of x264enc's presets of the same names.
 */
typedef enum {
  GST_BC_SPEED_PRESET_SUPERFAST = 2,
  GST_BC_SPEED_PRESET_VERYFAST = 3,
  GST_BC_SPEED_PRESET_MEDIUM = 6,
} GstBcSpeedPreset;

/**
 * GstBcRoiSequence:
 * @info: the pictures: I420, YV12 or NV12. The width is even, the height is even or, if interlaced,
 *   a multiple of 4, and the frame rate is never 0.
 * @rate_control: the mode
 * @qp: for constant quantiser: that of P pictures
 * @bitrate: otherwise: bits a second for the base layer
 * @buffer_size: bits in its buffer, which is filled at @bitrate until it is full, and which no
 *   access unit (a frame or a field, removed at its own time) may run empty
 * @buffer_initial: bits in that buffer as the first access unit is removed
 * @preset: the trade of time against bits
 * @key_int_max: the most frames from one IDR picture to the next; at least 1
 * @bframes: the most B frames in a row, or -1 for the preset's choice
 * @lookahead: frames that rate control may look ahead, or -1 for the preset's choice. With this and
 *   @bframes at 0, each picture must be finished in the call that brings it.
 * @n_threads: at least 1
 * @reconstruct: whether any picture may ask for its reconstruction
 * @delay: (out): the most frames that the subclass holds between calls
 * @reorder: (out): the most frames by which one's place in coding order is behind its place in
 *   display order
 *
 * What stays the same from #GstBcRoiEncoderClass.begin to #GstBcRoiEncoderClass.end.
 */
typedef struct {
  GstVideoInfo info;
  GstBcRateControl rate_control;
  guint qp;
  guint64 bitrate;
  guint64 buffer_size;
  guint64 buffer_initial;
  GstBcSpeedPreset preset;
  guint key_int_max;
  gint bframes;
  gint lookahead;
  guint n_threads;
  gboolean reconstruct;

  guint delay;
  guint reorder;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING_LARGE];
} GstBcRoiSequence;

/**
 * GstBcRoiPicture:
 * @number: counts the sequence's frames from 0, in display order
 * @frame: the samples, which stay mapped until the picture is finished or the sequence ends
 * @field_order: %GST_VIDEO_FIELD_ORDER_UNKNOWN for a progressive frame, which an interlaced
 *   sequence can also have
 * @qp_offsets: (nullable): one for each macroblock of the frame, in rows of (width + 15) / 16;
 *   valid as long as @frame
 * @force_idr: whether it must be an IDR picture
 * @reconstruct: whether its reconstruction is needed
 * @overhead: bytes that the base class will add, which count against the subclass's buffer as a
 *   part of the frame's first access unit
 */
typedef struct {
  guint64 number;
  const GstVideoFrame *frame;
  GstVideoFieldOrder field_order;
  const gint8 *qp_offsets;
  gboolean force_idr;
  gboolean reconstruct;
  gsize overhead;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstBcRoiPicture;

/**
 * GstBcRoiCodedPicture:
 * @number: that of the #GstBcRoiPicture
 * @n_units: 1 for a frame picture, 2 for field pictures
 * @data: the access units in byte-stream form: High profile slices, after one SPS and the PPS at an
 *   IDR picture. The SPS's VUI has the bitstream restriction; the rest of it is replaced, and so is
 *   a level that is too low. Delimiters, SEI and filler are dropped.
 * @size: their sizes in bytes
 * @qp: the quantiser of a P picture of this quality, before the offsets of zones
 * @format: of the reconstruction: %GST_VIDEO_FORMAT_I420 or %GST_VIDEO_FORMAT_NV12
 * @planes: the frame as a decoder will show it, if that was asked for
 * @strides: in bytes
 *
 * Zero it before filling it in.
 */
typedef struct {
  guint64 number;
  guint n_units;
  const guint8 *data[2];
  gsize size[2];
  gdouble qp;
  GstVideoFormat format;
  const guint8 *planes[3];
  gint strides[3];

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstBcRoiCodedPicture;

/**
 * GstBcRoiEncoderClass:
 * @parent_class: its virtual functions and both pad templates belong to the base class
 * @begin: starts a sequence, and fills in its delay and reordering. Posts an error if it fails.
 * @encode: takes the next picture, and finishes those that are ready
 * @drain: finishes all pictures; only @end follows it
 * @end: ends a sequence that began, and forgets any pictures still held
 *
 * A subclass codes sequences of closed groups of pictures. New caps, a new segment, a flush and a
 * new bit rate each start another. All functions are called with the stream lock held.
 */
struct _GstBcRoiEncoderClass {
  GstVideoEncoderClass parent_class;

  gboolean (*begin) (GstBcRoiEncoder *encoder, GstBcRoiSequence *sequence);
  GstFlowReturn (*encode) (GstBcRoiEncoder *encoder, const GstBcRoiPicture *picture);
  GstFlowReturn (*drain) (GstBcRoiEncoder *encoder);
  void (*end) (GstBcRoiEncoder *encoder);

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING_LARGE];
};

/**
 * gst_bc_roi_encoder_finish_picture:
 * @encoder: a #GstBcRoiEncoder
 * @coded: the next frame in coding order; nothing in it is used after the call
 *
 * Adds the enhancement layer and the SEI, and pushes the frame. Call it from
 * #GstBcRoiEncoderClass.encode or #GstBcRoiEncoderClass.drain, on their thread.
 *
 * Returns: the flow, for those functions to return
 */
GST_BC_API GstFlowReturn gst_bc_roi_encoder_finish_picture (
    GstBcRoiEncoder *encoder, const GstBcRoiCodedPicture *coded);

G_END_DECLS
