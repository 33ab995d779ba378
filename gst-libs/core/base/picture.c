/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/base/picture.h"

#include <string.h>

#define ROW_ALIGN 64

BcPlane
bc_plane_field (const BcPlane *frame, BcParity parity)
{
  BcPlane field = *frame;

  if (parity != BC_PARITY_FRAME) {
    const int first_row = parity == BC_PARITY_BOTTOM;

    field.data = bc_plane_row (frame, first_row);
    field.stride = 2 * frame->stride;
    field.height = (frame->height + 1 - first_row) / 2;
  }
  return field;
}

BcPicture
bc_picture_field (const BcPicture *frame, BcParity parity)
{
  BcPicture field = *frame;

  for (int i = 0; i < 3; i++)
    field.plane[i] = bc_plane_field (&frame->plane[i], parity);
  field.parity = parity;
  return field;
}

void
bc_plane_copy (const BcPlane *dst, const BcPlane *src, int depth)
{
  const size_t bytes = (size_t) MIN (dst->width, src->width) * bc_sample_bytes (depth);
  const int rows = MIN (dst->height, src->height);

  for (int y = 0; y < rows; y++)
    memcpy (bc_plane_row (dst, y), bc_plane_row (src, y), bytes);
}

void
bc_picture_copy (const BcPicture *dst, const BcPicture *src)
{
  for (int i = 0; i < 3; i++)
    bc_plane_copy (&dst->plane[i], &src->plane[i], src->depth);
}

static void
extend_row (uint8_t *row, int width, int depth, int margin)
{
  if (depth == 8) {
    memset (row - margin, row[0], margin);
    memset (row + width, row[width - 1], margin);
  } else {
    uint16_t *samples = (uint16_t *) row;

    for (int x = 0; x < margin; x++) {
      samples[-1 - x] = samples[0];
      samples[width + x] = samples[width - 1];
    }
  }
}

void
bc_plane_extend (const BcPlane *plane, int depth, int margin)
{
  const int left = margin * bc_sample_bytes (depth), last = plane->height - 1;
  const size_t bytes = (size_t) (plane->width + 2 * margin) * bc_sample_bytes (depth);

  for (int y = 0; y <= last; y++)
    extend_row (bc_plane_row (plane, y), plane->width, depth, margin);
  for (int y = 1; y <= margin; y++) {
    memcpy (bc_plane_row (plane, -y) - left, bc_plane_row (plane, 0) - left, bytes);
    memcpy (bc_plane_row (plane, last + y) - left, bc_plane_row (plane, last) - left, bytes);
  }
}

static bool
has_shape (const BcPictureStore *store, const BcPicture *shape, int margin)
{
  const BcPicture *own = &store->picture;

  for (int i = 0; i < 3; i++) {
    if (own->plane[i].width != shape->plane[i].width ||
        own->plane[i].height != shape->plane[i].height)
      return false;
  }
  return store->margin == margin && own->depth == shape->depth &&
      own->subsampling == shape->subsampling;
}

void
bc_picture_store_ensure_like (BcPictureStore *store, const BcPicture *shape, int margin)
{
  const int sample = bc_sample_bytes (shape->depth);
  const int left = bc_round_up (margin * sample, ROW_ALIGN);
  size_t origin[3], total = 0;

  if (store->memory && has_shape (store, shape, margin))
    return;

  g_aligned_free (store->memory);
  store->picture = *shape;
  store->margin = margin;
  for (int i = 0; i < 3; i++) {
    BcPlane *plane = &store->picture.plane[i];

    plane->stride = left + bc_round_up ((plane->width + margin) * sample, ROW_ALIGN);
    origin[i] = total + (size_t) margin * plane->stride + left;
    total += (size_t) (plane->height + 2 * margin) * plane->stride;
  }
  store->memory = bc_alloc (total + ROW_ALIGN);
  for (int i = 0; i < 3; i++)
    store->picture.plane[i].data = (uint8_t *) store->memory + origin[i];
}

void
bc_picture_store_ensure (
    BcPictureStore *store, int width, int height, int depth, BcSubsampling subsampling, int margin)
{
  const BcPlane luma = { .width = width, .height = height };
  const BcPlane chroma = {
    .width = bc_div_up (width, 2),
    .height = subsampling == BC_CHROMA_420 ? bc_div_up (height, 2) : height,
  };
  const BcPicture shape = { { luma, chroma, chroma }, depth, subsampling, BC_PARITY_FRAME };

  bc_picture_store_ensure_like (store, &shape, margin);
}

void
bc_picture_store_clear (BcPictureStore *store)
{
  g_aligned_free (store->memory);
  memset (store, 0, sizeof *store);
}
