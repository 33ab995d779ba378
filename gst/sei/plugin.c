/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include <gst/gst.h>

#if __has_include("gstseiextract.h")
#include "gstseiextract.h"
#endif
#if __has_include("gstseiinject.h")
#include "gstseiinject.h"
#endif

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

#if __has_include("gstseiextract.h")
  registered |= GST_ELEMENT_REGISTER (seiextract, plugin);
#endif
#if __has_include("gstseiinject.h")
  registered |= GST_ELEMENT_REGISTER (seiinject, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcsei, "Metas to SEI and back",
    plugin_init, VERSION, "LGPL", GST_PACKAGE_NAME, GST_PACKAGE_ORIGIN)
