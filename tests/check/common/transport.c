/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "transport.h"

#include <string.h>

#include "bctest.h"

#define PAYLOAD (BC_TEST_TS_PACKET - 4)

BcTestTs *
bc_test_ts_new (void)
{
  BcTestTs *ts = g_new0 (BcTestTs, 1);

  ts->bytes = g_byte_array_new ();
  return ts;
}

void
bc_test_ts_free (BcTestTs *ts)
{
  g_byte_array_unref (ts->bytes);
  g_free (ts);
}

static guint32
crc_of (const guint8 *bytes, gsize size)
{
  guint32 crc = G_MAXUINT32;

  for (gsize bit = 0; bit < 8 * size; bit++)
    crc = crc << 1 ^ (crc >> 31 ^ (bytes[bit / 8] >> (7 - bit % 8) & 1)) * 0x04c11db7;
  return crc;
}

static guint
length_at (const guint8 *field)
{
  return (field[0] & 0x0f) << 8 | field[1];
}

void
bc_test_ts_append_section (
    GByteArray *sections, int table_id, int extension, int version, const guint8 *body, gsize size)
{
  const guint start = sections->len, length = size + 9;
  const guint8 head[] = { table_id, 0xb0 | length >> 8, length & 255, extension >> 8,
    extension & 255, 0xc1 | version << 1, 0, 0 };
  guint32 crc;

  g_byte_array_append (g_byte_array_append (sections, head, sizeof head), body, size);
  crc = GUINT32_TO_BE (crc_of (sections->data + start, sections->len - start));
  g_byte_array_append (sections, (const guint8 *) &crc, sizeof crc);
}

/* `pointer` is negative for none. Returns how many of the bytes fit. */
static gsize
add_packet (BcTestTs *ts, int pid, gboolean start, int pointer, const guint8 *bytes, gsize size)
{
  const gsize taken = MIN (size, (gsize) PAYLOAD - (pointer >= 0));
  const gsize padding = PAYLOAD - taken - (pointer >= 0);
  guint8 packet[BC_TEST_TS_PACKET] = { 0x47, (start ? 0x40 : 0) | pid >> 8, pid & 255,
    (padding ? 0x30 : 0x10) | (ts->counters[pid]++ & 15), padding - 1 };

  if (padding > 2)
    memset (packet + 6, 0xff, padding - 2);
  if (pointer >= 0)
    packet[4 + padding] = pointer;
  memcpy (packet + sizeof packet - taken, bytes, taken);
  g_byte_array_append (ts->bytes, packet, sizeof packet);
  return taken;
}

void
bc_test_ts_add_sections (BcTestTs *ts, int pid, const GByteArray *sections)
{
  for (guint at = 0, next = 0; at < sections->len;) {
    const gboolean start = next < sections->len && next - at < PAYLOAD - 1;

    at += add_packet (ts, pid, start, start ? (int) (next - at) : -1, sections->data + at,
        (start ? sections->len : next) - at);
    while (next < at)
      next += 3 + length_at (sections->data + next + 1);
  }
}

void
bc_test_ts_add_unit (BcTestTs *ts, int pid, const guint8 *pes, gsize size)
{
  for (gsize at = 0; at < size;)
    at += add_packet (ts, pid, at == 0, -1, pes + at, size - at);
}

int
bc_test_ts_pid (const guint8 *packet)
{
  return (packet[1] & 0x1f) << 8 | packet[2];
}

/* Takes bytes until the section is whole, and then lists it. */
static const guint8 *
continue_section (GPtrArray *sections, GByteArray **section, const guint8 *from, const guint8 *end)
{
  for (; *section && from < end; from++) {
    const GByteArray *bytes = g_byte_array_append (*section, from, 1);

    if (bytes->len >= 3 && bytes->len == 3 + length_at (bytes->data + 1)) {
      ck_assert_uint_eq (crc_of (bytes->data, bytes->len), 0);
      g_ptr_array_add (sections, g_steal_pointer (section));
    }
  }
  return from;
}

GPtrArray *
bc_test_ts_read_sections (const GByteArray *stream, int pid)
{
  GPtrArray *sections = g_ptr_array_new_with_free_func ((GDestroyNotify) g_byte_array_unref);
  GByteArray *section = NULL;
  int counter = -1;

  for (guint at = 0; at < stream->len; at += BC_TEST_TS_PACKET) {
    const guint8 *packet = stream->data + at, *end = packet + BC_TEST_TS_PACKET;
    const guint8 *payload = packet + 4 + (packet[3] & 0x20 ? 1 + packet[4] : 0), *first;

    if (bc_test_ts_pid (packet) != pid)
      continue;
    ck_assert (counter < 0 || (packet[3] & 15) == (counter + 1) % 16);
    counter = packet[3] & 15;
    if (!(packet[1] & 0x40)) {
      continue_section (sections, &section, payload, end);
      continue;
    }
    first = payload + 1 + *payload;
    ck_assert (!section || continue_section (sections, &section, payload + 1, end) == first);
    while (first < end && *first != 0xff) {
      section = g_byte_array_new ();
      first = continue_section (sections, &section, first, end);
    }
  }
  ck_assert (section == NULL);
  return sections;
}

gchar *
bc_test_ts_describe_pmts (const GByteArray *stream, int pid, int program, int tag)
{
  g_autoptr (GPtrArray) sections = bc_test_ts_read_sections (stream, pid);
  GString *words = g_string_new (NULL);

  for (guint i = 0; i < sections->len; i++) {
    const guint8 *pmt = ((GByteArray *) sections->pdata[i])->data;

    if ((pmt[3] << 8 | pmt[4]) != program)
      continue;
    g_string_append_printf (words, "%s%d", words->len ? " " : "", pmt[5] >> 1 & 31);
    for (const guint8 *at = pmt + 12; at < pmt + 12 + length_at (pmt + 10); at += 2 + at[1]) {
      if (at[0] == tag)
        g_string_append_c (words,
            at[1] != 1          ? '?'
                : at[2] == 0xff ? '+'
                : at[2] == 0x7f ? '-'
                                : '?');
    }
  }
  return g_string_free (words, FALSE);
}
