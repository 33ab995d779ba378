/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows a frame's #GstBcBlockInfoMeta to the core. */
#pragma once

#include <gst/gst.h>

#include "core/base/picture.h"
#include "core/deblock/block.h"

/* Without a meta the grid has no blocks. FALSE, after one warning, for a damaged meta. */
gboolean gst_bc_block_info_read (GstElement *element, gboolean *warned, GstBuffer *buffer,
    const BcPicture *picture, BcBlockGrid *grid, BcBlockSurvey *survey);
