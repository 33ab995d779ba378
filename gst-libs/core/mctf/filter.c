/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/filter.h"

#include <math.h>

#include "core/mctf/search.h"
#include "core/mctf/weight.h"

#define MAX_NEIGHBOURS (2 * BC_MCTF_MAX_REACH)
#define BAND_ROWS 4
#define OWN_WEIGHT 1024
#define MAX_WEIGHT 4095
#define TILE_LEVEL (1 << (BC_TILE_BITS - 8))
#define MAX_FADE (48 * TILE_LEVEL)

typedef struct {
  BcMctfDsp dsp;
  const BcPicture *dst;
  const BcReference *own;
  const BcNeighbour *neighbours;
  int n_neighbours;
  int weight[MAX_NEIGHBOURS]; /* at W = 1, beside OWN_WEIGHT */
  int threshold_1, threshold_2;
  int refine_above; /* the energy of a block below which its vector is good enough */
  int refine_gain;
  int offset[MAX_NEIGHBOURS], torn;
  int fade[MAX_NEIGHBOURS]; /* how much brighter each is, on the tiles' scale */
  int chroma_own_weight, chroma_limit;
  int gain, chroma_gain;
} Filter;

typedef struct {
  int col, row;
  BcBlockTiles tiles;
  BcGradients gradients;
  bool has_gradients;
} Block;

static void
block_begin (Block *block, const Filter *filter, int col, int row)
{
  block->col = col;
  block->row = row;
  block->has_gradients = false;
  bc_reference_load_block (&filter->dsp, &block->tiles, filter->own, col, row);
}

static BC_ALWAYS_INLINE int
find_residual (const Filter *filter, const Block *block, const BcNeighbour *neighbour,
    BcVector vector, BcTile *residual, BcCells *levels)
{
  const BcPicture *picture = &neighbour->reference->picture;
  const int16_t fade = (int16_t) filter->fade[neighbour - filter->neighbours];

  bc_predict_luma (&filter->dsp, residual, picture->plane, picture->depth, &bc_mctf_lifted_taps,
      block->col, block->row, vector);
  filter->dsp.subtract (residual, &block->tiles.luma, BC_MCTF_BLOCK);
  for (int y = 0; fade != 0 && y < BC_MCTF_BLOCK; y++) {
    for (int x = 0; x < BC_MCTF_BLOCK; x++)
      residual->row[y][x] -= fade;
  }
  return filter->dsp.measure (levels, residual);
}

/* Most vectors are reversed or chained, not searched for. Where one leaves a residual that
 * matters, and a small shift would explain much of it, the block is predicted once more. */
static BC_ALWAYS_INLINE BcVector
match_block (const Filter *filter, Block *block, const BcNeighbour *neighbour, BcTile *residual,
    BcCells *levels)
{
  BcVector vector = *bc_motion_at (neighbour->outgoing, block->col, block->row), step;
  const int energy = find_residual (filter, block, neighbour, vector, residual, levels);

  if (energy < filter->refine_above)
    return vector;
  if (!block->has_gradients) {
    const BcPlane *plane = &filter->own->pyramid[0];

    filter->dsp.gradients (&block->gradients,
        bc_plane_row (plane, block->row * BC_MCTF_BLOCK) + block->col * BC_MCTF_BLOCK,
        plane->stride);
    block->has_gradients = true;
  }
  if (bc_search_step (&filter->dsp, &step, residual, &block->gradients) <
      energy / 64 * filter->refine_gain)
    return vector;
  vector = bc_vector (vector.x + step.x, vector.y + step.y);
  find_residual (filter, block, neighbour, vector, residual, levels);
  return vector;
}

static BC_ALWAYS_INLINE const BcCells *
count_reached (BcCells *scratch, const Block *block, const BcNeighbour *neighbour)
{
  return bc_motion_count_reached (scratch, neighbour->incoming, block->col, block->row,
      *bc_motion_at (neighbour->outgoing, block->col, block->row));
}

