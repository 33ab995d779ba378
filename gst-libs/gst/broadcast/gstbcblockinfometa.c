/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/gstbcblockinfometa.h"

#include <gst/video/video.h>
#include <string.h>

#include "core/base/picture.h"

#define MAX_QP 51

typedef struct {
  gatomicrefcount users;
  GstBcBlockInfo block[];
} SharedBlocks;

static gsize
blocks_size (const GstBcBlockInfoMeta *meta)
{
  return sizeof (GstBcBlockInfo) * meta->columns * meta->rows;
}

static SharedBlocks *
shared_blocks_new (const GstBcBlockInfoMeta *meta)
{
  SharedBlocks *blocks = g_malloc0 (sizeof *blocks + blocks_size (meta));

  g_atomic_ref_count_init (&blocks->users);
  return blocks;
}

static void
shared_blocks_unref (SharedBlocks *blocks)
{
  if (blocks && g_atomic_ref_count_dec (&blocks->users))
    g_free (blocks);
}

/* Leaves the blocks to the caller. */
static GstBcBlockInfoMeta *
replace_meta (GstBuffer *buffer, guint width, guint height)
{
  GstBcBlockInfoMeta *meta = gst_buffer_get_bc_block_info_meta (buffer);

  if (!meta)
    meta = (GstBcBlockInfoMeta *) gst_buffer_add_meta (buffer, GST_BC_BLOCK_INFO_META_INFO, NULL);
  g_clear_pointer (&meta->blocks, shared_blocks_unref);
  meta->width = width;
  meta->height = height;
  meta->columns = bc_div_up ((int) width, GST_BC_BLOCK_INFO_SIZE);
  meta->rows = bc_div_up ((int) height, GST_BC_BLOCK_INFO_SIZE);
  meta->loop_filtered = FALSE;
  return meta;
}

static gboolean
meta_init (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  memset (meta + 1, 0, sizeof (GstBcBlockInfoMeta) - sizeof *meta);
  return TRUE;
}

static void
meta_free (GstMeta *meta, GstBuffer *buffer)
{
  shared_blocks_unref (((GstBcBlockInfoMeta *) meta)->blocks);
}

static gboolean
keeps_geometry (GQuark type, gconstpointer data)
{
  if (GST_VIDEO_META_TRANSFORM_IS_SCALE (type)) {
    const GstVideoMetaTransform *scale = data;

    return scale->in_info->width == scale->out_info->width &&
        scale->in_info->height == scale->out_info->height;
  }
  return GST_META_TRANSFORM_IS_COPY (type);
}

static gboolean
meta_transform (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstBcBlockInfoMeta original = *(GstBcBlockInfoMeta *) meta;
  GstBcBlockInfoMeta *copy;

  if (!keeps_geometry (type, data) || !original.blocks)
    return FALSE;
  g_atomic_ref_count_inc (&((SharedBlocks *) original.blocks)->users);
  copy = replace_meta (dest, original.width, original.height);
  copy->loop_filtered = original.loop_filtered;
  copy->blocks = original.blocks;
  return TRUE;
}

GType
gst_bc_block_info_meta_api_get_type (void)
{
  static const gchar *tags[] = { GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
    GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (&type, gst_meta_api_type_register ("GstBcBlockInfoMetaAPI", tags));
  return type;
}

const GstMetaInfo *
gst_bc_block_info_meta_get_info (void)
{
  static gsize info;

  if (g_once_init_enter (&info)) {
    g_once_init_leave (&info,
        (gsize) gst_meta_register (GST_BC_BLOCK_INFO_META_API_TYPE, "GstBcBlockInfoMeta",
            sizeof (GstBcBlockInfoMeta), meta_init, meta_free, meta_transform));
  }
  return (const GstMetaInfo *) info;
}

GstBcBlockInfoMeta *
gst_buffer_add_bc_block_info_meta (GstBuffer *buffer, guint width, guint height)
{
  GstBcBlockInfoMeta *meta;

  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (width > 0 && width <= BC_MAX_WIDTH, NULL);
  g_return_val_if_fail (height > 0 && height <= BC_MAX_HEIGHT, NULL);

  meta = replace_meta (buffer, width, height);
  meta->blocks = shared_blocks_new (meta);
  return meta;
}

const GstBcBlockInfo *
gst_bc_block_info_meta_get_blocks (const GstBcBlockInfoMeta *meta)
{
  g_return_val_if_fail (meta != NULL && meta->blocks != NULL, NULL);

  return ((const SharedBlocks *) meta->blocks)->block;
}

GstBcBlockInfo *
gst_bc_block_info_meta_edit_blocks (GstBcBlockInfoMeta *meta)
{
  SharedBlocks *blocks;

  g_return_val_if_fail (meta != NULL && meta->blocks != NULL, NULL);

  blocks = meta->blocks;
  if (!g_atomic_ref_count_compare (&blocks->users, 1)) {
    SharedBlocks *own = shared_blocks_new (meta);

    memcpy (own->block, blocks->block, blocks_size (meta));
    shared_blocks_unref (blocks);
    meta->blocks = blocks = own;
  }
  return blocks->block;
}

void
gst_bc_block_info_meta_mark_refined (
    GstBcBlockInfoMeta *meta, guint x, guint y, guint width, guint height, guint qp)
{
  GstBcBlockInfo *blocks;
  guint last_column, last_row;

  g_return_if_fail (meta != NULL && meta->blocks != NULL);

  if (x >= meta->width || y >= meta->height || width == 0 || height == 0)
    return;
  blocks = gst_bc_block_info_meta_edit_blocks (meta);
  last_column = (x + MIN (width, meta->width - x) - 1) / GST_BC_BLOCK_INFO_SIZE;
  last_row = (y + MIN (height, meta->height - y) - 1) / GST_BC_BLOCK_INFO_SIZE;
  for (guint row = y / GST_BC_BLOCK_INFO_SIZE; row <= last_row; row++) {
    for (guint column = x / GST_BC_BLOCK_INFO_SIZE; column <= last_column; column++) {
      GstBcBlockInfo *block = &blocks[row * meta->columns + column];

      block->refined_qp =
          MIN (qp, block->flags & GST_BC_BLOCK_REFINED ? block->refined_qp : MAX_QP);
      block->flags |= GST_BC_BLOCK_REFINED;
    }
  }
}
