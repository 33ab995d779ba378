/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows every link in the manual, and parses and runs every gst-launch-1.0 line in its code
 * blocks. Cards and the network have stand-ins. The lines of a page run in order in one folder, so
 * a line may read what an earlier one wrote or sent. */
#include <glib/gstdio.h>

#include "../common/bctest.h"

#define SENT "sent.ts"
#define RECEIVED "received.ts"
#define ASKS_FOR_CAPTIONS "output-cc=true"
#define ASKS_FOR_AFD "output-afd-bar=true"

#define CARD(mode) \
  "videotestsrc num-buffers=10 pattern=smpte75 horizontal-speed=2 ! " \
  "video/x-raw,format=v210,interlace-mode=interleaved," mode
/* A sixteenth of the area, to be quick. */
#define SMALL_HD "width=480,height=272,field-order=top-field-first"

/* An element with its properties. */
#define ELEMENT(pattern) "\\b" pattern "( +[a-z-]+=\\S+)*"

static const struct {
  const gchar *pattern, *launch;
} stand_ins[] = {
  { ELEMENT ("decklinkvideosrc mode=1080i50"), CARD (SMALL_HD ",framerate=25/1") },
  { ELEMENT ("decklinkvideosrc mode=ntsc"),
      CARD ("width=720,height=486,field-order=bottom-field-first,framerate=30000/1001") },
  { ELEMENT ("decklinkaudiosrc"),
      "audiotestsrc num-buffers=10 samplesperbuffer=1920 ! "
      "audio/x-raw,format=S16LE,rate=48000,channels=2" },
  { ELEMENT ("decklinkvideosink"), "capsfilter caps=video/x-raw,format=v210 ! fakesink" },
  { ELEMENT ("decklinkaudiosink"), "capsfilter caps=audio/x-raw,format=S32LE ! fakesink" },
  { ELEMENT ("(udp|srt)sink"), "filesink location=" SENT },
  { ELEMENT ("(udp|srt)src"), "filesrc location=" RECEIVED },
  { ELEMENT ("facedetect"), "capsfilter caps=video/x-raw,format=RGB" },
};

static GPtrArray *pages;

static gchar *
read_page (const gchar *page)
{
  gchar *text = NULL;

  fail_unless (g_file_get_contents (page, &text, NULL, NULL), "There is no %s", page);
  return text;
}

static gchar *
replace (const gchar *text, const gchar *pattern, const gchar *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);

  return g_regex_replace_literal (regex, text, -1, 0, replacement, 0, NULL);
}

/* The first group of each match. */
static GPtrArray *
find_all (const gchar *text, const gchar *pattern)
{
  GPtrArray *found = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  for (g_regex_match (regex, text, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL))
    g_ptr_array_add (found, g_match_info_fetch (match, 1));
  return found;
}

/* From the words that a shell would hand over, so that a lack of quotes shows too. */
static GstElement *
parse (const gchar *launch)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *unquoted = replace (launch, "\"[^\"]*\"|'[^']*'", "");
  g_auto (GStrv) words = NULL;
  GstElement *pipeline;

  fail_if (strpbrk (unquoted, "();&<>$") != NULL, "A shell would misread %s", launch);
  fail_unless (g_shell_parse_argv (launch, NULL, &words, NULL));
  pipeline = gst_parse_launchv ((const gchar **) words, &error);
  fail_unless (error == NULL, "%s: %s", launch, error ? error->message : "");
  return gst_object_ref_sink (pipeline);
}

/* What a card adds to its frames, if the line asks for it. */
static GstPadProbeReturn
add_ancillary_data (GstPad *pad, GstPadProbeInfo *probe, gpointer line)
{
  static const guint8 caption[] = { 0x89, 0xc1, 0xc2 };
  GstBuffer *frame = gst_buffer_make_writable (GST_PAD_PROBE_INFO_BUFFER (probe));

  if (strstr (line, ASKS_FOR_CAPTIONS)) {
    gst_buffer_add_video_caption_meta (
        frame, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, caption, sizeof caption);
  }
  if (strstr (line, ASKS_FOR_AFD))
    gst_buffer_add_video_afd_meta (
        frame, 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1, GST_VIDEO_AFD_14_9_LETTER_14_9_PILLAR);
  GST_PAD_PROBE_INFO_DATA (probe) = frame;
  return GST_PAD_PROBE_OK;
}

static void
equip_card (const GValue *card, gpointer line)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (g_value_get_object (card), "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, add_ancillary_data, line, NULL);
}

/* `launch` is the manual's `line` with its stand-ins. */
static void
run (const gchar *launch, const gchar *line)
{
  g_autoptr (GstElement) pipeline = parse (launch);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) message = NULL;
  GstIterator *cards =
      gst_bin_iterate_all_by_element_factory_name (GST_BIN (pipeline), "videotestsrc");

  gst_iterator_foreach (cards, equip_card, (gpointer) line);
  gst_iterator_free (cards);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  message = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  fail_unless (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS, "%s: %s", launch,
      gst_info_strdup_printf ("%" GST_PTR_FORMAT, (void *) message));
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

/* For a page that receives before it has sent. */
static void
make_channel (const gchar *codec)
{
  g_bytes_unref (bc_test_command ("ffmpeg -v error -f lavfi -i testsrc2 -f lavfi -i sine=r=48000 "
                                  "-t 0.4 -c:v %s -c:a mp2 -b:a 192k " RECEIVED,
      codec));
}

