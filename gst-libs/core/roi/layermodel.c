/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/roi/layermodel.h"

#include <stdlib.h>

#include "core/base/transform8.h"

static int
class_of (int value, const uint8_t *starts, int n_classes)
{
  int class = 0;

  while (class + 1 < n_classes && value >= starts[class + 1])
    class ++;
  return class;
}

static void
scan_init (BcLayerScan *scan, bool fields)
{
  static const uint8_t band_starts[BC_LAYER_BANDS] = { 0, 1, 6, 15, 28, 43 };
  static const uint8_t crowd_starts[BC_LAYER_CROWDS] = { 0, 2, 4, 7, 11, 16, 23, 32, 45, 64, 90,
    128 };
  static const uint8_t count_starts[BC_LAYER_COUNTS] = { 0, 1, 2, 4, 7, 13 };

  for (int i = 0; i < 64; i++) {
    scan->index[i] = bc_transform8_scan[fields][i];
    scan->position[scan->index[i]] = (uint8_t) i;
    scan->band[i] = BC_LAYER_CROWDS * class_of (i, band_starts, BC_LAYER_BANDS);
  }
  for (int i = 0; i < 64; i++) {
    for (int j = 0; j < 64; j++) {
      const int a = scan->index[i], b = scan->index[j];
      const int distance = abs (a / 8 - b / 8) + abs (a % 8 - b % 8);

      scan->around[i].at[j] = distance == 1 ? 6 : distance == 2 ? 3 : 1;
    }
  }
  for (size_t i = 0; i < sizeof scan->crowd_class; i++)
    scan->crowd_class[i] = class_of ((int) i, crowd_starts, BC_LAYER_CROWDS);
  for (size_t i = 0; i < sizeof scan->count_class; i++)
    scan->count_class[i] = class_of ((int) i, count_starts, BC_LAYER_COUNTS);
}

const BcLayerScan *
bc_layer_scan (bool fields)
{
  static BcLayerScan scans[2];
  static gsize ready;

  if (g_once_init_enter (&ready)) {
    scan_init (&scans[0], false);
    scan_init (&scans[1], true);
    g_once_init_leave (&ready, 1);
  }
  return &scans[fields];
}

void
bc_layer_model_init (BcLayerModel *model)
{
  bc_range_contexts_init ((BcRangeContext *) model, sizeof *model / sizeof (BcRangeContext));
}

void
bc_layer_model_start_plane (BcLayerModel *model)
{
  BcRangeContext *c = (BcRangeContext *) model;
  for (size_t i = 0; i < sizeof *model / sizeof *c; i++)
    c[i].gain = MAX (c[i].gain, 512);
}
