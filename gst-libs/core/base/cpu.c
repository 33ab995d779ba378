/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/base/cpu.h"

#include <glib.h>

const char *
bc_cpu_level_name (BcCpuLevel level)
{
  static const char *const names[] = { "c", "orc", "avx2" };

  return names[level];
}

static BcCpuLevel
detect (void)
{
#if BC_HAVE_AVX2
  if (__builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("bmi") &&
      __builtin_cpu_supports ("bmi2"))
    return BC_CPU_AVX2;
#endif
  return BC_HAVE_ORC ? BC_CPU_ORC : BC_CPU_C;
}

static BcCpuLevel
environment_cap (void)
{
  const char *value = g_getenv ("GST_BC_CPU");

  if (!value || !*value)
    return BC_CPU_AVX2;
  for (BcCpuLevel level = BC_CPU_C; level <= BC_CPU_AVX2; level++) {
    if (g_ascii_strcasecmp (value, bc_cpu_level_name (level)) == 0)
      return level;
  }
  g_printerr ("gst-broadcast: GST_BC_CPU=\"%s\" is not c, orc or avx2; no cap applied\n", value);
  return BC_CPU_AVX2;
}

BcCpuLevel
bc_cpu_level (void)
{
  static int known = -1;
  int level = g_atomic_int_get (&known);

  if (level < 0) {
    const BcCpuLevel best = detect (), cap = environment_cap ();

    level = (int) MIN (best, cap);
    g_atomic_int_set (&known, level);
  }
  return (BcCpuLevel) level;
}
