/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NAL units, SEI framing, parameter sets and slice headers. The first byte picks the format. */
#include "core/bitstream/field_pairs.h"
#include "core/bitstream/idr_id.h"
#include "core/bitstream/sei.h"
#include "fuzz.h"

static void
count (const BcSeiMessage *message, void *data)
{
  size_t *sum = data;

  for (size_t i = 0; i < message->size; i++)
    *sum += message->payload[i];
}

static BcSeiEdit
rewrite (const BcSeiMessage *message, GByteArray *payload, void *data)
{
  g_byte_array_append (payload, message->payload, message->size);
  return message->type % 2 ? BC_SEI_REPLACE : BC_SEI_KEEP;
}

/* Each IDR slice must take another id, and be read back with it. */
static void
rename_idr_slices (BcNalFormat format, const uint8_t *data, size_t size, const BcH264SpsFacts *sps)
{
  g_autoptr (GByteArray) renamed = g_byte_array_new ();
  BcNalReader reader;
  BcNal nal;

  bc_nal_reader_init (&reader, format, data, size);
  while (bc_nal_reader_next (&reader, &nal)) {
    const int id = nal.type == BC_H264_NAL_IDR
        ? bc_h264_idr_id_change (&nal, sps, g_byte_array_set_size (renamed, 0))
        : -1;

    if (id < 0)
      continue;
    g_assert (id != bc_h264_idr_id_read (&nal, sps));
    g_assert (
        id == bc_h264_idr_id_read (&(BcNal){ .data = renamed->data, .size = renamed->len }, sps));
  }
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GByteArray) edited = g_byte_array_new ();
  BcH264FieldPairs pairs = { 0 };
  size_t before = 0, after = 0;

  if (size < 2)
    return 0;
  const BcNalFormat format = { data[0] & 1 ? BC_CODEC_H265 : BC_CODEC_H264, data[0] / 2 % 5 };

  bc_h264_field_pairs_add_avcc (&pairs, data + 1, size - 1);
  bc_h264_field_pairs_push (&pairs, format.length_size, data + 1, size - 1);
  if (format.codec == BC_CODEC_H264)
    rename_idr_slices (format, data + 1, size - 1, &pairs.sets.sps[0]);

  /* Writing the messages anew must not change what they hold. */
  bc_sei_foreach (format, data + 1, size - 1, count, &before);
  if (bc_sei_edit (format, data + 1, size - 1, rewrite, NULL, edited)) {
    bc_sei_foreach (format, edited->data, edited->len, count, &after);
    g_assert (before == after);
  }
  return 0;
}
