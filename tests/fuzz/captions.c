/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Caption packets. The first byte picks the form, and a field's count of triplets. */
#include "core/bitstream/captions.h"
#include "fuzz.h"

static guint
count_valid (const GByteArray *cc_data)
{
  const uint8_t cc_valid = 0x04;
  guint count = 0;

  g_assert (cc_data->len % BC_CC_TRIPLET_SIZE == 0);
  for (guint i = 0; i < cc_data->len; i += BC_CC_TRIPLET_SIZE)
    count += (cc_data->data[i] & cc_valid) != 0;
  return count;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GByteArray) cc_data = g_byte_array_new ();
  g_autoptr (GByteArray) first = g_byte_array_new (), second = g_byte_array_new ();
  guint n_valid;

  if (size == 0)
    return 0;
  if (bc_captions_to_cc_data (data[0] % 4, data + 1, size - 1, cc_data))
    g_assert (cc_data->len == 0);
  n_valid = count_valid (cc_data);
  bc_captions_split (cc_data, data[0] / 16, (GByteArray *[]){ first, second });
  g_assert (count_valid (first) + count_valid (second) == n_valid);
  bc_captions_compact (cc_data);
  g_assert (count_valid (cc_data) <= n_valid);
  return 0;
}
