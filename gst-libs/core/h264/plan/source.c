/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/plan/source.h"

#include <string.h>

#include "core/base/pages.h"
#include "core/h264/plan/activity.h"

/* Macroblock rows that one job imports. */
#define BAND 4

typedef struct {
  BcH264Source *source;
  const BcH264Importer *importer;
  const BcH264Input *input;
  const int8_t *advised_offsets;
} Import;

BcH264Source *
bc_h264_source_new (const BcH264Sequence *sequence)
{
  const size_t n_mbs = bc_h264_frame_mbs (sequence);
  BcH264Source *source = g_new0 (BcH264Source, 1);

  source->tiles = bc_alloc_pages (n_mbs * bc_h264_tile_bytes (sequence));
  source->qp_offsets = g_new (int16_t, n_mbs);
  source->difficulty = g_new (BcH264Difficulty, n_mbs);
  source->velocity = g_new (BcH264Mv, n_mbs);
  source->travel = g_new (BcH264Mv, n_mbs);

  return source;
}

void
bc_h264_source_free (BcH264Source *source)
{

  g_aligned_free (source->tiles);
  g_free (source->qp_offsets);
  g_free (source->difficulty);
  g_free (source->velocity);
  g_free (source->travel);
  g_free (source);
}

static BC_ALWAYS_INLINE void
copy_samples (void *restrict to, const void *restrict from, int count, bool is_deep)
{
  if (!is_deep) {
    memcpy (to, from, count);
    return;
  }
  /* The kernels count on ten bits, whatever the other six hold. */
  for (int x = 0; x < count; x++)
    ((uint16_t *) to)[x] = MIN (((const uint16_t *) from)[x], 1023);
}

/* One plane's share of a row of tiles. `width` and `height` are those of its macroblocks. */
static BC_ALWAYS_INLINE void
import_blocks (uint8_t *tiles, const BcH264Sequence *sequence, const BcPlane *plane, int width,
    int height, int mb_y, bool is_deep)
{
  const int n_whole = MIN (plane->width / width, sequence->mb_width);
  const size_t tile_bytes = bc_h264_tile_bytes (sequence);
  const uint8_t *rows[16];

  for (int y = 0; y < height; y++)
    rows[y] = bc_plane_row (plane, MIN (mb_y * height + y, plane->height - 1));
  for (int i = 0; i < n_whole; i++, tiles += tile_bytes)
    for (int y = 0; y < height; y++)
      copy_samples (tiles + (y * 16 << is_deep), rows[y] + (i * width << is_deep), width, is_deep);
  for (int y = 0; y < height && n_whole < sequence->mb_width; y++)
    for (int x = 0; x < width; x++)
      copy_samples (tiles + ((y * 16 + x) << is_deep),
          rows[y] + (MIN (n_whole * width + x, plane->width - 1) << is_deep), 1, is_deep);
}

static BC_ALWAYS_INLINE void
import_tiles (
    uint8_t *tiles, const BcH264Sequence *sequence, const BcPicture *picture, int y, bool is_deep)
{
  import_blocks (tiles, sequence, &picture->plane[0], 16, 16, y, is_deep);
  for (int i = 0; i < 2; i++) {
    uint8_t *chroma = tiles + ((BC_H264_TILE_CHROMA + 8 * i) << is_deep);

    if (sequence->chroma_height == 8)
      import_blocks (chroma, sequence, &picture->plane[1 + i], 8, 8, y, is_deep);
    else
      import_blocks (chroma, sequence, &picture->plane[1 + i], 8, 16, y, is_deep);
  }
}

