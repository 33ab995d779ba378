/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include <gst/gst.h>

#if __has_include("gstchromacheck.h")
#include "gstchromacheck.h"
#endif
#if __has_include("gstchromaresample.h")
#include "gstchromaresample.h"
#endif

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

#if __has_include("gstchromacheck.h")
  registered |= GST_ELEMENT_REGISTER (chromacheck, plugin);
#endif
#if __has_include("gstchromaresample.h")
  registered |= GST_ELEMENT_REGISTER (chromaresample, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcchroma,
    "4:2:2 and 4:2:0 conversion without generation loss", plugin_init, VERSION, "LGPL",
    GST_PACKAGE_NAME, GST_PACKAGE_ORIGIN)
