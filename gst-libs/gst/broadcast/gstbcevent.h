/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/broadcast/broadcast-prelude.h>

G_BEGIN_DECLS

/**
 * gst_bc_event_new_qp_report:
 * @qp: the mean quantiser of recent pictures, on the H.264 scale (0 to 51)
 *
 * An encoder sends this upstream so that a pre-filter can match its strength to the quantiser.
 *
 * Returns: (transfer full): a new upstream event
 */
GST_BC_API GstEvent *gst_bc_event_new_qp_report (gdouble qp);

/**
 * gst_bc_event_parse_qp_report:
 * @event: any event
 * @qp: (out): the reported quantiser
 *
 * Returns: %TRUE if @event is a QP report
 */
GST_BC_API gboolean gst_bc_event_parse_qp_report (GstEvent *event, gdouble *qp);

G_END_DECLS
