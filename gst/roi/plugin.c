/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include <gst/gst.h>

#include "gstroidec.h"
#include "gstroienhance.h"
#include "gstroih264enc.h"
#include "gstroikey.h"
#include "gstroioverlay.h"
#include "gstroisegment.h"
#include "gstroitrim.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

  registered |= GST_ELEMENT_REGISTER (roidec, plugin);
  registered |= GST_ELEMENT_REGISTER (roienhance, plugin);
  registered |= GST_ELEMENT_REGISTER (roih264enc, plugin);
  registered |= GST_ELEMENT_REGISTER (roikey, plugin);
  registered |= GST_ELEMENT_REGISTER (roioverlay, plugin);
  registered |= GST_ELEMENT_REGISTER (roisegment, plugin);
  registered |= GST_ELEMENT_REGISTER (roitrim, plugin);
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcroi, "Region-of-interest coding",
    plugin_init, VERSION, "LGPL", GST_PACKAGE_NAME, GST_PACKAGE_ORIGIN)
