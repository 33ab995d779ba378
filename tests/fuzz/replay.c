/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for libFuzzer in the test suite: gives a target each file of its corpus, then seeded
 * mutations of that file. */
#include <glib.h>

#include "fuzz.h"

#define MUTATIONS_PER_FILE 200

static void
run_mutation (GRand *random, const guint8 *data, gsize size)
{
  /* An allocation of the exact size lets AddressSanitizer see a read past the end. */
  const gint32 kept = g_rand_int_range (random, 0, 4)
      ? (gint32) size
      : g_rand_int_range (random, 0, (gint32) size) + 1;
  g_autofree guint8 *copy = g_memdup2 (data, kept);

  for (int changes = g_rand_int_range (random, 0, 5); changes > 0; changes--) {
    /* Headers, where most decisions are, get half of the changes. */
    const gint32 at = g_rand_int_range (random, 0, g_rand_boolean (random) ? MIN (kept, 48) : kept);

    copy[at] =
        g_rand_boolean (random) ? (guint8) g_rand_int (random) : 255 * g_rand_boolean (random);
  }
  LLVMFuzzerTestOneInput (copy, kept);
}

int
main (int argc, char **argv)
{
  g_autoptr (GDir) corpus = argc == 2 ? g_dir_open (argv[1], 0, NULL) : NULL;
  const gchar *name;
  int files = 0;

  while (corpus && (name = g_dir_read_name (corpus))) {
    g_autofree gchar *path = g_build_filename (argv[1], name, NULL);
    g_autofree gchar *data = NULL;
    g_autoptr (GRand) random = g_rand_new_with_seed (g_str_hash (name));
    gsize size;

    if (!g_file_get_contents (path, &data, &size, NULL)) {
      g_printerr ("Cannot read %s\n", path);
      return 1;
    }
    LLVMFuzzerTestOneInput ((const guint8 *) data, size);
    for (int i = 0; size > 0 && i < MUTATIONS_PER_FILE; i++)
      run_mutation (random, (const guint8 *) data, size);
    files++;
  }
  if (files == 0)
    g_printerr ("Usage: %s FOLDER (with at least one input)\n", argv[0]);
  return files == 0;
}