/* A field's macroblock spans two of the frame's, and takes the finer of their zones. */
static void
import_offsets (const Import *import, const uint8_t *tiles, int row)
{
  const BcH264Sequence *sequence = import->importer->sequence;
  const int width = sequence->mb_width, pair = import->source->as_fields;
  const int last_row = bc_div_up (import->input->picture.plane[0].height, 16) - 1;
  const int upper = MIN (row & ~pair, last_row) * width, lower = MIN (row | pair, last_row) * width;
  const int8_t *zones = import->input->qp_offsets, *advised = import->advised_offsets;
  int16_t *offsets = import->source->qp_offsets + row * width;

  for (int x = 0; x < width; x++)
    offsets[x] = (int16_t) (zones ? 4 * MIN (zones[upper + x], zones[lower + x]) : 0);
  for (int x = 0; advised && x < width; x++)
    offsets[x] = (int16_t) (offsets[x] + (advised[upper + x] + advised[lower + x]) / 2);
  bc_h264_adapt_to_activity (
      offsets, import->importer->settings, sequence, import->importer->dsp, tiles);
}

static void
import_band (void *data, int band, int thread)
{
  const Import *import = data;
  const BcH264Sequence *sequence = import->importer->sequence;
  const BcH264Source *source = import->source;

  for (int row = band * BAND; row < MIN ((band + 1) * BAND, sequence->frame_mb_height); row++) {
    const int nth = row & source->as_fields, y = row >> source->as_fields;
    const BcPicture picture =
        bc_picture_field (&import->input->picture, bc_h264_source_parity (source, nth));
    uint8_t *tiles = source->tiles +
        bc_h264_tile_bytes (sequence) * sequence->mb_width *
            (nth * sequence->frame_mb_height / 2 + y);

    if (sequence->depth > 8)
      import_tiles (tiles, sequence, &picture, y, true);
    else
      import_tiles (tiles, sequence, &picture, y, false);
    if (source->has_qp_offsets)
      import_offsets (import, tiles, row);
  }
}

void
bc_h264_source_import (BcH264Source *source, BcH264Importer *importer, const BcH264Input *input)
{
  /* Otherwise the encoder finds out for itself what later frames inherit. */
  const bool takes_qps =
      !bc_h264_has_buffer (importer->settings) && importer->settings->aq_strength <= 0;
  const int8_t *advised_offsets = takes_qps ? input->advice.qp_offsets : NULL;

  source->scan = importer->sequence->has_fields ? input->scan : BC_SCAN_PROGRESSIVE;
  source->as_fields = importer->sequence->has_fields &&
      bc_h264_wants_fields (&importer->structure, &input->picture, source->scan);
  source->force_idr = input->force_idr;
  source->reconstruct = input->reconstruct;
  source->role = input->role;
  source->advised_qp_offset = takes_qps ? input->advised_qp_offset : 0;
  source->overhead = input->overhead;
  source->max_bytes = input->max_bytes;
  source->has_qp_offsets =
      input->qp_offsets || advised_offsets || importer->settings->aq_strength > 0;
  bc_workers_run (importer->workers, bc_div_up (importer->sequence->frame_mb_height, BAND),
      import_band, &(Import){ source, importer, input, advised_offsets });
}

void
bc_h264_source_weave (BcH264Source *source, const BcH264Sequence *sequence)
{
  const size_t tile_bytes = bc_h264_tile_bytes (sequence),
               bytes = 16 * bc_sample_bytes (sequence->depth);
  const int width = sequence->mb_width, n_mbs = bc_h264_frame_mbs (sequence);
  uint8_t *woven = bc_alloc_pages (n_mbs * tile_bytes);

  for (int i = 0; i < n_mbs; i++) {
    const int x = i % width, y = i / width;

    for (int row = 0; row < 16 + sequence->chroma_height; row++) {
      const int top = row & 16, height = top ? sequence->chroma_height : 16;
      const int nth = (row & 1) ^ (source->scan == BC_SCAN_BOTTOM_FIRST);
      const int field_row = top + ((y & 1) * height + row - top) / 2;

      memcpy (woven + i * tile_bytes + row * bytes,
          source->tiles + (nth * n_mbs / 2 + y / 2 * width + x) * tile_bytes + field_row * bytes,
          bytes);
    }
  }
  g_aligned_free (source->tiles);
  source->tiles = woven;
  source->as_fields = false;
}
