/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For tests of zones: makes masks, and reads those of a frame. */
#pragma once

#include "bctest.h"

/* The true level of a pixel. */
typedef int (*BcTestLevelFunc) (int x, int y, gconstpointer data);

/* 255 inside the GstVideoRectangle that `data` points at. */
int bc_test_box_level (int x, int y, gconstpointer data);

/* A picture for gst_buffer_add_bc_mask_meta(), with padded rows. */
GstBuffer *bc_test_mask (int width, int height, BcTestLevelFunc level, gconstpointer data);

/* The union of a frame's metas as an encoder sees it, a byte for each pixel. Free it. */
guint8 *bc_test_levels (const GstVideoInfo *info, GstBuffer *buffer);

/* How many pixels of that union differ from the truth. */
int bc_test_wrong_levels (
    const GstVideoInfo *info, GstBuffer *buffer, BcTestLevelFunc truth, gconstpointer data);

/* The frame's region-of-interest metas, as "x,y,w,h;" each. Free it. */
gchar *bc_test_boxes (GstBuffer *buffer);
