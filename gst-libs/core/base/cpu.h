/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which forms of the kernels this machine can run. */
#pragma once

#include "config.h"

/* Each level includes those before it. */
typedef enum {
  BC_CPU_C,
  BC_CPU_ORC,
  BC_CPU_AVX2,
} BcCpuLevel;

/* The best level that the build and the processor have, capped by GST_BC_CPU=c|orc|avx2. */
BcCpuLevel bc_cpu_level (void);

const char *bc_cpu_level_name (BcCpuLevel level);
