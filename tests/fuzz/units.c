/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An elementary stream through tspacer's readers of audio and video headers. The first byte picks
 * the codec, and the second how many bytes come at a time. Any model read must be fit to plan by.
 */
#include "pacer/units.h"

#include "fuzz.h"

static void
check_unit (int offset, BcTsTime decode_time, void *data)
{
  BcTsTime *last = data;

  g_assert (offset > -BC_TS_AUDIO_HEADER_SIZE && offset < BC_TS_MAX_PAYLOAD);
  g_assert (decode_time > *last);
  *last = decode_time;
}

static void
check_model (const BcTsModel *model)
{
  g_assert (model->buffer_size >= 0 && model->stated_rate >= 0);
  g_assert (model->drain_rate > 0 && model->drain_rate <= model->max_drain_rate);
  g_assert (model->lead > 0 && model->lead < 10 * BC_TS_SECOND);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  const BcTsModel unread = { .drain_rate = 1, .max_drain_rate = 1, .lead = 1 };
  BcTsPesPart part = { .starts = true, .has_stamp = true };
  BcTsTime last = -1;
  BcTsUnits units;

  if (size < 2)
    return 0;
  bc_ts_units_init (&units, 1 + data[0] % BC_TS_KIND_H265, &unread, check_unit, &last);
  for (size_t at = 2; at < size; at += part.size) {
    part.bytes = data + at;
    part.size = (int) MIN (size - at, BC_TS_MAX_PAYLOAD - data[1] % (size_t) BC_TS_MAX_PAYLOAD);
    bc_ts_units_read (&units, &part);
    check_model (&units.model);
    part.starts = part.has_stamp = false;
  }
  bc_ts_units_clear (&units);
  return 0;
}
