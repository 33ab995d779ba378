/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib abandons its quark table each time it outgrows it, and other projects' plugins leak as they
 * are scanned. Neither has a stack that a suppression could name, so LeakSanitizer is told to
 * overlook what is allocated while the libraries load and while GStreamer starts. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <gst/check/gstcheck.h>
#include <sanitizer/lsan_interface.h>

/* Runs before the constructors of shared libraries; the program's own run after theirs. */
__attribute__ ((used, section (".preinit_array"))) static void (*const before_libraries) (
    void) = __lsan_disable;

__attribute__ ((constructor)) static void
after_libraries (void)
{
  __lsan_enable ();
}

void
gst_check_init (int *argc, char **argv[])
{
  void (*real) (int *, char ***) = dlsym (RTLD_NEXT, "gst_check_init");

  __lsan_disable ();
  real (argc, argv);
  __lsan_enable ();
}
