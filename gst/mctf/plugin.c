/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include <gst/gst.h>

#if __has_include("gstmctf.h")
#include "gstmctf.h"
#endif
#if __has_include("gstmctfmerge.h")
#include "gstmctfmerge.h"
#endif
#if __has_include("gstmctfsplit.h")
#include "gstmctfsplit.h"
#endif
#if __has_include("gstmctfsynth.h")
#include "gstmctfsynth.h"
#endif

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

#if __has_include("gstmctf.h")
  registered |= GST_ELEMENT_REGISTER (mctf, plugin);
#endif
#if __has_include("gstmctfmerge.h")
  registered |= GST_ELEMENT_REGISTER (mctfmerge, plugin);
#endif
#if __has_include("gstmctfsplit.h")
  registered |= GST_ELEMENT_REGISTER (mctfsplit, plugin);
#endif
#if __has_include("gstmctfsynth.h")
  registered |= GST_ELEMENT_REGISTER (mctfsynth, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcmctf,
    "Motion-compensated temporal filtering", plugin_init, VERSION, "LGPL", GST_PACKAGE_NAME,
    GST_PACKAGE_ORIGIN)
