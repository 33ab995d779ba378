/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "config.h"

#include <gst/gst.h>

#include "gstroix264enc.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (roix264enc, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcx264,
    "Region-of-interest coding on libx264", plugin_init, VERSION, "GPL", GST_PACKAGE_NAME,
    GST_PACKAGE_ORIGIN)
