/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-roitrim
 * @title: roitrim
 *
 * Cuts the enhancement layer in a compressed stream to a number of planes or to a rate, without
 * decoding it. Both can change while playing. A rate takes first from the frames that nothing
 * predicts from.
 *
 * All other bytes stay as they are, except that a constant-rate stream is declared as one of
 * variable rate from its next IDR picture. Until then, filler takes the place of what is cut.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=zones.ts ! tsdemux ! h264parse ! \
 *     roitrim enhancement-bitrate=500 ! mpegtsmux ! filesink location=smaller.ts
 * ]|
 */
#include "gstroitrim.h"

#include "core/bitstream/cbr_flag.h"
#include "core/bitstream/sei.h"
#include "core/layer/allowance.h"
#include "gst/broadcast/glue/bitstream.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/glue/holding.h"
#include "gst/broadcast/glue/stats.h"
#include "gst/broadcast/gstbcenhancementmeta.h"
#include "unit_clock.h"

GST_DEBUG_CATEGORY_STATIC (roitrim_debug);
#define GST_CAT_DEFAULT roitrim_debug

#define NO_LIMIT (-1)
#define MAX_BITRATE 2000000

static const guint8 layer_uuid[BC_SEI_UUID_SIZE] = BC_LAYER_UUID;

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_H264_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_H264_CAPS));

typedef struct {
  guint64 layers;
  guint64 cut;
  guint64 dropped;
  guint64 bytes_in;
  guint64 bytes_out;
  guint64 filler;
} Stats;

enum { PROP_STATS = 1 };

struct _GstBcRoiTrim {
  GstBaseTransform parent;

  /* Under the object lock. */
  gint planes;
  gint bitrate;
  guint stats_interval;
  Stats stats;

  BcNalFormat format;
  GstBcUnitClock clock;
  BcLayerAllowance allowance;
  BcCbrState cbr;
  GstBcStatsTimer stats_timer;
  gboolean warned_of_damage;
};

G_DEFINE_TYPE (GstBcRoiTrim, gst_bc_roi_trim, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE (roitrim, "roitrim", GST_RANK_NONE, GST_TYPE_BC_ROI_TRIM);

/* The work on one access unit. */
typedef struct {
  GstBcRoiTrim *self;
  GstBuffer *buffer;
  gint planes;
  gint bitrate;
  gboolean changed;
  Stats stats;
} Cut;

static gboolean
is_limited (gint planes, gint bitrate)
{
  return planes < BC_LAYER_MAX_PLANES || bitrate != NO_LIMIT;
}

/* After seiextract, the buffer has the layer a second time. */
static void
update_meta (GstBuffer *buffer, const guint8 *data, gsize size)
{
  GstBcEnhancementMeta *meta = gst_buffer_get_bc_enhancement_meta (buffer);

  if (meta && size == 0) {
    gst_buffer_remove_meta (buffer, &meta->meta);
  } else if (meta) {
    g_autoptr (GBytes) bytes = g_bytes_new (data, size);

    gst_buffer_add_bc_enhancement_meta (buffer, bytes);
  }
}

/* How much of a layer to keep. One that cannot be read is kept whole, unless none is wanted. */
static gsize
size_to_keep (const Cut *cut, const guint8 *data, gsize size)
{
  const char *problem;
  BcLayer layer;

  if (cut->planes == 0 || cut->bitrate == 0)
    return 0;
  if (!is_limited (cut->planes, cut->bitrate))
    return size;
  if (bc_layer_parse (&layer, data, size, &problem) != BC_LAYER_OK) {
    gst_bc_warn_once (GST_ELEMENT (cut->self), &cut->self->warned_of_damage,
        "Cannot cut the enhancement layer: %s. It passes on unchanged.", problem);
    if (cut->bitrate != NO_LIMIT)
      bc_layer_allowance_pay (&cut->self->allowance, size);
    return size;
  }
  if (cut->bitrate == NO_LIMIT)
    return bc_layer_cut_size (&layer, cut->planes, size);
  return bc_layer_allowance_take (&cut->self->allowance, &layer, cut->planes);
}

static BcSeiEdit
cut_layer (const BcSeiMessage *message, GByteArray *payload, void *data)
{
  Cut *cut = data;

  if (!bc_sei_has_uuid (message, layer_uuid))
    return BC_SEI_KEEP;

  const gsize size = message->size - BC_SEI_UUID_SIZE;
  gsize keep = size_to_keep (cut, message->payload + BC_SEI_UUID_SIZE, size);

  /* Filler cannot make up for only a few bytes. */
  if (cut->self->cbr.is_constant && keep > 0 && size - keep < 2 * BC_HRD_MIN_FILLER)
    keep = size;
  cut->stats.layers++;
  cut->stats.bytes_in += size;
  cut->stats.bytes_out += keep;
  if (keep == size && (keep > 0 || !is_limited (cut->planes, cut->bitrate)))
    return BC_SEI_KEEP;
  cut->changed = TRUE;
  if (keep == 0) {
    cut->stats.dropped++;
    update_meta (cut->buffer, NULL, 0);
    return BC_SEI_DROP;
  }
  cut->stats.cut++;
  g_byte_array_append (payload, message->payload, BC_SEI_UUID_SIZE + keep);
  bc_layer_seal (payload->data + BC_SEI_UUID_SIZE, keep);
  update_meta (cut->buffer, payload->data + BC_SEI_UUID_SIZE, keep);
  return BC_SEI_REPLACE;
}

static gboolean
earn_credit (GstBcRoiTrim *self, GstBuffer *buffer, gint bitrate)
{
  const GstClockTime duration = gst_bc_unit_clock_next (&self->clock, self->format, buffer);

  if (bitrate <= 0) {
    self->allowance = (BcLayerAllowance){ 0 };
    return TRUE;
  }
  if (!GST_CLOCK_TIME_IS_VALID (duration)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("enhancement-bitrate needs a frame rate or timestamps, and the stream has neither."),
        (NULL));
    return FALSE;
  }
  bc_layer_allowance_earn (
      &self->allowance, bitrate * (1000.0 / 8), (gdouble) duration / GST_SECOND);
  return TRUE;
}

