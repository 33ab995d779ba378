/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The count of bins, against that of the reference decoder (JM 19.0) on streams from libx264. */
#include "core/h264/census/census.h"

#include "../common/bctest.h"
#include "core/bitstream/nal.h"

/* JM leaves out each slice's last bin. Where a pair's first macroblock is skipped it reads ahead,
 * and counts those bins twice. */
static const struct {
  const gchar *name;
  int64_t jm_bins;
  int most_twice;
} streams[] = { { "x264-progressive.264", 58143, 0 },
  { "x264-mbaff-422.264", 114354, 2 * 12 * 5 } };

GST_START_TEST (test_bins_are_those_of_the_reference_decoder)
{
  g_autofree gchar *path = g_build_filename (BC_TEST_DATA, streams[__i__].name, NULL);
  g_autoptr (BcH264Census) census = bc_h264_census_new ();
  g_autofree guint8 *data = NULL;
  BcNalReader reader;
  int64_t bins = 0;
  gsize size = 0;
  BcNal nal;

  fail_unless (g_file_get_contents (path, (gchar **) &data, &size, NULL));
  bc_h264_census_learn (census, data, size);
  bc_nal_reader_init (&reader, BC_H264_BYTE_STREAM, data, size);
  while (bc_nal_reader_next (&reader, &nal)) {
    const gsize length = reader.position - nal.offset;
    BcH264Count count;

    if (!bc_nal_is_slice (BC_CODEC_H264, nal.type))
      continue;
    fail_if (bc_h264_census_count (census, data + nal.offset, length / 2, &count));
    fail_unless (bc_h264_census_count (census, data + nal.offset, length, &count));
    bins += count.bins - 1;
  }
  fail_unless (
      bins <= streams[__i__].jm_bins && bins >= streams[__i__].jm_bins - streams[__i__].most_twice,
      "%d bins", (int) bins);
}
GST_END_TEST

static Suite *
census_suite (void)
{
  Suite *suite = suite_create ("census");
  TCase *tests = tcase_create ("general");

  tcase_add_loop_test (
      tests, test_bins_are_those_of_the_reference_decoder, 0, G_N_ELEMENTS (streams));
  suite_add_tcase (suite, tests);
  return suite;
}

GST_CHECK_MAIN (census)
