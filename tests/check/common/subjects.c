/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "subjects.h"

#define CODING "rate-control=cqp qp=20 regions=5,5,30,30 enhancement-bitrate=-1 key-int-max=8"
#define DECODER "avdec_h264 max-threads=1"
#define I420 GST_VIDEO_FORMAT_I420
#define QOS_FILTER (BC_SUBJECT_FILTER | BC_SUBJECT_QOS)

const BcSubject bc_subjects[] = {
  { "chromaresample", "chromaresample name=it ! capsfilter caps=video/x-raw,format=I420",
      GST_VIDEO_FORMAT_v210, BC_SUBJECT_QOS },
  { "chromacheck", "chromacheck name=it", GST_VIDEO_FORMAT_v210, 0 },
  { "mctf", "mctf name=it", I420, QOS_FILTER },
  { "mctfsynth", "mctf ! mctfsynth name=it", I420, QOS_FILTER },
  { "mctfsplit", "mctfsplit name=it gop-size=4 ! mctfmerge", I420, 0 },
  { "mctfmerge", "mctfsplit gop-size=4 ! mctfmerge name=it", I420, 0 },
  { "roisegment", "roisegment name=it", I420, BC_SUBJECT_FILTER },
  { "roikey", "roikey name=it videotestsrc num-buffers=2 ! video/x-raw,format=A420 ! it.key", I420,
      BC_SUBJECT_FILTER | BC_SUBJECT_OWN_THREAD },
  { "roioverlay", "roioverlay name=it regions=5,5,30,30", I420, QOS_FILTER | BC_SUBJECT_PAINTS },
  { "deblock", "deblock name=it qp=30", I420, QOS_FILTER },
  { "roih264enc", "roih264enc name=it " CODING " ! roidec", I420, BC_SUBJECT_CODED },
  { "roix264enc", "roix264enc name=it " CODING " ! roidec", I420, BC_SUBJECT_CODED },
  { "roidec", "roih264enc " CODING " ! roidec name=it", I420, BC_SUBJECT_CODED },
  { "roienhance", "roih264enc " CODING " ! seiextract ! " DECODER " ! roienhance name=it", I420,
      BC_SUBJECT_CODED },
  { "roitrim", "roih264enc " CODING " ! roitrim name=it planes=3 ! roidec", I420,
      BC_SUBJECT_CODED },
  { "seiinject", "roih264enc " CODING " ! seiinject name=it ! " DECODER, I420, BC_SUBJECT_CODED },
  { "seiextract", "roih264enc " CODING " ! seiextract name=it ! " DECODER, I420, BC_SUBJECT_CODED },
  { "blockinfodec", "roih264enc " CODING " ! blockinfodec name=it", I420, BC_SUBJECT_CODED },
};
const int bc_n_subjects = G_N_ELEMENTS (bc_subjects);

gboolean
bc_subject_applies (const BcSubject *subject, BcSubjectTraits traits)
{
  return (subject->traits & traits) == traits && bc_test_have_elements (subject->element) &&
      (!(subject->traits & BC_SUBJECT_CODED) || bc_test_have_elements ("roih264enc avdec_h264"));
}

int
bc_subject_output_height (const BcSubject *subject, const GstVideoInfo *input)
{
  const gboolean rounded =
      subject->traits & BC_SUBJECT_CODED && GST_VIDEO_INFO_IS_INTERLACED (input);

  return rounded ? GST_ROUND_UP_4 (input->height) : input->height;
}

static void
record_event (BcRig *rig, GstEvent *event)
{
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    gst_caps_replace (&rig->caps, caps);
  }
  rig->marks += gst_event_has_name (event, "mark");
  rig->ended |= GST_EVENT_TYPE (event) == GST_EVENT_EOS;
}

static GstPadProbeReturn
record (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  BcRig *rig = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&rig->lock);

  g_cond_broadcast (&rig->changed);
  if (GST_IS_EVENT (probe->data)) {
    record_event (rig, probe->data);
    return GST_PAD_PROBE_OK;
  }
  g_ptr_array_add (rig->frames,
      gst_sample_new (probe->data, rig->caps, NULL,
          gst_structure_new ("frame", "marks", G_TYPE_INT, rig->marks, NULL)));
  return GST_PAD_PROBE_DROP;
}

