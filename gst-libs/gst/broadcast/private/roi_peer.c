/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gst/broadcast/private/roi_peer.h"

#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/private/roi_route.h"

#define SIZES \
  "width = (int) [ 16, 8192, 2 ], height = (int) [ 16, 4320, 2 ], " \
  "framerate = " GST_VIDEO_FPS_RANGE

/* Each profile takes the formats of its own rank and of those below. */
enum {
  RANK_8_BIT,
  RANK_10_BIT,
  RANK_422,
};

static const gchar *const formats[] = {
  [RANK_8_BIT] = "I420, YV12, NV12",
  [RANK_10_BIT] = "I420_10LE, P010_10LE",
  [RANK_422] = "I422_10LE, Y42B, NV16",
};

typedef struct {
  const gchar *name;
  GstBcRoiProfile flag;
  int idc;
  int rank;
} Profile;

/* In the order of choice. */
static const Profile profiles[] = {
  { "high", GST_BC_ROI_PROFILE_HIGH, BC_H264_PROFILE_HIGH, RANK_8_BIT },
  { "main", GST_BC_ROI_PROFILE_MAIN, BC_H264_PROFILE_MAIN, RANK_8_BIT },
  { "constrained-baseline", GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE, BC_H264_PROFILE_BASELINE,
      RANK_8_BIT },
  { "baseline", GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE, BC_H264_PROFILE_BASELINE, RANK_8_BIT },
  { "high-10", GST_BC_ROI_PROFILE_HIGH_10, BC_H264_PROFILE_HIGH_10, RANK_10_BIT },
  { "high-4:2:2", GST_BC_ROI_PROFILE_HIGH_422, BC_H264_PROFILE_HIGH_422, RANK_422 },
};

#define PROFILES_END (profiles + G_N_ELEMENTS (profiles))

const gchar *
gst_bc_roi_stream_format_name (GstBcRoiStreamFormat format)
{
  static const gchar *const names[] = { "byte-stream", "avc", "avc3" };

  return names[format];
}

gchar *
gst_bc_roi_level_name (int idc)
{
  return idc % 10 ? g_strdup_printf ("%d.%d", idc / 10, idc % 10)
                  : g_strdup_printf ("%d", idc / 10);
}

/* The formats of the ranks from `first` to `last`, upwards or downwards. */
static GstCaps *
raw_caps (int first, int last)
{
  g_autoptr (GString) text = g_string_new ("video/x-raw, format = (string) { ");

  for (int rank = first; rank != last; rank += first < last ? 1 : -1)
    g_string_append_printf (text, "%s, ", formats[rank]);
  g_string_append_printf (text, "%s }, " SIZES, formats[last]);
  return gst_caps_from_string (text->str);
}

void
gst_bc_roi_add_pad_templates (GstElementClass *klass, GstBcRoiProfile flags)
{
  g_autoptr (GString) names = g_string_new (NULL);
  g_autofree gchar *text = NULL;
  g_autoptr (GstCaps) raw = NULL, coded = NULL;
  int rank = RANK_8_BIT;

  for (const Profile *profile = profiles; profile < PROFILES_END; profile++) {
    if (!(profile->flag & flags))
      continue;
    g_string_append_printf (names, "%s%s", names->len ? ", " : "", profile->name);
    rank = MAX (rank, profile->rank);
  }
  text = g_strdup_printf ("video/x-h264, stream-format = (string) { byte-stream, avc, avc3 }, "
                          "alignment = (string) au, profile = (string) { %s }, " GST_BC_SIZE_CAPS
                          ", framerate = " GST_VIDEO_FPS_RANGE,
      names->str);
  raw = raw_caps (RANK_8_BIT, rank);
  coded = gst_caps_from_string (text);
  if (flags == GST_BC_ROI_PROFILE_HIGH)
    gst_caps_set_simple (coded, "profile", G_TYPE_STRING, names->str, NULL);
  GST_MINI_OBJECT_FLAG_SET (raw, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  GST_MINI_OBJECT_FLAG_SET (coded, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (
      klass, gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, raw));
  gst_element_class_add_pad_template (
      klass, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, coded));
}

/* What is left of H.264 caps where a field has that value. */
static GstCaps *
narrow (GstCaps *caps, const gchar *field, const gchar *value)
{
  g_autoptr (GstCaps) filter =
      gst_caps_new_simple ("video/x-h264", field, G_TYPE_STRING, value, NULL);

  return gst_caps_intersect_full (caps, filter, GST_CAPS_INTERSECT_FIRST);
}

static gboolean
permits (GstCaps *caps, const gchar *field, const gchar *value)
{
  g_autoptr (GstCaps) rest = narrow (caps, field, value);

  return !gst_caps_is_empty (rest);
}

static GstBcRoiProfile
class_profiles (GstVideoEncoder *encoder)
{
  return (GstBcRoiProfile) GST_BC_ROI_ENCODER_GET_CLASS (encoder)->profiles;
}

/* A converter picks the format that loses least of those that it is offered, whatever their order.
 * So an upstream that can make the formats of the plainest profile is offered no others. */
