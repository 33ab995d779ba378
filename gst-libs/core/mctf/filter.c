/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/filter.h"

#include <limits.h>

#include "core/mctf/advise.h"
#include "core/mctf/objects.h"
#include "core/mctf/weight.h"

#define MAX_NEIGHBOURS (2 * BC_MCTF_MAX_REACH)

/* For each frame of distance. A smaller change of brightness is flicker, and should go. */
#define MIN_FADE (BC_MCTF_TILE_LEVEL * 3 / 4)
#define MAX_FADE (48 * BC_MCTF_TILE_LEVEL)

/* Jobs are bands of block rows, and single rows at the end so that threads finish together. */
#define BAND_ROWS 4
#define SINGLE_ROWS 6

typedef struct {
  BcMctfDsp dsp;
  const BcPicture *dst;
  const BcReference *own;
  const BcQpMap *qp_map;
  const BcMctfSettings *settings;
  BcNeighbour *neighbours;
  int n_neighbours;
  BcPictureTuning tuning;
  BcNeighbourTuning of_neighbour[MAX_NEIGHBOURS];
  int threshold_1;
  BcCellCensus *census; /* one for each neighbour */
  float *heirs;         /* or NULL */
  int n_bands;
} Filter;

/* A neighbour's tuning for the last quantisers, which most blocks share with the one before. */
typedef struct {
  bool is_known;
  int own_qp, other_qp;
  BcNeighbourTuning tuning;
} LastTuning;

/* Where a decoder told them, a block's own quantisers count and not the pictures' means. */
static BC_ALWAYS_INLINE BcNeighbourTuning
tuning_at (const Filter *filter, LastTuning *last, int i, int col, int row)
{
  const BcNeighbour *neighbour = &filter->neighbours[i];
  const bool is_field = filter->own->picture.parity != BC_PARITY_FRAME;
  int own_qp, other_qp;

  if (!filter->qp_map->qp)
    return filter->of_neighbour[i];
  own_qp = bc_qp_map_at (filter->qp_map, is_field, col, row);
  other_qp = neighbour->qp_map->qp ? bc_qp_map_at (neighbour->qp_map, is_field, col, row)
                                   : neighbour->settings->qp;
  if (!last->is_known || own_qp != last->own_qp || other_qp != last->other_qp) {
    BcMctfSettings own = *filter->settings, other = *neighbour->settings;

    own.qp = own_qp;
    other.qp = other_qp;
    *last = (LastTuning){ true, own_qp, other_qp,
      bc_mctf_tune_neighbour (&own, is_field, neighbour->distance, &other) };
  }
  return last->tuning;
}

static void
filter_block (const Filter *filter, LastTuning *last, int col, int row)
{
  const BcMctfDsp *dsp = &filter->dsp;
  BcTile luma[MAX_NEIGHBOURS], chroma[MAX_NEIGHBOURS];
  BcCells weights[MAX_NEIGHBOURS];
  BcMctfBlock block;
  bool is_lost = false; /* in the neighbour before, and so in those beyond it */
  float heirs = 0;
  int n = 0;

  bc_mctf_block_load (&block, dsp, filter->own, col, row, filter->tuning.small_energy);
  for (int i = 0; i < filter->n_neighbours; i++) {
    const BcNeighbour *neighbour = &filter->neighbours[i];
    const BcNeighbourTuning tuning = tuning_at (filter, &last[i], i, col, row);
    const BcCells *reached;
    BcCells scratch;
    BcMatch match;

    is_lost &= abs (neighbour->distance) > 1;
    if (tuning.weight == 0 || is_lost)
      continue;
    reached = bc_mctf_block_count_reached (&block, neighbour, &scratch);
    bc_mctf_block_match_luma (&block, neighbour, &match, &luma[n]);
    if (filter->heirs) {
      heirs += bc_heirs_in_neighbour (
          &match.levels, tuning.threshold_2, neighbour->distance, filter->settings->future);
    }
    is_lost = !dsp->weigh (&weights[n], &match.levels, reached, filter->threshold_1,
        tuning.threshold_2, tuning.weight);
    if (!is_lost)
      bc_mctf_block_match_chroma (&block, neighbour, &match, &chroma[n++]);
  }
  if (filter->heirs)
    filter->heirs[row * filter->own->cols + col] = heirs;
  if (n > 0) {
    const BcTile before = block.tiles.luma;

    dsp->blend_luma (&block.tiles.luma, luma, weights, n, &filter->tuning.luma);
    bc_keep_small_objects (dsp, &block.tiles.luma, &before);
    dsp->blend_chroma (&block.tiles.chroma, chroma, weights, n, &filter->tuning.chroma,
        bc_chroma_tile_rows (filter->dst));
  }
  bc_picture_store_block (dsp, filter->dst, &block.tiles, col, row);
}

