/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a pipeline and prints its memory and CPU time at every STEP-th buffer that reaches the
 * element named "sink":  bench_footprint STEP PIPELINE... */
#include <gst/gst.h>
#include <string.h>
#include <time.h>

typedef struct {
  guint64 step;
  guint64 frames;
} Counter;

static double
resident_megabytes (void)
{
  g_autofree gchar *status = NULL;
  const gchar *line;

  if (!g_file_get_contents ("/proc/self/status", &status, NULL, NULL) ||
      !(line = strstr (status, "VmRSS:")))
    g_error ("This benchmark needs Linux's /proc/self/status");
  return g_ascii_strtod (line + strlen ("VmRSS:"), NULL) / 1024;
}

static GstPadProbeReturn
report (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Counter *counter = data;

  if (++counter->frames % counter->step == 0) {
    g_print ("%" G_GUINT64_FORMAT " frames %.1f MB %.3f s\n", counter->frames,
        resident_megabytes (), (double) clock () / CLOCKS_PER_SEC);
  }
  return GST_PAD_PROBE_OK;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstElement) sink = NULL;
  g_autoptr (GstMessage) end = NULL;
  Counter counter = { 0 };

  gst_init (&argc, &argv);
  if (argc > 2 && g_ascii_string_to_unsigned (argv[1], 10, 1, G_MAXUINT, &counter.step, &error))
    pipeline = gst_parse_launchv ((const gchar **) argv + 2, &error);
  if (error || !GST_IS_BIN (pipeline) ||
      !(sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink"))) {
    g_printerr ("%s\n", error ? error->message : "Usage: STEP PIPELINE... ! fakesink name=sink");
    return 2;
  }
  gst_pad_add_probe (sink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, report, &counter, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR)
    gst_printerr ("%" GST_PTR_FORMAT "\n", (void *) end);
  return GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR;
}
