/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "config.h"

#include <gst/gst.h>

#if __has_include("gstroix264enc.h")
#include "gstroix264enc.h"
#endif

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

#if __has_include("gstroix264enc.h")
  registered |= GST_ELEMENT_REGISTER (roix264enc, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcx264,
    "Region-of-interest coding on libx264", plugin_init, VERSION, "GPL", GST_PACKAGE_NAME,
    GST_PACKAGE_ORIGIN)
