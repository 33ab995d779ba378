/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the filters that hold frames back. It keeps each frame's timestamps, flags and metas
 * and the events between frames; the subclass keeps the pictures. Frames leave in their order. */
#pragma once

#include <gst/video/gstvideofilter.h>

#include "core/base/picture.h"
#include "core/base/workers.h"
#include "core/mctf/tuning.h"
#include "gst/broadcast/glue/keep_up.h"

G_BEGIN_DECLS

#define GST_TYPE_BC_FRAME_QUEUE (gst_bc_frame_queue_get_type ())
GType gst_bc_frame_queue_get_type (void);

typedef struct {
  GstVideoFilter parent;

  /* Streaming thread */
  BcWorkers *workers;
  GQueue held;          /* events, and for each frame its input buffer, or one without memory */
  gboolean keeps_input; /* of the frame being stored */
  guint n_held_frames;
  gboolean dropped_late_frame;
  GstClockTime expected_time;
  GstBuffer *late_captions, *left_out_captions; /* of frames dropped on the way in, and out */
  GstBcKeepUp keep_up;
  BcPictureStore planar_in, planar_out;

  /* Object lock */
  guint n_threads;
  GstBcKeepUpMode keep_up_mode;
  gboolean can_do_less; /* than now, and would to keep up */
  guint delay;          /* frames */
  GstClockTime frame_duration;
  GstClockTime reported_latency;
} GstBcFrameQueue;

typedef enum {
  GST_BC_OLDEST_WAITS,
  GST_BC_OLDEST_READY,
  GST_BC_OLDEST_UNCHANGED, /* its input buffer, which was kept, leaves */
  GST_BC_OLDEST_DROPPED,
} GstBcOldest;

typedef struct {
  GstVideoFilterClass parent_class;

  /* Optional. A new stream starts, and no frame is held. */
  void (*restart) (GstBcFrameQueue *queue);
  /* Optional. Sees a frame before it is queued, and may drain or change the delay. */
  GstFlowReturn (*prepare) (GstBcFrameQueue *queue, GstBuffer *buffer);
  /* Copies the picture in. */
  void (*store) (GstBcFrameQueue *queue, const BcPicture *picture, BcScan scan, GstBuffer *buffer);
  /* What becomes of the oldest frame. While draining it must not wait. */
  GstBcOldest (*decide) (GstBcFrameQueue *queue, gboolean draining);
  /* Writes the oldest frame's picture. The writable buffer has that frame's metadata.
   * An unchanged picture is there already, and only to be read. */
  void (*render) (GstBcFrameQueue *queue, const BcPicture *picture, GstBuffer *buffer);
  /* Forgets all pictures, and with `release` frees their memory. */
  void (*reset) (GstBcFrameQueue *queue, gboolean release);

  gboolean passes_frames; /* some leave unchanged, so input buffers are worth keeping */
  gboolean slides;        /* see gst_bc_frame_queue_class_slide() */
} GstBcFrameQueueClass;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstBcFrameQueue, gst_object_unref)

#define GST_BC_FRAME_QUEUE(object) \
  G_TYPE_CHECK_INSTANCE_CAST (object, GST_TYPE_BC_FRAME_QUEUE, GstBcFrameQueue)
#define GST_BC_FRAME_QUEUE_CLASS(klass) \
  G_TYPE_CHECK_CLASS_CAST (klass, GST_TYPE_BC_FRAME_QUEUE, GstBcFrameQueueClass)
#define GST_BC_FRAME_QUEUE_GET_CLASS(object) \
  G_TYPE_INSTANCE_GET_CLASS (object, GST_TYPE_BC_FRAME_QUEUE, GstBcFrameQueueClass)

void gst_bc_frame_queue_class_add_pads (
    GstBcFrameQueueClass *klass, const gchar *sink_caps, const gchar *src_caps);

/* For a filter over a sliding window. A dropped frame does not end its history, and it gets the
 * property "keep-up". */
void gst_bc_frame_queue_class_slide (GstBcFrameQueueClass *klass);

/* Takes neighbours or strength from a picture's settings, as far as it takes to keep up. */
void gst_bc_frame_queue_limit_effort (GstBcFrameQueue *queue, BcMctfSettings *settings);

/* Sends all held frames on, then forgets history. Streaming thread only. */
GstFlowReturn gst_bc_frame_queue_drain (GstBcFrameQueue *queue);

/* The most frames that follow a frame in before it leaves, for the latency query. */
void gst_bc_frame_queue_set_delay (GstBcFrameQueue *queue, guint frames);

G_END_DECLS
