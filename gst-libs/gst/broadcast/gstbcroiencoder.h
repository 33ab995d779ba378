/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>
#include <gst/broadcast/gstbcmctfmeta.h>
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
 * @GST_BC_RATE_CONTROL_CRF: constant quality, up to the bit rate
 */
typedef enum {
  GST_BC_RATE_CONTROL_VBR,
  GST_BC_RATE_CONTROL_CBR,
  GST_BC_RATE_CONTROL_CQP,
  GST_BC_RATE_CONTROL_CRF,
} GstBcRateControl;

/**
 * GstBcSpeedPreset:
 * @GST_BC_SPEED_PRESET_ULTRAFAST: the least time
 * @GST_BC_SPEED_PRESET_SUPERFAST: for live HD on a small machine
 * @GST_BC_SPEED_PRESET_VERYFAST: the default
 * @GST_BC_SPEED_PRESET_FASTER: slower than the one before, as are those that follow
 * @GST_BC_SPEED_PRESET_FAST: see above
 * @GST_BC_SPEED_PRESET_MEDIUM: few bits
 * @GST_BC_SPEED_PRESET_SLOW: see above
 * @GST_BC_SPEED_PRESET_SLOWER: see above
 * @GST_BC_SPEED_PRESET_VERYSLOW: see above
 * @GST_BC_SPEED_PRESET_PLACEBO: the most time
 *
 * The values are those of x264enc's presets of the same names. A subclass takes the nearest that
 * it has. One without %GST_BC_ROI_FEATURE_TUNING is given only superfast, veryfast and medium.
 */
typedef enum {
  GST_BC_SPEED_PRESET_ULTRAFAST = 1,
  GST_BC_SPEED_PRESET_SUPERFAST = 2,
  GST_BC_SPEED_PRESET_VERYFAST = 3,
  GST_BC_SPEED_PRESET_FASTER = 4,
  GST_BC_SPEED_PRESET_FAST = 5,
  GST_BC_SPEED_PRESET_MEDIUM = 6,
  GST_BC_SPEED_PRESET_SLOW = 7,
  GST_BC_SPEED_PRESET_SLOWER = 8,
  GST_BC_SPEED_PRESET_VERYSLOW = 9,
  GST_BC_SPEED_PRESET_PLACEBO = 10,
} GstBcSpeedPreset;

/**
 * GstBcRoiProfile:
 * @GST_BC_ROI_PROFILE_HIGH: 8-bit 4:2:0, which every subclass writes
 * @GST_BC_ROI_PROFILE_MAIN: the same without the 8x8 transform
 * @GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE: progressive, with no B frames and no CABAC
 * @GST_BC_ROI_PROFILE_HIGH_10: also I420_10LE and P010_10LE
 * @GST_BC_ROI_PROFILE_HIGH_422: also Y42B, NV16 and I422_10LE
 */
typedef enum {
  GST_BC_ROI_PROFILE_HIGH = 1 << 0,
  GST_BC_ROI_PROFILE_MAIN = 1 << 1,
  GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE = 1 << 2,
  GST_BC_ROI_PROFILE_HIGH_10 = 1 << 3,
  GST_BC_ROI_PROFILE_HIGH_422 = 1 << 4,
} GstBcRoiProfile;

/**
 * GstBcRoiFeatures:
 * @GST_BC_ROI_FEATURE_CRF: %GST_BC_RATE_CONTROL_CRF
 * @GST_BC_ROI_FEATURE_TUNING: every preset, and the sequence's `aq_strength`, `tune_psnr` and
 *   `scene_cut`
 * @GST_BC_ROI_FEATURE_SLICES: its `n_slices`
 * @GST_BC_ROI_FEATURE_INTRA_REFRESH: its `intra_refresh`
 * @GST_BC_ROI_FEATURE_FRAME_PICTURES: its `frame_pictures`
 *
 * What a subclass heeds. A property that asks for more is refused by name.
 */
typedef enum {
  GST_BC_ROI_FEATURE_CRF = 1 << 0,
  GST_BC_ROI_FEATURE_TUNING = 1 << 1,
  GST_BC_ROI_FEATURE_SLICES = 1 << 2,
  GST_BC_ROI_FEATURE_INTRA_REFRESH = 1 << 3,
  GST_BC_ROI_FEATURE_FRAME_PICTURES = 1 << 4,
} GstBcRoiFeatures;

