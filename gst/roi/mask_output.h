/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The masks and boxes that roisegment and roikey attach to their frames. */
#pragma once

#include <gst/video/video.h>

#include "core/base/picture.h"

/* Pooled masks, and the newest one with the boxes around its zones. */
typedef struct {
  GstBufferPool *pool;
  GstVideoInfo info;
  GstBuffer *mask; /* NULL if there is none */
  GstVideoFrame frame;
  GArray *boxes; /* BcBox, in the mask's pixels */
  GArray *reduced;
} GstBcMaskOutput;

/* The values of "max-boxes" and "box-delta-qp". */
typedef struct {
  guint max_boxes;
  gint delta_qp;
} GstBcBoxSettings;

GParamSpec *gst_bc_param_spec_max_boxes (void);
GParamSpec *gst_bc_param_spec_box_delta_qp (void);

void gst_bc_mask_output_init (GstBcMaskOutput *output);
void gst_bc_mask_output_clear (GstBcMaskOutput *output);

/* Starts a new mask, which the caller writes through `levels` and then ends. Posts an error on
 * behalf of `element` if there is no memory for it. */
gboolean gst_bc_mask_output_begin (
    GstBcMaskOutput *output, GstElement *element, gint width, gint height, BcPlane *levels);
void gst_bc_mask_output_end (GstBcMaskOutput *output);

/* Adds the newest mask, if there is one, and its boxes to a writable frame. */
void gst_bc_mask_output_attach (GstBcMaskOutput *output, GstBuffer *buffer,
    const GstVideoInfo *info, const GstBcBoxSettings *settings);