/* It must have picture and sound, the field order of its standard, and all that the card gave. */
static void
check_output (const gchar *file, const gchar *line)
{
  g_autoptr (GBytes) probed =
      bc_test_command ("ffprobe -v error -select_streams v -show_frames %s", file);
  const gchar *frames = g_bytes_get_data (probed, NULL);
  const gboolean bottom_first = strstr (frames, "interlaced_frame=1\ntop_field_first=0") != NULL;

  g_bytes_unref (
      bc_test_command ("ffmpeg -v error -xerror -i %s -map 0:v -map 0:a -f null -", file));
  fail_unless (bottom_first == (strstr (line, "mode=ntsc") != NULL), "Wrong field order: %s", line);
  fail_if (strstr (line, ASKS_FOR_CAPTIONS) && !strstr (frames, "Closed Captions"),
      "The captions are lost: %s", line);
  fail_if (strstr (line, ASKS_FOR_AFD) && !strstr (frames, "Active format"), "The AFD is lost: %s",
      line);
}

static void
check_outputs (const gchar *launch, const gchar *line)
{
  /* Not filesrc's, nor the segments of a playlist, which stands for them. */
  g_autoptr (GPtrArray) files = find_all (launch, "(?<!filesrc )location=(?!\\S*%\\S*ts)(\\S+)");

  for (guint i = 0; i < files->len; i++) {
    g_autofree gchar *first = replace (files->pdata[i], "%03d", "000");

    check_output (first, line);
  }
}

static void
try_line (const gchar *line)
{
  g_autofree gchar *launch = g_strdup (line);

  /* The tests do not ask for OpenCV. */
  if (!strstr (line, "facedetect") || bc_test_have_elements ("facedetect"))
    gst_object_unref (parse (line));
  for (guint i = 0; i < G_N_ELEMENTS (stand_ins); i++) {
    g_autofree gchar *before = g_steal_pointer (&launch);

    launch = replace (before, stand_ins[i].pattern, stand_ins[i].launch);
  }
  if (strstr (launch, RECEIVED) && !g_file_test (RECEIVED, G_FILE_TEST_EXISTS))
    make_channel (strstr (launch, "mpegvideoparse") ? "mpeg2video" : "libx264");
  run (launch, line);
  check_outputs (launch, line);
  if (strstr (launch, SENT))
    fail_unless (g_rename (SENT, RECEIVED) == 0);
}

GST_START_TEST (test_the_launch_lines_of_a_page_run)
{
  g_autofree gchar *text = read_page (pages->pdata[__i__]);
  g_autofree gchar *joined = replace (text, "\\\\\n *", "");
  g_autoptr (GPtrArray) lines =
      find_all (joined, "^ *(?:\\w+=\\S+ )*gst-launch-1.0 (?:-\\w+ )*([^|\n]+)");

  fail_unless (g_chdir (bc_test_path ("")) == 0);
  for (guint i = 0; i < lines->len; i++)
    try_line (lines->pdata[i]);
}
GST_END_TEST

static gboolean
has_anchor (const gchar *page, const gchar *anchor)
{
  g_autofree gchar *text = read_page (page);
  g_autoptr (GPtrArray) headings = find_all (text, "^#+ (.+)");

  for (guint i = 0; i < headings->len; i++) {
    g_autofree gchar *words = replace (headings->pdata[i], "[^\\w -]", "");

    if (g_ascii_strcasecmp (g_strdelimit (words, " ", '-'), anchor) == 0)
      return TRUE;
  }
  return FALSE;
}

GST_START_TEST (test_the_links_of_a_page_lead_somewhere)
{
  const gchar *page = pages->pdata[__i__];
  g_autofree gchar *text = read_page (page);
  g_autofree gchar *folder = g_path_get_dirname (page);
  g_autoptr (GPtrArray) links = find_all (text, "\\]\\(([^):]+)\\)");

  for (guint i = 0; i < links->len; i++) {
    g_auto (GStrv) parts = g_strsplit (links->pdata[i], "#", 2);
    g_autofree gchar *target =
        *parts[0] ? g_build_filename (folder, parts[0], NULL) : g_strdup (page);

    fail_unless (
        g_file_test (target, G_FILE_TEST_EXISTS) && (!parts[1] || has_anchor (target, parts[1])),
        "%s links to %s", page, (const gchar *) links->pdata[i]);
  }
}
GST_END_TEST

/* Adds a page, or all those under a folder. */
static void
add_pages (const gchar *path)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  const gchar *name;

  if (g_str_has_suffix (path, ".md"))
    g_ptr_array_add (pages, g_strdup (path));
  while (folder && (name = g_dir_read_name (folder))) {
    g_autofree gchar *entry = g_build_filename (path, name, NULL);

    add_pages (entry);
  }
}

static Suite *
docs_suite (void)
{
  Suite *suite = suite_create ("docs");
  TCase *tests = tcase_create ("general");

  pages = g_ptr_array_new ();
  add_pages (BC_TEST_DOCS);
  g_assert (pages->len > 0);
  add_pages (BC_TEST_DOCS "/../README.md");
  add_pages (BC_TEST_DOCS "/../CONTRIBUTING.md");
  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_the_launch_lines_of_a_page_run, 0, (int) pages->len);
  tcase_add_loop_test (tests, test_the_links_of_a_page_lead_somewhere, 0, (int) pages->len);
  return suite;
}

BC_TEST_MAIN_NEEDING (docs,
    "roix264enc blockinfodec tspacer x264enc avdec_h264 mpegtsmux decklinkvideosrc srtsink "
    "hlssink2")
