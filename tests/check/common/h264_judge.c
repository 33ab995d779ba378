/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "h264_judge.h"

const gchar *
bc_run_save (const BcRun *run)
{
  const gchar *path = bc_test_path ("stream.264");

  fail_unless (g_file_set_contents_full (path, (const gchar *) run->stream->data, run->stream->len,
      G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL));
  return path;
}

void
bc_assert_same_bytes (
    const GByteArray *expected, const void *actual, size_t size, const gchar *what)
{
  fail_unless (size == expected->len, "%s: %zu bytes, not %u", what, size, expected->len);
  fail_unless (memcmp (actual, expected->data, size) == 0, "%s differs", what);
}

void
bc_run_assert_ffmpeg_agrees (const BcRun *run)
{
  g_autoptr (GBytes) decoded =
      bc_test_command ("ffmpeg -nostdin -v fatal -xerror -err_detect explode -threads 1 -f h264 -i "
                       "%s -fps_mode passthrough -f rawvideo -",
          bc_run_save (run));

  bc_assert_same_bytes (run->reconstruction, g_bytes_get_data (decoded, NULL),
      g_bytes_get_size (decoded), "ffmpeg's decode");
}
