/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include <gst/gst.h>

#if __has_include("gstroidec.h")
#include "gstroidec.h"
#endif
#if __has_include("gstroienhance.h")
#include "gstroienhance.h"
#endif
#if __has_include("gstroih264enc.h")
#include "gstroih264enc.h"
#endif
#if __has_include("gstroikey.h")
#include "gstroikey.h"
#endif
#if __has_include("gstroioverlay.h")
#include "gstroioverlay.h"
#endif
#if __has_include("gstroisegment.h")
#include "gstroisegment.h"
#endif
#if __has_include("gstroitrim.h")
#include "gstroitrim.h"
#endif

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

#if __has_include("gstroidec.h")
  registered |= GST_ELEMENT_REGISTER (roidec, plugin);
#endif
#if __has_include("gstroienhance.h")
  registered |= GST_ELEMENT_REGISTER (roienhance, plugin);
#endif
#if __has_include("gstroih264enc.h")
  registered |= GST_ELEMENT_REGISTER (roih264enc, plugin);
#endif
#if __has_include("gstroikey.h")
  registered |= GST_ELEMENT_REGISTER (roikey, plugin);
#endif
#if __has_include("gstroioverlay.h")
  registered |= GST_ELEMENT_REGISTER (roioverlay, plugin);
#endif
#if __has_include("gstroisegment.h")
  registered |= GST_ELEMENT_REGISTER (roisegment, plugin);
#endif
#if __has_include("gstroitrim.h")
  registered |= GST_ELEMENT_REGISTER (roitrim, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcroi, "Region-of-interest coding",
    plugin_init, VERSION, "LGPL", GST_PACKAGE_NAME, GST_PACKAGE_ORIGIN)