static void
filter_block (const Filter *filter, int col, int row)
{
  const BcMctfDsp *dsp = &filter->dsp;
  const int chroma_rows = bc_chroma_tile_rows (filter->dst);
  BcTile luma[MAX_NEIGHBOURS], chroma[MAX_NEIGHBOURS];
  BcCells weights[MAX_NEIGHBOURS], levels, scratch;
  Block block;
  int n = 0;

  block_begin (&block, filter, col, row);
  for (int i = 0; i < filter->n_neighbours; i++) {
    const BcNeighbour *neighbour = &filter->neighbours[i];
    const BcCells *reached = count_reached (&scratch, &block, neighbour);
    const BcVector vector = match_block (filter, &block, neighbour, &luma[n], &levels);

    if (!dsp->weigh (&weights[n], &levels, reached, filter->threshold_1,
            filter->threshold_2 + filter->offset[i] - (reached == &scratch ? filter->torn : 0),
            filter->weight[i]))
      continue;
    bc_predict_chroma (dsp, &chroma[n], &neighbour->reference->picture, col, row, vector);
    dsp->subtract (&chroma[n], &block.tiles.chroma, chroma_rows);
    n++;
  }
  if (n > 0) {
    dsp->blend_luma (
        &block.tiles.luma, &(BcBlend){ luma, weights, n, OWN_WEIGHT, filter->gain, 0 });
    dsp->blend_chroma (&block.tiles.chroma,
        &(BcBlend){ chroma, weights, n, filter->chroma_own_weight, filter->chroma_gain,
            filter->chroma_limit },
        chroma_rows);
  }
  bc_picture_store_block (dsp, filter->dst, &block.tiles, col, row);
}

static void
filter_row (const Filter *filter, int row)
{
  const int cols = filter->own->cols, chroma_rows = bc_chroma_tile_rows (filter->dst);
  BcPrefetch prefetch[3 * (MAX_NEIGHBOURS + 2)];
  int n = 0;

  for (int i = -2; i < filter->n_neighbours; i++) {
    const BcPicture *picture = i == -2 ? filter->dst
        : i == -1                      ? &filter->own->picture
                                       : &filter->neighbours[i].reference->picture;

    for (int c = 0; c < 3; c++)
      prefetch[n++] =
          bc_prefetch_begin (&picture->plane[c], row, c ? chroma_rows : BC_MCTF_BLOCK, cols);
  }
  for (int col = 0; col < cols; col++) {
    for (int i = 0; i < n; i++)
      bc_prefetch_step (&prefetch[i]);
    filter_block (filter, col, row);
  }
}

static void
filter_band (void *data, int band, int thread)
{
  const Filter *filter = data;

  for (int row = band * BAND_ROWS; row < MIN ((band + 1) * BAND_ROWS, filter->own->rows); row++)
    filter_row (filter, row);
}

static int
compare_ints (const void *a, const void *b)
{
  return *(const int *) a - *(const int *) b;
}

/* Averaging across a fade would shift the picture's brightness, or be refused as a trail. The
 * median over a few blocks tells a fade from objects; flicker is smaller, and should go. */
static int
find_fade (const Filter *filter, const BcNeighbour *neighbour)
{
  int means[BC_MCTF_CENSUS_BLOCKS], n, col, row, median;

  for (n = 0; bc_cell_census_block (n, filter->own->cols, filter->own->rows, &col, &row); n++) {
    BcTile residual;
    BcCells levels;
    Block block;
    int sum = 0;

    block_begin (&block, filter, col, row);
    find_residual (filter, &block, neighbour, *bc_motion_at (neighbour->outgoing, col, row),
        &residual, &levels);
    for (int y = 0; y < BC_MCTF_BLOCK; y++) {
      for (int x = 0; x < BC_MCTF_BLOCK; x++)
        sum += residual.row[y][x];
    }
    means[n] = sum / (BC_MCTF_BLOCK * BC_MCTF_BLOCK);
  }
  qsort (means, n, sizeof means[0], compare_ints);
  median = bc_clip (means[n / 2], -MAX_FADE, MAX_FADE);
  return abs (median) >= TUNE (FD, .75) * TILE_LEVEL * abs (neighbour->distance) ? median : 0;
}