GstCaps *
gst_bc_roi_sink_caps (GstVideoEncoder *encoder, GstCaps *filter)
{
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (GST_VIDEO_ENCODER_SRC_PAD (encoder), NULL);
  g_autoptr (GstCaps) best = NULL, all = NULL;
  GstBcRoiProfile permitted = 0;
  int least = RANK_422, most = RANK_8_BIT;

  for (const Profile *profile = profiles; profile < PROFILES_END; profile++) {
    if ((profile->flag & class_profiles (encoder)) && permits (peer, "profile", profile->name)) {
      permitted |= profile->flag;
      least = MIN (least, profile->rank);
      most = MAX (most, profile->rank);
    }
  }
  if (!permitted)
    return gst_caps_new_empty ();
  best = raw_caps (least, least);
  all = gst_caps_merge (raw_caps (least, RANK_8_BIT), raw_caps (least, most));
  if (permitted == GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE) {
    gst_caps_set_simple (best, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
    gst_caps_set_simple (all, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
  }
  return gst_video_encoder_proxy_getcaps (
      encoder, filter && gst_caps_can_intersect (filter, best) ? best : all, filter);
}

static const Profile *
choose_profile (GstCaps *caps, GstBcRoiProfile flags, const GstVideoInfo *info)
{
  const int rank = GST_VIDEO_FORMAT_INFO_H_SUB (info->finfo, 1) == 0 ? RANK_422
      : GST_VIDEO_INFO_COMP_DEPTH (info, 0) > 8                      ? RANK_10_BIT
                                                                     : RANK_8_BIT;

  if (GST_VIDEO_INFO_IS_INTERLACED (info))
    flags &= ~GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE;
  for (const Profile *profile = profiles; profile < PROFILES_END; profile++) {
    if ((profile->flag & flags) && profile->rank >= rank &&
        permits (caps, "profile", profile->name))
      return profile;
  }
  return NULL;
}

/* A parser answers with the caps of what follows it, and with the same less the stream-format.
 * Containers are known by their needing lengths or, unlike transport streams, a picture size. */
static void
choose_packing (GstCaps *caps, gboolean is_interlaced, GstBcRoiPeer *peer)
{
  g_autoptr (GstCaps) named = gst_caps_new_empty ();
  gboolean needs_size = FALSE, has_unnamed = FALSE;

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *structure = gst_caps_get_structure (caps, i);
    g_autoptr (GstCaps) one = gst_caps_copy_nth (caps, i);

    if (!gst_structure_has_field (structure, "stream-format")) {
      has_unnamed = TRUE;
    } else {
      const gboolean has_sizes =
          gst_structure_has_field_typed (structure, "width", GST_TYPE_INT_RANGE);

      needs_size |= has_sizes;
      peer->keeps_caps |= has_sizes && !permits (one, "stream-format", "byte-stream");
      gst_caps_append (named, g_steal_pointer (&one));
    }
  }
  if (gst_caps_is_empty (named))
    return;
  peer->has_parser = has_unnamed;
  peer->keeps_caps |= !permits (named, "stream-format", "byte-stream");
  peer->wants_frames = needs_size || peer->keeps_caps;
  /* A parser splits a byte stream into fields, but leaves a buffer with lengths whole. */
  if (peer->has_parser ? peer->wants_frames && is_interlaced
                       : !permits (caps, "stream-format", "byte-stream"))
    peer->stream_format = permits (caps, "stream-format", "avc") ? GST_BC_ROI_AVC : GST_BC_ROI_AVC3;
}

/* Where two fields in one buffer would be parted again, the second would have no PTS. */
static void
follow_routes (GstPad *srcpad, GstBcRoiPeer *peer)
{
  const GstBcRoiRoutes routes =
      gst_bc_roi_find_routes (srcpad, peer->stream_format != GST_BC_ROI_BYTE_STREAM);

  peer->parts_fields = (routes & GST_BC_ROI_ROUTE_SPLIT) != 0;
  if (peer->parts_fields || (routes == GST_BC_ROI_ROUTE_TRANSPORT && !peer->keeps_caps))
    peer->wants_frames = FALSE;
}

gchar *
gst_bc_roi_peer_ask (GstVideoEncoder *encoder, const GstVideoInfo *info, GstBcRoiPeer *peer)
{
  g_autoptr (GstCaps) offer = gst_pad_peer_query_caps (GST_VIDEO_ENCODER_SRC_PAD (encoder), NULL);
  const Profile *profile = choose_profile (offer, class_profiles (encoder), info);
  g_autoptr (GstCaps) caps = NULL;

  if (!profile) {
    return g_strdup_printf ("Downstream allows no profile that this encoder has for %s %s.",
        GST_VIDEO_INFO_IS_INTERLACED (info) ? "interlaced" : "progressive",
        GST_VIDEO_INFO_NAME (info));
  }
  *peer = (GstBcRoiPeer){
    .profile = profile->flag, .profile_idc = profile->idc, .profile_name = profile->name
  };
  caps = narrow (offer, "profile", profile->name);
  for (int idc = 10; idc <= BC_H264_HIGHEST_LEVEL; idc++) {
    g_autofree gchar *name = gst_bc_roi_level_name (idc);

    peer->levels |= (BcH264Levels) permits (caps, "level", name) << idc;
  }
  if (!peer->levels) {
    return g_strdup ("Downstream allows no level that this encoder has. Caps spell one as "
                     "level=(string)4 or level=(string)4.1.");
  }
  peer->names_levels = !permits (caps, "level", "any");
  choose_packing (caps, GST_VIDEO_INFO_IS_INTERLACED (info), peer);
  if (GST_VIDEO_INFO_IS_INTERLACED (info))
    follow_routes (GST_VIDEO_ENCODER_SRC_PAD (encoder), peer);
  return NULL;
}
