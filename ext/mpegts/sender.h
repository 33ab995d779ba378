/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* tspacer's output: runs the pacer, and pushes its packets and the input's events from the source
 * pad. A live input is sent by that pad's task, any other by the thread that brings it. */
#pragma once

#include <gst/gst.h>

#include "pacer/pacer.h"

GST_DEBUG_CATEGORY_EXTERN (gst_bc_ts_pacer_debug);

/* In the properties' own units. */
typedef struct {
  guint bitrate;
  guint alignment;
  guint latency_ms;
} GstBcTsSenderSettings;

/* A live buffer is made when the input for its last packet has had this time to come. */
GstClockTime gst_bc_ts_sender_holding_time (const GstBcTsSenderSettings *settings);

typedef struct GstBcTsSender GstBcTsSender;

/* It keeps all three pointers, and reads `settings` under the element's object lock. */
GstBcTsSender *gst_bc_ts_sender_new (
    GstElement *element, GstPad *srcpad, const GstBcTsSenderSettings *settings);
void gst_bc_ts_sender_free (GstBcTsSender *self);

/* While the pads are shut. */

void gst_bc_ts_sender_start (GstBcTsSender *self);
void gst_bc_ts_sender_stop (GstBcTsSender *self);

/* From any thread. */

void gst_bc_ts_sender_set_playing (GstBcTsSender *self, gboolean playing);
void gst_bc_ts_sender_set_upstream_latency (GstBcTsSender *self, GstClockTime latency);
BcTsPacerStats gst_bc_ts_sender_get_stats (GstBcTsSender *self);
/* Ends all waiting and pauses the task. Input is refused until a restart. */
void gst_bc_ts_sender_flush (GstBcTsSender *self);

/* From the sink pad's thread. */

/* Drops all that is held but sticky events. The next output will start with a discontinuity. */
void gst_bc_ts_sender_restart (GstBcTsSender *self);

/* It must begin before it takes a packet, and again after each restart. */
gboolean gst_bc_ts_sender_has_begun (const GstBcTsSender *self);
void gst_bc_ts_sender_begin (GstBcTsSender *self, gboolean live);

/* Waits while a live pacer is full. The running time may be unknown. */
void gst_bc_ts_sender_take_packet (GstBcTsSender *self, const guint8 *packet, GstClockTime time);
void gst_bc_ts_sender_take_event (GstBcTsSender *self, GstEvent *event);
void gst_bc_ts_sender_take_eos (GstBcTsSender *self, GstEvent *eos);

/* Posts what the pacer has to say, and returns the flow for upstream. */
GstFlowReturn gst_bc_ts_sender_report (GstBcTsSender *self);

/* Whether an EOS has come and left. Waits for one that is on its way. */
gboolean gst_bc_ts_sender_has_ended (GstBcTsSender *self);