static int
choose_threshold (const Filter *filter)
{
  BcCellCensus census = { .threshold_2 = filter->threshold_2 };
  int sum = 0, col, row;

  for (int k = 0; bc_cell_census_block (k, filter->own->cols, filter->own->rows, &col, &row); k++) {
    BcTile residual;
    BcCells levels, scratch;
    Block block;

    block_begin (&block, filter, col, row);
    for (int i = 0; i < filter->n_neighbours; i++) {
      match_block (filter, &block, &filter->neighbours[i], &residual, &levels);
      bc_cell_census_add (
          &census, &levels, count_reached (&scratch, &block, &filter->neighbours[i]));
    }
  }
  for (int i = 0; i < filter->n_neighbours; i++)
    sum += filter->weight[i];
  return bc_cell_census_best_threshold (&census, TUNE (SHR, .75) * sum / (sum + OWN_WEIGHT));
}

static int
neighbour_weight (const BcMctfSettings *settings, int distance, bool causal)
{
  const int d = abs (distance);
  double weight = d == 1 ? TUNE (W1, .4) : d == 2 ? TUNE (W2, 0.58) : TUNE (W3, .2);

  if (distance < 0)
    weight *= causal ? TUNE (PC, .62) : TUNE (PW, .62);
  else if (settings->past == 0)
    weight *= TUNE (W0, 1.4);
  weight *= exp2 (TUNE (WS, 0.7) * (bc_clip (settings->qp, 12, 39) - 30) / 6);
  return MIN ((int) (weight * OWN_WEIGHT * settings->strength / BC_MCTF_UNIT_STRENGTH), MAX_WEIGHT);
}

void
bc_mctf_filter (const BcPicture *dst, const BcReference *own, const BcNeighbour *neighbours,
    BcMctfSettings *settings, BcMctfDirection direction, BcWorkers *workers)
{
  Filter filter = {
    .dst = dst,
    .own = own,
    .neighbours = neighbours,
    .n_neighbours = settings->past + settings->future,
    .threshold_2 = bc_mctf_residual_threshold (settings->qp) -
        (own->picture.parity != BC_PARITY_FRAME ? (int) TUNE (FT, 8) : 0),
    .chroma_own_weight = (int) (OWN_WEIGHT / TUNE (CH, 3)),
    .refine_gain = (int) TUNE (RG, 8),
    .gain = direction == BC_MCTF_ANALYSIS ? INT16_MAX : (int) (-INT16_MAX * TUNE (SG, 1)),
  };
  const double limit = exp2 ((double) filter.threshold_2 / BC_MCTF_LEVELS_PER_OCTAVE);

  filter.chroma_gain = filter.gain < 0 ? filter.gain * TUNE (SC, .4) : filter.gain;
  filter.refine_above = (int) (limit * BC_MCTF_CELLS * BC_MCTF_ENERGY_UNIT / exp2 (TUNE (RA, 5)));
  filter.chroma_limit = (int) MIN (sqrt (limit) * 32 * TUNE (CP, 1.25), 8000);
  bc_mctf_dsp_init (&filter.dsp, dst->depth, bc_cpu_level ());
  for (int i = 0; i < filter.n_neighbours; i++)
    filter.weight[i] = neighbour_weight (settings, neighbours[i].distance, settings->future == 0);
  filter.torn = TUNE (TT, 2);
  for (int i = 0; i < filter.n_neighbours; i++)
    filter.offset[i] = lrint ((neighbours[i].distance < 0) * TUNE (TP, -2) +
        (abs (neighbours[i].distance) > 1) * TUNE (T2, 3));
  for (int i = 0; i < filter.n_neighbours; i++)
    filter.fade[i] = find_fade (&filter, &neighbours[i]);
  if (settings->threshold == BC_MCTF_CHOOSE_THRESHOLD)
    settings->threshold = choose_threshold (&filter);
  filter.threshold_1 = settings->threshold;
  bc_workers_run (workers, bc_div_up (own->rows, BAND_ROWS), filter_band, &filter);
}