BcRig *
bc_rig_new (const BcSubject *subject, const GstVideoInfo *info, const gchar *settings)
{
  BcRig *rig = g_new0 (BcRig, 1);
  g_autoptr (GString) launch = g_string_new (subject->launch);
  g_autofree gchar *named = g_strdup_printf ("name=it %s", settings ? settings : "");

  g_string_replace (launch, "name=it", named, 1);
  rig->subject = subject;
  rig->info = *info;
  rig->frames = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);
  rig->harness = bc_test_harness (NULL, "%s", launch->str);
  rig->element = g_str_equal (GST_OBJECT_NAME (rig->harness->element), "it")
      ? gst_object_ref (rig->harness->element)
      : gst_bin_get_by_name (GST_BIN (rig->harness->element), "it");
  g_mutex_init (&rig->lock);
  g_cond_init (&rig->changed);
  /* A live harness would have an aggregator wait on a clock that never moves. */
  gst_harness_set_live (rig->harness, FALSE);
  gst_pad_add_probe (rig->harness->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, record, rig, NULL);
  gst_harness_set_src_caps (rig->harness, gst_video_info_to_caps (info));
  return rig;
}

void
bc_rig_free (BcRig *rig)
{
  gst_object_unref (rig->element);
  bc_test_harness_free (rig->harness);
  g_ptr_array_unref (rig->frames);
  gst_clear_caps (&rig->caps);
  g_cond_clear (&rig->changed);
  g_mutex_clear (&rig->lock);
  g_free (rig);
}

void
bc_rig_set_info (BcRig *rig, const GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);

  rig->info = *info;
  fail_unless (gst_harness_push_event (rig->harness, gst_event_new_caps (caps)));
}

void
bc_rig_push (BcRig *rig, GstBuffer *buffer)
{
  const GstFlowReturn flow = gst_harness_push (rig->harness, buffer);

  fail_unless (flow == GST_FLOW_OK, "%s: %s with %s %dx%d", rig->subject->element,
      gst_flow_get_name (flow), GST_VIDEO_INFO_NAME (&rig->info), rig->info.width,
      rig->info.height);
}

void
bc_rig_push_scene (BcRig *rig, int first, int count)
{
  for (int i = first; i < first + count; i++)
    bc_rig_push (rig, bc_test_scene (&rig->info, i, 3));
}

void
bc_rig_push_mark (BcRig *rig)
{
  gst_harness_push_event (rig->harness,
      gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty ("mark")));
}

void
bc_rig_flush (BcRig *rig)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
  gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
  g_mutex_lock (&rig->lock);
  g_ptr_array_set_size (rig->frames, 0);
  g_mutex_unlock (&rig->lock);
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
}

void
bc_rig_finish (BcRig *rig, guint n_frames)
{
  const gint64 deadline = g_get_monotonic_time () + 60 * G_TIME_SPAN_SECOND;

  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  g_mutex_lock (&rig->lock);
  while (!rig->ended && g_cond_wait_until (&rig->changed, &rig->lock, deadline))
    ;
  g_mutex_unlock (&rig->lock);
  fail_unless (rig->ended, "%s: no EOS", rig->subject->element);
  fail_unless (rig->frames->len == n_frames, "%s: %u frames left, not %u", rig->subject->element,
      rig->frames->len, n_frames);
}

GstBuffer *
bc_rig_frame (BcRig *rig, guint index)
{
  return gst_sample_get_buffer (rig->frames->pdata[index]);
}

GstVideoInfo
bc_rig_frame_info (BcRig *rig, guint index)
{
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, gst_sample_get_caps (rig->frames->pdata[index])));
  return info;
}

gchar *
bc_rig_digest (BcRig *rig, guint first)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_MD5);

  for (guint i = first; i < rig->frames->len; i++) {
    const GstVideoInfo info = bc_rig_frame_info (rig, i);
    g_autofree guint16 *pixels = bc_test_unpack (&info, bc_rig_frame (rig, i));

    g_checksum_update (checksum, (const guchar *) pixels, (gssize) 8 * info.width * info.height);
  }
  return g_strdup (g_checksum_get_string (checksum));
}