static void
forget_history (GstBcRoiTrim *self)
{
  self->allowance = (BcLayerAllowance){ 0 };
  gst_bc_unit_clock_forget (&self->clock);
}

static void
note_layer (const BcSeiMessage *message, void *found)
{
  *(gboolean *) found |= bc_sei_has_uuid (message, layer_uuid);
}

static gboolean
carries_layer (const GstBcRoiTrim *self, const guint8 *data, gsize size)
{
  gboolean found = FALSE;

  bc_sei_foreach (self->format, data, size, note_layer, &found);
  return found;
}

/* Sets `edited` to the unit as it is to leave. A stream that has shown no layer stays as it is. */
static void
edit_unit (Cut *cut, const guint8 *data, gsize size, GByteArray *edited)
{
  GstBcRoiTrim *self = cut->self;
  const gboolean limited = is_limited (cut->planes, cut->bitrate);
  g_autoptr (GByteArray) relaxed = g_byte_array_new ();

  if (bc_cbr_follow_unit (&self->cbr, self->format, data, size,
          limited && (cut->stats.layers > 0 || carries_layer (self, data, size)), relaxed)) {
    cut->changed = TRUE;
    data = relaxed->data;
    size = relaxed->len;
  }
  if (!bc_sei_edit (self->format, data, size, cut_layer, cut, edited) && limited) {
    gst_bc_warn_once (GST_ELEMENT (self), &self->warned_of_damage,
        "An access unit has a damaged SEI or NAL unit length. Those bytes pass on unchanged.");
  }
  if (self->cbr.is_constant && edited->len < size)
    cut->stats.filler += bc_cbr_add_filler (edited, self->format, size - edited->len);
}

static GstFlowReturn
gst_bc_roi_trim_transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstBcRoiTrim *self = GST_BC_ROI_TRIM (transform);
  Cut cut = { self, buffer, GST_BC_LOCKED_COPY (self, self->planes),
    GST_BC_LOCKED_COPY (self, self->bitrate), FALSE, GST_BC_LOCKED_COPY (self, self->stats) };
  GstMapInfo map;

  /* The account stays: a link that loses packets must not get a new overdraft for each. */
  if (GST_BUFFER_IS_DISCONT (buffer))
    gst_bc_unit_clock_forget (&self->clock);
  if (!earn_credit (self, buffer, cut.bitrate))
    return GST_FLOW_ERROR;
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%zu bytes, credit for %.0f of enhancement",
      GST_BC_PTS_ARGS (buffer), gst_buffer_get_size (buffer),
      self->allowance.credit * self->allowance.rate);
  if (!gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("Cannot map an access unit."), (NULL));
    return GST_FLOW_ERROR;
  }

  g_autoptr (GByteArray) edited = g_byte_array_sized_new (map.size);

  edit_unit (&cut, map.data, map.size, edited);
  gst_buffer_unmap (buffer, &map);
  if (cut.changed)
    gst_bc_buffer_replace_bytes (buffer, g_steal_pointer (&edited));
  GST_OBJECT_LOCK (self);
  self->stats = cut.stats;
  GST_OBJECT_UNLOCK (self);
  gst_bc_stats_tick (&self->stats_timer, GST_ELEMENT (self),
      GST_BC_LOCKED_COPY (self, self->stats_interval),
      gst_bc_running_time (&transform->segment, buffer));
  return GST_FLOW_OK;
}

static gboolean
gst_bc_roi_trim_set_caps (GstBaseTransform *transform, GstCaps *incaps, GstCaps *outcaps)
{
  GstBcRoiTrim *self = GST_BC_ROI_TRIM (transform);

  gst_bc_unit_clock_set_caps (&self->clock, incaps);
  gst_bc_log_configuration (self, incaps);
  return gst_bc_nal_format_from_caps (GST_ELEMENT (self), incaps, &self->format);
}

