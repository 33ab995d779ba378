/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "bctest.h"

#define BUS_KEY "bc-test-bus"

gboolean
bc_test_have_elements (const gchar *names)
{
  g_auto (GStrv) list = g_strsplit (names, " ", -1);

  for (gchar **name = list; *name; name++) {
    if (!gst_registry_check_feature_version (gst_registry_get (), *name, 0, 0, 0)) {
      g_print ("Skipped: no element %s\n", *name);
      return FALSE;
    }
  }
  return TRUE;
}

static GstElement *
parse_element (const gchar *launch)
{
  g_autoptr (GError) error = NULL;
  GstElement *element = gst_parse_bin_from_description_full (launch, TRUE, NULL,
      GST_PARSE_FLAG_FATAL_ERRORS | GST_PARSE_FLAG_NO_SINGLE_ELEMENT_BINS, &error);

  fail_unless (element != NULL, "%s: %s", launch, error ? error->message : "");
  return gst_object_ref_sink (element);
}

GstHarness *
bc_test_harness (const GstVideoInfo *info, const gchar *launch_format, ...)
{
  g_autofree gchar *launch = NULL;
  g_autoptr (GstElement) element = NULL;
  GstBus *bus = gst_bus_new ();
  GstHarness *harness;
  va_list args;

  va_start (args, launch_format);
  launch = g_strdup_vprintf (launch_format, args);
  va_end (args);

  element = parse_element (launch);
  gst_element_set_bus (element, bus);
  g_object_set_data_full (G_OBJECT (element), BUS_KEY, bus, gst_object_unref);
  harness = gst_harness_new_with_element (element, "sink", "src");
  if (info)
    gst_harness_set_src_caps (harness, gst_video_info_to_caps (info));
  return harness;
}

static GstBus *
harness_bus (GstHarness *harness)
{
  return g_object_get_data (G_OBJECT (harness->element), BUS_KEY);
}

void
bc_test_harness_free (GstHarness *harness)
{
  /* Waiting messages hold references to the element. */
  gst_bus_set_flushing (harness_bus (harness), TRUE);
  gst_harness_teardown (harness);
}

GstMessage *
bc_test_pop_message (GstHarness *harness, GstMessageType types)
{
  return gst_bus_pop_filtered (harness_bus (harness), types);
}

static GError *
complaint (GstMessage *message)
{
  GError *error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  else
    gst_message_parse_warning (message, &error, NULL);
  return error;
}

static int
count_complaints (GstHarness *harness, const gchar *words, gboolean errors_too)
{
  GstMessage *message;
  int count = 0;

  while ((message = bc_test_pop_message (harness, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR))) {
    g_autoptr (GError) error = complaint (message);

    fail_unless (
        errors_too || GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING, "%s", error->message);
    count += strstr (error->message, words) != NULL;
    gst_message_unref (message);
  }
  return count;
}

int
bc_test_count_complaints (GstHarness *harness, const gchar *words)
{
  return count_complaints (harness, words, TRUE);
}

int
bc_test_count_warnings (GstHarness *harness, const gchar *words)
{
  return count_complaints (harness, words, FALSE);
}

void
bc_test_assert_no_message (GstElement *pipeline, GstMessageType types)
{
  GstMessage *message = gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), types);

  if (message)
    ck_abort_msg ("%s", gst_info_strdup_printf ("%" GST_PTR_FORMAT, (void *) message));
}

GPtrArray *
bc_test_drain (GstHarness *harness)
{
  GPtrArray *frames = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  GstBuffer *buffer;

  gst_harness_push_event (harness, gst_event_new_eos ());
  while ((buffer = gst_harness_try_pull (harness)))
    g_ptr_array_add (frames, buffer);
  return frames;
}

GPtrArray *
bc_test_run (const gchar *launch_format, ...)
{
  GPtrArray *messages = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_message_unref);
  g_autofree gchar *launch = NULL;
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstBus) bus = NULL;
  va_list args;

  va_start (args, launch_format);
  launch = g_strdup_vprintf (launch_format, args);
  va_end (args);

  pipeline = gst_parse_launch (launch, &error);
  fail_unless (error == NULL, "%s: %s", launch, error ? error->message : "");
  gst_object_ref_sink (pipeline);
  bus = gst_element_get_bus (pipeline);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (;;) {
    GstMessage *message = gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE,
        GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_ELEMENT);

    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      ck_abort_msg ("%s: %s", launch, complaint (message)->message);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS) {
      gst_message_unref (message);
      break;
    }
    g_ptr_array_add (messages, message);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return messages;
}

GBytes *
bc_test_command (const gchar *command_format, ...)
{
  const gchar *output = bc_test_path ("command-output");
  const int fd = g_creat (output, 0600);
  g_autofree gchar *command = NULL;
  g_auto (GStrv) words = NULL;
  g_autoptr (GError) error = NULL;
  gchar *data = NULL;
  gsize size = 0;
  va_list args;
  GPid pid = 0;
  int status = 0;

  va_start (args, command_format);
  command = g_strdup_vprintf (command_format, args);
  va_end (args);

  fail_unless (g_shell_parse_argv (command, NULL, &words, NULL), "bad command: %s", command);
  if (!g_spawn_async_with_fds (NULL, words, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD,
          NULL, NULL, &pid, -1, fd, -1, &error))
    ck_abort_msg ("%s: %s", command, error->message);
  fail_unless (waitpid (pid, &status, 0) == pid && status == 0, "failed: %s", command);
  g_close (fd, NULL);
  fail_unless (g_file_get_contents (output, &data, &size, NULL));
  return g_bytes_new_take (data, size);
}

static gchar *scratch_folder;

static void
remove_scratch_folder (void)
{
  g_autoptr (GDir) folder = g_dir_open (scratch_folder, 0, NULL);
  const gchar *name;

  while (folder && (name = g_dir_read_name (folder)))
    g_remove (bc_test_path (name));
  g_rmdir (scratch_folder);
}

const gchar *
bc_test_path (const gchar *name)
{
  g_autofree gchar *path = NULL;

  if (!scratch_folder) {
    scratch_folder = g_dir_make_tmp ("bc-test-XXXXXX", NULL);
    fail_unless (scratch_folder && atexit (remove_scratch_folder) == 0);
  }
  path = g_build_filename (scratch_folder, name, NULL);
  return g_intern_string (path);
}

const gchar *
bc_test_save (const gchar *name, GPtrArray *frames)
{
  const gchar *path = bc_test_path (name);
  g_autoptr (GByteArray) bytes = g_byte_array_new ();

  for (guint i = 0; i < frames->len; i++) {
    const guint start = bytes->len, size = gst_buffer_get_size (frames->pdata[i]);

    g_byte_array_set_size (bytes, start + size);
    gst_buffer_extract (frames->pdata[i], 0, bytes->data + start, size);
  }
  fail_unless (g_file_set_contents_full (
      path, (const gchar *) bytes->data, bytes->len, G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL));
  return path;
}