static void
filter_row (const Filter *filter, int row)
{
  const int cols = filter->own->cols, chroma_rows = bc_chroma_tile_rows (filter->dst);
  const BcPicture *pictures[MAX_NEIGHBOURS + 2] = { filter->dst, &filter->own->picture };
  const int n_planes = 3 * (filter->n_neighbours + 2);
  BcPrefetch prefetch[3 * (MAX_NEIGHBOURS + 2)];
  LastTuning last[MAX_NEIGHBOURS] = { 0 };

  for (int i = 0; i < filter->n_neighbours; i++)
    pictures[i + 2] = &filter->neighbours[i].reference->picture;
  for (int i = 0; i < n_planes; i++)
    prefetch[i] = bc_prefetch_begin (
        &pictures[i / 3]->plane[i % 3], row, i % 3 ? chroma_rows : BC_MCTF_BLOCK, cols);
  for (int col = 0; col < cols; col++) {
    for (int i = 0; i < n_planes; i++)
      bc_prefetch_step (&prefetch[i]);
    filter_block (filter, last, col, row);
  }
}

static void
filter_job (void *data, int job, int thread)
{
  const Filter *filter = data;
  const int first = job + MIN (job, filter->n_bands) * (BAND_ROWS - 1);

  for (int i = 0; i < (job < filter->n_bands ? BAND_ROWS : 1); i++)
    filter_row (filter, first + i);
}

static int
compare_ints (const void *a, const void *b)
{
  return *(const int *) a - *(const int *) b;
}

/* Averaging across a fade would shift the picture's brightness, or be refused as a trail. The
 * median over a few blocks tells a fade from objects. */
static int
find_fade (const Filter *filter, const BcNeighbour *neighbour)
{
  int means[BC_MCTF_CENSUS_BLOCKS], n, col, row, median;

  for (n = 0; bc_cell_census_block (n, filter->own->cols, filter->own->rows, &col, &row); n++) {
    BcTile residual;
    BcMatch match;
    BcMctfBlock block;
    int sum = 0;

    bc_mctf_block_load (&block, &filter->dsp, filter->own, col, row, INT_MAX);
    bc_mctf_block_match_luma (&block, neighbour, &match, &residual);
    for (int y = 0; y < BC_MCTF_BLOCK; y++) {
      for (int x = 0; x < BC_MCTF_BLOCK; x++)
        sum += residual.row[y][x];
    }
    means[n] = sum / (BC_MCTF_BLOCK * BC_MCTF_BLOCK);
  }
  qsort (means, n, sizeof means[0], compare_ints);
  median = bc_clip (means[n / 2], -MAX_FADE, MAX_FADE);
  return abs (median) >= MIN_FADE * abs (neighbour->distance) ? median : 0;
}

/* What must be known of a neighbour before any block is filtered. */
static void
survey_job (void *data, int job, int thread)
{
  const Filter *filter = data;
  BcNeighbour *neighbour = &filter->neighbours[job];
  int col, row;

  neighbour->fade = find_fade (filter, neighbour);
  filter->census[job] = (BcCellCensus){ .threshold_2 = filter->of_neighbour[job].threshold_2 };
  for (int k = 0; bc_cell_census_block (k, filter->own->cols, filter->own->rows, &col, &row); k++) {
    BcTile residual;
    BcCells scratch;
    BcMatch match;
    BcMctfBlock block;

    bc_mctf_block_load (&block, &filter->dsp, filter->own, col, row, filter->tuning.small_energy);
    bc_mctf_block_match_luma (&block, neighbour, &match, &residual);
    bc_cell_census_add (&filter->census[job], &match.levels,
        bc_mctf_block_count_reached (&block, neighbour, &scratch));
  }
}

static int
choose_threshold (const Filter *filter)
{
  int sum = 0;

  for (int i = 0; i < filter->n_neighbours; i++)
    sum += filter->of_neighbour[i].weight;
  /* The neighbours' residuals partly cancel, so the update is less than their weights say. */
  return bc_cell_census_best_threshold (
      filter->census, filter->n_neighbours, 0.62 * sum / (sum + filter->tuning.luma.own_weight));
}

void
bc_mctf_filter (const BcPicture *dst, const BcReference *own, const BcQpMap *qp_map,
    BcNeighbour *neighbours, BcMctfSettings *settings, float *heirs, BcWorkers *workers)
{
  const bool is_field = own->picture.parity != BC_PARITY_FRAME;
  BcCellCensus census[MAX_NEIGHBOURS];
  Filter filter = {
    .dst = dst,
    .own = own,
    .qp_map = qp_map,
    .settings = settings,
    .neighbours = neighbours,
    .n_neighbours = settings->past + settings->future,
    .tuning = bc_mctf_tune_picture (settings, is_field),
    .census = census,
    .heirs = heirs,
    .n_bands = MAX (own->rows - SINGLE_ROWS, 0) / BAND_ROWS,
  };

  bc_mctf_dsp_init (&filter.dsp, dst->depth, bc_cpu_flags ());
  for (int i = 0; i < filter.n_neighbours; i++) {
    filter.of_neighbour[i] =
        bc_mctf_tune_neighbour (settings, is_field, neighbours[i].distance, neighbours[i].settings);
  }
  bc_workers_run (workers, filter.n_neighbours, survey_job, &filter);
  if (settings->threshold == BC_MCTF_CHOOSE_THRESHOLD)
    settings->threshold = choose_threshold (&filter);
  filter.threshold_1 = settings->threshold;
  bc_workers_run (workers, own->rows - filter.n_bands * (BAND_ROWS - 1), filter_job, &filter);
}
