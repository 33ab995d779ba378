/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The subband SEI payload, after its UUID. Whatever parses must be safe to merge pictures with. */
#include "core/mctf/group.h"
#include "fuzz.h"

/* Larger pictures reach no other code. */
#define MAX_MERGED_AREA (96 * 64)

static void
fill (const BcPicture *picture, const uint8_t *data, size_t size)
{
  size_t n = 0;

  for (int i = 0; i < 3; i++) {
    for (int y = 0; y < picture->plane[i].height; y++) {
      uint16_t *row = (uint16_t *) bc_plane_row (&picture->plane[i], y);

      for (int x = 0; x < picture->plane[i].width; x++)
        row[x] = (uint16_t) (data[n++ % size] * 5);
    }
  }
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  BcPictureStore store = { 0 };
  BcGroup group = { 0 };
  BcBand band = { 0 };
  BcBandHeader header;

  if (bc_band_read (&band, data, size) ||
      band.header.width * band.header.height > MAX_MERGED_AREA) {
    bc_band_clear (&band);
    return 0;
  }
  header = band.header;
  bc_picture_store_ensure (&store, header.width, header.height, 10, header.subsampling, 0);
  fill (&store.picture, data, size);
  bc_group_put (&group, 0, &store.picture);
  bc_group_put (&group, header.position, &store.picture);
  group.frame[0].band.header = header;
  group.frame[header.position].band = band;
  bc_group_merge (&group, 0, NULL);
  bc_group_clear (&group);
  bc_picture_store_clear (&store);
  return 0;
}