/* Parameter sets in the caps hold until the caps change, so they are settled here. In a probe,
 * so that the sink pad keeps the new caps: the base class renegotiates from those. */
static GstPadProbeReturn
follow_codec_data (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstBcRoiTrim *self = data;
  const gboolean limited = is_limited (
      GST_BC_LOCKED_COPY (self, self->planes), GST_BC_LOCKED_COPY (self, self->bitrate));
  g_autoptr (GByteArray) relaxed = g_byte_array_new ();
  g_autoptr (GstBuffer) record = NULL;
  GstCaps *caps;
  GstMapInfo map;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (info->data, &caps);
  if (!gst_structure_get (
          gst_caps_get_structure (caps, 0), "codec_data", GST_TYPE_BUFFER, &record, NULL) ||
      !gst_buffer_map (record, &map, GST_MAP_READ))
    return GST_PAD_PROBE_OK;
  if (bc_cbr_follow_avcc (&self->cbr, map.data, map.size, limited, relaxed)) {
    g_autoptr (GstBuffer) changed = gst_buffer_new_memdup (relaxed->data, relaxed->len);
    g_autoptr (GstCaps) copy = gst_caps_copy (caps);

    gst_caps_set_simple (copy, "codec_data", GST_TYPE_BUFFER, changed, NULL);
    gst_event_take ((GstEvent **) &info->data, gst_event_new_caps (copy));
  }
  gst_buffer_unmap (record, &map);
  return GST_PAD_PROBE_OK;
}

static gboolean
gst_bc_roi_trim_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    forget_history (GST_BC_ROI_TRIM (transform));
  return GST_BASE_TRANSFORM_CLASS (gst_bc_roi_trim_parent_class)->sink_event (transform, event);
}

static gboolean
gst_bc_roi_trim_start (GstBaseTransform *transform)
{
  GstBcRoiTrim *self = GST_BC_ROI_TRIM (transform);

  self->clock = (GstBcUnitClock){ 0 };
  forget_history (self);
  self->cbr = (BcCbrState){ 0 };
  self->stats_timer = (GstBcStatsTimer){ 0 };
  self->warned_of_damage = FALSE;
  GST_OBJECT_LOCK (self);
  self->stats = (Stats){ 0 };
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static GstStructure *
describe_stats (Stats stats)
{
  return gst_structure_new ("application/x-roi-trim-stats", "layers", G_TYPE_UINT64, stats.layers,
      "cut-layers", G_TYPE_UINT64, stats.cut, "dropped-layers", G_TYPE_UINT64, stats.dropped,
      "enhancement-bytes-in", G_TYPE_UINT64, stats.bytes_in, "enhancement-bytes-out", G_TYPE_UINT64,
      stats.bytes_out, "filler-bytes", G_TYPE_UINT64, stats.filler, NULL);
}

static void
gst_bc_roi_trim_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  if (id == PROP_STATS)
    g_value_take_boxed (
        value, describe_stats (GST_BC_LOCKED_COPY (object, GST_BC_ROI_TRIM (object)->stats)));
  else
    gst_bc_get_property (object, id, value, pspec);
}

static void
gst_bc_roi_trim_class_init (GstBcRoiTrimClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->get_property = gst_bc_roi_trim_get_property;
  gst_bc_class_hold (object_class, GstBcRoiTrim, planes,
      g_param_spec_uint ("planes", "Planes",
          "Number of bit planes to keep (0 = remove the layer, 7 = all)", 0, BC_LAYER_MAX_PLANES,
          BC_LAYER_MAX_PLANES, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcRoiTrim, bitrate,
      g_param_spec_int ("enhancement-bitrate", "Enhancement bit rate",
          "Highest rate of the layer in kbit/s (0 = remove the layer, -1 = no limit)", NO_LIMIT,
          MAX_BITRATE, NO_LIMIT, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (
      object_class, GstBcRoiTrim, stats_interval, gst_bc_param_spec_stats_interval ());
  g_object_class_install_property (object_class, PROP_STATS,
      gst_bc_param_spec_stats (
          "Layers seen, cut and dropped, their bytes before and after, and the filler added"));

  GST_DEBUG_CATEGORY_INIT (roitrim_debug, "roitrim", 0, "Enhancement layer trimmer");
  gst_element_class_set_static_metadata (element_class, "Enhancement layer trimmer", "Filter/Video",
      "Cuts the enhancement layer of an H.264 stream to fewer planes or bits", GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->start = gst_bc_roi_trim_start;
  transform_class->set_caps = gst_bc_roi_trim_set_caps;
  transform_class->sink_event = gst_bc_roi_trim_sink_event;
  transform_class->before_transform = gst_bc_sync_values;
  transform_class->transform_ip = gst_bc_roi_trim_transform_ip;
}

static void
gst_bc_roi_trim_init (GstBcRoiTrim *self)
{
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
  gst_pad_add_probe (GST_BASE_TRANSFORM_SINK_PAD (self), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      follow_codec_data, self, NULL);
}
