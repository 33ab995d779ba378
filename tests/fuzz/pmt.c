/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Transport streams through tschromatag: packets, PAT, PMT, PES and SEI. */
#include <gst/check/gstharness.h>
#include <stdlib.h>

#include "fuzz.h"

#define PACKET 188
#define EXIT_SKIPPED 77

/* No mutation passes a CRC by luck, so sections that lie within one packet get theirs mended. */
static void
mend_crc (uint8_t *packet)
{
  const size_t pointer = 4 + (packet[3] & 0x20 ? 1 + packet[4] : 0);
  const size_t start = pointer < PACKET ? pointer + 1 + packet[pointer] : PACKET;
  uint32_t crc = UINT32_MAX;
  size_t end;

  if (!(packet[1] & 0x40) || start + 3 > PACKET || !(packet[start + 1] & 0x80))
    return;
  end = start + 3 + ((packet[start + 1] & 0x0f) << 8 | packet[start + 2]);
  if (end > PACKET || end < start + 7)
    return;
  for (size_t bit = 8 * start; bit < 8 * (end - 4); bit++)
    crc = (crc >> 31 != (packet[bit / 8] >> (7 - bit % 8) & 1U)) ? crc << 1 ^ 0x04c11db7 : crc << 1;
  for (int i = 0; i < 4; i++)
    packet[end - 1 - i] = crc >> 8 * i;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autofree uint8_t *stream = g_memdup2 (data, size);
  const size_t chunk = size % 2 ? 61 : 7 * PACKET;
  g_autoptr (GstBuffer) output = NULL;
  GstHarness *harness;

  gst_init (NULL, NULL);
  if (!gst_registry_check_feature_version (gst_registry_get (), "tschromatag", 0, 0, 0))
    exit (EXIT_SKIPPED);
  for (size_t at = 0; at + PACKET <= size; at += PACKET)
    mend_crc (stream + at);

  harness = gst_harness_new ("tschromatag");
  gst_harness_set_src_caps_str (harness, "video/mpegts,systemstream=true,packetsize=188");
  for (size_t at = 0; at < size; at += chunk) {
    const GstFlowReturn flow =
        gst_harness_push (harness, gst_buffer_new_memdup (stream + at, MIN (chunk, size - at)));

    g_assert (flow == GST_FLOW_OK);
  }
  gst_harness_push_event (harness, gst_event_new_eos ());
  output = gst_harness_take_all_data_as_buffer (harness);
  /* Only whole packets are added, or dropped as repeats. */
  g_assert (gst_buffer_get_size (output) % PACKET == size % PACKET);
  gst_harness_teardown (harness);
  return 0;
}
