/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/gstbcevent.h"

#define QP_REPORT "GstBcQpReport"

GstEvent *
gst_bc_event_new_qp_report (gdouble qp)
{
  return gst_event_new_custom (
      GST_EVENT_CUSTOM_UPSTREAM, gst_structure_new (QP_REPORT, "qp", G_TYPE_DOUBLE, qp, NULL));
}

gboolean
gst_bc_event_parse_qp_report (GstEvent *event, gdouble *qp)
{
  g_return_val_if_fail (GST_IS_EVENT (event) && qp != NULL, FALSE);

  return GST_EVENT_TYPE (event) == GST_EVENT_CUSTOM_UPSTREAM &&
      gst_event_has_name (event, QP_REPORT) &&
      gst_structure_get_double (gst_event_get_structure (event), "qp", qp);
}
