/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/roi/layerencoder.h"

#include "core/base/sei.h"
#include "core/roi/layeranalysis.h"
#include "core/roi/layerwriter.h"

/* Each stripe learns its probabilities anew, so it needs this much work to be worth having. */
#define BYTES_PER_STRIPE 6000
#define TILES_PER_STRIPE 200
#define BANDS_PER_STRIPE 2

struct BcLayerEncoder {
  BcLayerWriter writer[BC_LAYER_MAX_STRIPES];
  GByteArray *bytes[BC_LAYER_MAX_STRIPES];
  BcLayerAnalysis analysis;
  size_t stripe_limit;
};

BcLayerEncoder *
bc_layer_encoder_new (void)
{
  BcLayerEncoder *encoder = bc_alloc (sizeof *encoder);

  bc_layer_dsp_init (&encoder->analysis.dsp, bc_cpu_level ());
  for (int s = 0; s < BC_LAYER_MAX_STRIPES; s++)
    encoder->bytes[s] = g_byte_array_new ();
  return encoder;
}

void
bc_layer_encoder_free (BcLayerEncoder *encoder)
{
  if (!encoder)
    return;
  for (int s = 0; s < BC_LAYER_MAX_STRIPES; s++)
    g_byte_array_unref (encoder->bytes[s]);
  bc_layer_analysis_clear (&encoder->analysis);
  g_aligned_free (encoder);
}

/* A power of two, which shares out well among any usual number of threads; 0 for no work. */
static int
choose_stripes (const BcLayerGrid *grid, size_t budget)
{
  int n_bands;
  const int n_tiles = bc_layer_grid_count (grid, &n_bands);
  const int by_size = MIN (n_tiles / TILES_PER_STRIPE, n_bands / BANDS_PER_STRIPE);
  const int by_budget = (int) (budget / BYTES_PER_STRIPE);

  if (n_tiles == 0)
    return 0;
  return 1 << bc_log2 (bc_clip (MIN (by_size, by_budget), 1, BC_LAYER_MAX_STRIPES));
}

static void
write_job (void *data, int job, int thread)
{
  BcLayerEncoder *encoder = data;

  bc_layer_writer_run (&encoder->writer[job], encoder->stripe_limit);
}

/* Codes no more of a plane than will be sent. Its bytes are taken from the stripes in turn, so all
 * get the same limit, which rises when some finish below it. */
static void
write_plane (BcLayerEncoder *encoder, int plane, size_t room, BcWorkers *workers)
{
  const int n_stripes = encoder->analysis.grid.n_stripes;
  size_t used = 0;
  int n_open = n_stripes;

  for (int s = 0; s < n_stripes; s++)
    bc_layer_writer_start_plane (&encoder->writer[s], plane, encoder->bytes[s]);
  encoder->stripe_limit = 0;
  while (n_open > 0 && used < room) {
    encoder->stripe_limit += (room - used + n_open - 1) / n_open;
    bc_workers_run (workers, n_stripes, write_job, encoder);
    used = n_open = 0;
    for (int s = 0; s < n_stripes; s++) {
      const size_t length = encoder->bytes[s]->len;

      used += MIN (length, encoder->stripe_limit);
      n_open += !encoder->writer[s].finished || length > encoder->stripe_limit;
    }
  }
}

static uint8_t
mean_in_sixteenths (BcLayerRemainders remainders, int step)
{
  const uint64_t whole = remainders.count * step;

  return whole == 0 ? 0 : (uint8_t) MIN ((16 * remainders.sum + whole / 2) / whole, 15);
}

/* The centroids, which give the least squared error. */
static BcLayerPoints
choose_points (const BcLayerEncoder *encoder, int plane)
{
  BcLayerRemainders first = { 0 }, later = { 0 };

  for (int s = 0; s < encoder->analysis.grid.n_stripes; s++) {
    const BcLayerWriter *writer = &encoder->writer[s];

    first.sum += writer->first.sum;
    first.count += writer->first.count;
    later.sum += writer->later.sum;
    later.count += writer->later.count;
  }
  /* Plane 1 refines nothing, but has large magnitudes among its new ones. */
  return (BcLayerPoints){ mean_in_sixteenths (first, bc_layer_step (plane)),
    mean_in_sixteenths (later.count > 0 ? later : first, bc_layer_step (plane)) };
}

static int
deepest_plane (const BcLayerGrid *grid)
{
  int deepest = 0;

  for (int s = 0; s < grid->n_stripes; s++) {
    for (int i = 0; i < grid->stripe[s].n_tiles; i++)
      deepest = MAX (deepest, grid->stripe[s].tiles[i].max_depth);
  }
  return deepest;
}

static void
append_start (BcLayerEncoder *encoder, int first_plane, GByteArray *payload)
{
  static const uint8_t uuid[BC_SEI_UUID_SIZE] = BC_LAYER_UUID;
  const BcLayerGrid *grid = &encoder->analysis.grid;
  GByteArray *map = g_byte_array_set_size (encoder->bytes[0], 0);

  g_byte_array_append (payload, uuid, sizeof uuid);
  bc_layer_append_header (payload,
      &(BcLayerHeader){ grid->width, grid->height, grid->fields, first_plane, grid->n_stripes });
  bc_layer_map_write (grid, map);
  bc_layer_append_map (payload, map);
}

bool
bc_layer_encode (
    BcLayerEncoder *encoder, const BcLayerInput *input, BcWorkers *workers, GByteArray *payload)
{
  BcLayerAnalysis *analysis = &encoder->analysis;
  const size_t budget = MIN (input->budget, BC_LAYER_MAX_BODY);
  size_t useful = 0;

  g_byte_array_set_size (payload, 0);
  bc_layer_analyse_zones (analysis, input);

  const int n_stripes = choose_stripes (&analysis->grid, budget);

  if (n_stripes == 0 || budget <= BC_SEI_UUID_SIZE + BC_LAYER_HEADER_SIZE)
    return false;
  bc_layer_grid_deal (&analysis->grid, n_stripes);

  const int first_plane = bc_layer_analyse_residual (analysis, input, workers);
  const int last_plane = deepest_plane (&analysis->grid);

  if (first_plane == 0)
    return false;
  append_start (encoder, first_plane, payload);
  for (int s = 0; s < n_stripes; s++)
    bc_layer_writer_init (&encoder->writer[s], &analysis->dsp, &analysis->grid, s);

  for (int plane = first_plane; plane <= last_plane && payload->len < budget; plane++) {
    size_t data_size = 0;

    write_plane (encoder, plane, budget - payload->len, workers);
    bc_layer_append_plane (payload, choose_points (encoder, plane), encoder->bytes, n_stripes);
    for (int s = 0; s < n_stripes; s++)
      data_size += encoder->bytes[s]->len;
    if (payload->len - data_size < budget)
      useful = MIN (payload->len, budget);
  }
  g_byte_array_set_size (payload, useful);
  if (useful > 0)
    bc_layer_seal (payload->data + BC_SEI_UUID_SIZE, useful - BC_SEI_UUID_SIZE);
  return useful > 0;
}