/**
 * GstBcRoiSequence:
 * @info: the pictures: I420, YV12, NV12 or a format of @profile. The width is even, the height is
 *   even or, in interlaced 4:2:0, a multiple of 4, and the frame rate is never 0.
 * @rate_control: the mode
 * @qp: for constant quantiser or quality: that of P pictures, on the 8-bit scale
 * @bitrate: but for constant quantiser: bits a second for the base layer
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
 * @profile: the one to write. The base class raises a High profile that is lower.
 * @level_idc: the least level that the stream will have
 * @max_level_idc: the highest that it may have, to which the subclass fits its references
 * @aq_strength: of adaptive quantisation: 0 is off and 1 is usual
 * @tune_psnr: whether to leave out what helps the eye and harms PSNR
 * @scene_cut: whether a cut may start a group of pictures
 * @n_slices: in each picture; 0 leaves it to the subclass
 * @intra_refresh: whether a wave of intra macroblocks, @key_int_max frames long, replaces all IDR
 *   pictures but those that are forced
 * @frame_pictures: whether each frame must be one picture, and not two fields
 * @n_efforts: (out): how many values of a picture's `effort` the subclass tells apart; the highest
 *   is @preset. With 0 there is no keeping up.
 * @anchor_interval: (out): the longest run of B frames plus one, if it follows a picture's `role`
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

  G_GNUC_EXTENSION union {
    struct {
      GstBcRoiProfile profile;
      guint level_idc;
      guint max_level_idc;
      gfloat aq_strength;
      gboolean tune_psnr;
      gboolean scene_cut;
      guint n_slices;
      gboolean intra_refresh;
      gboolean frame_pictures;

      guint n_efforts;
      guint anchor_interval;
    };
    /*< private >*/
    gpointer _gst_reserved[GST_PADDING_LARGE];
  };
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
 * @duration: the seconds between frames, lately, by which to plan
 * @max_bytes: the most that the level allows in each of its access units, with @overhead; 0 for
 *   any number
 * @effort: below the sequence's `n_efforts`; it holds from the next picture that is coded
 * @role: a #GstBcFrameRole
 */
typedef struct {
  guint64 number;
  const GstVideoFrame *frame;
  GstVideoFieldOrder field_order;
  const gint8 *qp_offsets;
  gboolean force_idr;
  gboolean reconstruct;
  gsize overhead;

  G_GNUC_EXTENSION union {
    struct {
      gfloat duration;
      guint32 max_bytes;
      guint8 effort;
      guint8 role;
    };
    /*< private >*/
    gpointer _gst_reserved[GST_PADDING];
  };
} GstBcRoiPicture;

/**
 * GstBcRoiCodedPicture:
 * @number: that of the #GstBcRoiPicture
 * @n_units: 1 for a frame picture, 2 for field pictures
 * @data: the access units in byte-stream form: slices, after one SPS and the PPS at an
 *   IDR picture. The SPS's VUI has the bitstream restriction; the rest of it is replaced, and so is
 *   a level that is too low. Delimiters, SEI and filler are dropped.
 * @size: their sizes in bytes
 * @qp: the quantiser of a P picture of this quality, before the offsets of zones
 * @format: of the reconstruction, which has the input's depth and subsampling: I420, NV12, Y42B,
 *   NV16, I420_10LE or I422_10LE
 * @planes: the frame as a decoder will show it, if that was asked for
 * @strides: in bytes
 * @is_recovery_point: whether a decoder can start here, though it is no IDR picture
 * @recovery_frames: if so, its `recovery_frame_cnt`
 * @own_qp: for the log: its own quantiser, or 0 for @qp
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

  G_GNUC_EXTENSION union {
    struct {
      gboolean is_recovery_point;
      guint recovery_frames;
      gfloat own_qp;
    };
    /*< private >*/
    gpointer _gst_reserved[GST_PADDING];
  };
} GstBcRoiCodedPicture;

/**
 * GstBcRoiEncoderClass:
 * @parent_class: its virtual functions and both pad templates belong to the base class
 * @begin: starts a sequence, and fills in its delay and reordering. Posts an error if it fails.
 * @encode: takes the next picture, and finishes those that are ready
 * @drain: finishes all pictures; only @end follows it
 * @end: ends a sequence that began, and forgets any pictures still held
 * @set_buffer: optional. Replaces the sequence's rate and buffer size, and says how many bits the
 *   buffer holds as the next picture in coding order is removed. It is first called when the rate
 *   moves or frames come unevenly, and from then on before each picture, also from within
 *   gst_bc_roi_encoder_finish_picture(). Without it, each new rate starts a sequence, and the
 *   buffer counts frames instead of their times.
 *
 * A subclass codes sequences of closed groups of pictures. New caps, a flush, new HRD parameters
 * and a new segment that finds frames held each start another. No two calls overlap: they come from
 * the streaming thread or, for @end, after that has stopped.
 */
struct _GstBcRoiEncoderClass {
  GstVideoEncoderClass parent_class;

  gboolean (*begin) (GstBcRoiEncoder *encoder, GstBcRoiSequence *sequence);
  GstFlowReturn (*encode) (GstBcRoiEncoder *encoder, const GstBcRoiPicture *picture);
  GstFlowReturn (*drain) (GstBcRoiEncoder *encoder);
  void (*end) (GstBcRoiEncoder *encoder);
  void (*set_buffer) (GstBcRoiEncoder *encoder, guint64 bitrate, guint64 size, guint64 fullness);

  /*< private >*/
  guintptr profiles;
  guintptr features;
  gpointer _gst_reserved[GST_PADDING_LARGE - 3];
};

/**
 * gst_bc_roi_encoder_class_set_abilities:
 * @klass: a subclass, in its class_init
 * @profiles: all that it writes; the pad templates follow them
 * @features: all that it heeds
 *
 * A subclass that does not call this writes High profile, and has none of the features.
 */
GST_BC_API void gst_bc_roi_encoder_class_set_abilities (
    GstBcRoiEncoderClass *klass, GstBcRoiProfile profiles, GstBcRoiFeatures features);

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
