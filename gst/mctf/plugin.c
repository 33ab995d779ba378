/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include <gst/gst.h>

#include "gstmctf.h"
#include "gstmctfmerge.h"
#include "gstmctfsplit.h"
#include "gstmctfsynth.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

  registered |= GST_ELEMENT_REGISTER (mctf, plugin);
  registered |= GST_ELEMENT_REGISTER (mctfmerge, plugin);
  registered |= GST_ELEMENT_REGISTER (mctfsplit, plugin);
  registered |= GST_ELEMENT_REGISTER (mctfsynth, plugin);
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, bcmctf,
    "Motion-compensated temporal filtering", plugin_init, VERSION, "LGPL", GST_PACKAGE_NAME,
    GST_PACKAGE_ORIGIN)
