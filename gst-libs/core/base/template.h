/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For *_tmpl.c and *_tmpl_avx2.c, which are compiled once for 8-bit and once for 16-bit samples.
 * Strides stay in bytes, and tables take untyped pointers, so one table type serves both. */
#pragma once

#include <stdint.h>

#if BC_PIXEL_BITS == 8
typedef uint8_t BcPixel;
#define BC_DEPTH 8
#define BC_TEMPLATE(name) name##_8
#else
typedef uint16_t BcPixel;
#define BC_DEPTH 10
#define BC_TEMPLATE(name) name##_16
#endif

#define BC_PIXEL_MAX ((1 << BC_DEPTH) - 1)
