/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-deblock
 * @title: deblock
 *
 * Smooths the edges between the transform blocks of decoded video. It takes the facts about the
 * blocks from its properties, then from a #GstBcBlockInfoMeta, and estimates what is left from the
 * picture. MPEG-2, which has no loop filter, gains most.
 *
 * An element message named `deblock` says where the facts come from, at the first frame and when
 * that changes. Its strings `qp`, `block-size` and `boundary-strength` are each `property`, `meta`
 * or `picture`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=broadcast.ts ! tsdemux ! mpegvideoparse ! blockinfodec ! \
 *     deblock ! videoconvert ! autovideosink
 * ]|
 */
#include "gstdeblock.h"

#include "core/deblock/deblock.h"
#include "core/deblock/estimate.h"
#include "gst/broadcast/glue/block_info.h"
#include "gst/broadcast/glue/drops.h"
#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/field_mode.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/gstbcblockinfometa.h"

GST_DEBUG_CATEGORY_STATIC (deblock_debug);
#define GST_CAT_DEFAULT deblock_debug

#define MAX_STRENGTH 24

typedef enum {
  SOURCE_UNREPORTED,
  SOURCE_PROPERTY,
  SOURCE_META,
  SOURCE_PICTURE,
} Source;

typedef struct {
  Source qp;
  Source block_size;
  Source boundary_strength;
} Sources;

typedef struct {
  BcDeblockSettings filter;
  BcFieldMode field_mode;
  guint n_threads;
} Settings;

struct _GstBcDeblock {
  GstVideoFilter parent;

  Settings settings; /* under the object lock */

  BcDeblocker *deblocker;
  BcWorkers *workers;
  BcEstimator estimator;
  BcPictureStore planar[2]; /* the second only for an output of another shape */
  Sources reported;
  GstClockTime expected_time;
  GstBuffer *told_blocks; /* holds the meta that is passed on */
  int good_block_size, refused_block_size;
  gboolean warned_of_meta;
  gboolean downstream_reads_video_meta;
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS)));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_BC_VIDEO_CAPS (GST_BC_FILTER_FORMATS)));

G_DEFINE_TYPE (GstBcDeblock, gst_bc_deblock, GST_TYPE_VIDEO_FILTER)
GST_ELEMENT_REGISTER_DEFINE (deblock, "deblock", GST_RANK_NONE, GST_TYPE_BC_DEBLOCK);

static GType
register_rule_type (void)
{
  static const GEnumValue values[] = {
    { BC_RULE_STANDARD, "Exactly the filter of HEVC", "standard" },
    { BC_RULE_RAISED, "HEVC, with the boundary strength raised by 1 at large blocks", "raised" },
    { BC_RULE_STRONG, "HEVC, with its strong filter at all large blocks", "strong" },
    { BC_RULE_LONG, "HEVC, with the long filter at all large blocks", "long" },
    { BC_RULE_AUTO, "The soft filter, and the long one at large blocks that are smooth", "auto" },
    { 0, NULL, NULL },
  };

  return gst_bc_register_enum ("GstBcDeblockRule", values);
}

static void
forget_history (GstBcDeblock *self)
{
  self->estimator = (BcEstimator){ 0 };
  gst_clear_buffer (&self->told_blocks);
}

static gboolean
gst_bc_deblock_start (GstBaseTransform *transform)
{
  GstBcDeblock *self = GST_BC_DEBLOCK (transform);

  self->deblocker = bc_deblocker_new ();
  self->reported = (Sources){ .qp = SOURCE_UNREPORTED };
  self->warned_of_meta = FALSE;
  self->expected_time = GST_CLOCK_TIME_NONE;
  self->good_block_size = -1;
  return TRUE;
}

static gboolean
gst_bc_deblock_stop (GstBaseTransform *transform)
{
  GstBcDeblock *self = GST_BC_DEBLOCK (transform);

  g_clear_pointer (&self->deblocker, bc_deblocker_free);
  g_clear_pointer (&self->workers, bc_workers_free);
  bc_picture_store_clear (&self->planar[0]);
  bc_picture_store_clear (&self->planar[1]);
  forget_history (self);
  return TRUE;
}

static gboolean
gst_bc_deblock_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP || GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    forget_history (GST_BC_DEBLOCK (transform));
  return GST_BASE_TRANSFORM_CLASS (gst_bc_deblock_parent_class)->sink_event (transform, event);
}

static gboolean
gst_bc_deblock_decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  GST_BC_DEBLOCK (transform)->downstream_reads_video_meta =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_BASE_TRANSFORM_CLASS (gst_bc_deblock_parent_class)
      ->decide_allocation (transform, query);
}

static gboolean
has_default_layout (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  for (guint i = 0; meta && i < meta->n_planes; i++) {
    if (meta->offset[i] != info->offset[i] || meta->stride[i] != info->stride[i])
      return FALSE;
  }
  return gst_buffer_get_size (buffer) == info->size;
}

static gboolean
is_ours_to_write (GstBuffer *buffer)
{
  for (guint i = 0; i < gst_buffer_n_memory (buffer); i++) {
    if (GST_MEMORY_IS_READONLY (gst_buffer_peek_memory (buffer, i)))
      return FALSE;
  }
  return gst_buffer_is_writable (buffer) && gst_buffer_is_all_memory_writable (buffer);
}

/* Works in place unless someone else holds the picture, as a decoder does its references, or
 * downstream could not follow the layout. */
static GstFlowReturn
gst_bc_deblock_prepare_output_buffer (
    GstBaseTransform *transform, GstBuffer *input, GstBuffer **output)
{
  if (is_ours_to_write (input) &&
      (GST_BC_DEBLOCK (transform)->downstream_reads_video_meta ||
          has_default_layout (input, &GST_VIDEO_FILTER (transform)->in_info))) {
    *output = input;
    return GST_FLOW_OK;
  }
  return GST_BASE_TRANSFORM_CLASS (gst_bc_deblock_parent_class)
      ->prepare_output_buffer (transform, input, output);
}

static Source
source_of (gboolean in_property, gboolean in_meta)
{
  return in_property ? SOURCE_PROPERTY : in_meta ? SOURCE_META : SOURCE_PICTURE;
}

static void
report_sources (GstBcDeblock *self, const BcDeblockSettings *settings, const BcBlockSurvey *survey)
{
  static const gchar *const names[] = {
    [SOURCE_PROPERTY] = "property", [SOURCE_META] = "meta", [SOURCE_PICTURE] = "picture"
  };
  const Sources sources = {
    source_of (settings->qp >= 0, survey->some_qp),
    source_of (settings->block_size > 0, survey->some_size),
    source_of (settings->boundary_strength >= 0, survey->some_mode),
  };
  GstStructure *report;

  if (memcmp (&sources, &self->reported, sizeof sources) == 0)
    return;
  self->reported = sources;
  report = gst_structure_new ("deblock", "qp", G_TYPE_STRING, names[sources.qp], "block-size",
      G_TYPE_STRING, names[sources.block_size], "boundary-strength", G_TYPE_STRING,
      names[sources.boundary_strength], NULL);
  GST_DEBUG_OBJECT (self, "the facts now come from %" GST_PTR_FORMAT, report);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), report));
}

/* A bad size is an error at the start. Later, the last good one stays in force. */
static gboolean
check_block_size (GstBcDeblock *self, int *size)
{
  if (*size == 0 || (*size >= 8 && !(*size & (*size - 1)))) {
    self->good_block_size = *size;
    self->refused_block_size = 0;
    return TRUE;
  }
  if (self->good_block_size < 0) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("block-size is %d, but must be 0, 8, 16, 32 or 64", *size), (NULL));
    return FALSE;
  }
  if (*size != self->refused_block_size) {
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("block-size is %d, but must be 0, 8, 16, 32 or 64; %d stays in force", *size,
            self->good_block_size),
        (NULL));
  }
  self->refused_block_size = *size;
  *size = self->good_block_size;
  return TRUE;
}

/* The blocking that showed the QP is gone now, and a temporal filter may need it. Copies of a meta
 * share their blocks, so these are written only when the QP changes. */
static void
pass_qp_on (GstBcDeblock *self, GstBuffer *buffer, const BcPlane *luma, int qp)
{
  GstBcBlockInfoMeta *meta =
      self->told_blocks ? gst_buffer_get_bc_block_info_meta (self->told_blocks) : NULL;

  if (!meta || gst_bc_block_info_meta_get_blocks (meta)->qp != qp) {
    GstBcBlockInfo *blocks;

    if (!meta) {
      self->told_blocks = gst_buffer_new ();
      meta = gst_buffer_add_bc_block_info_meta (self->told_blocks, luma->width, luma->height);
    }
    blocks = gst_bc_block_info_meta_edit_blocks (meta);
    for (guint i = 0; i < meta->columns * meta->rows; i++)
      blocks[i] = (GstBcBlockInfo){ .flags = GST_BC_BLOCK_HAS_QP, .qp = (guint8) qp };
  }
  gst_buffer_copy_into (buffer, self->told_blocks, GST_BUFFER_COPY_META, 0, -1);
}

/* Only one of the frames may have room for the bottom field's last chroma row. Where the input
 * lacks it, the field's row before stands in. */
static void
view_pictures (
    GstBcDeblock *self, BcDeblockFrame *frame, GstVideoFrame *input, GstVideoFrame *output)
{
  const int in_rows = gst_bc_frame_rows (input, 1), out_rows = gst_bc_frame_rows (output, 1);

  frame->source = gst_bc_frame_read (input, &self->planar[0]);
  frame->target = gst_bc_frame_prepare (output, &self->planar[in_rows != out_rows]);
  for (int i = 1; i < 3 && out_rows > in_rows; i++) {
    const BcPlane *from = &frame->source.plane[i];

    memcpy (bc_plane_row (&frame->target.plane[i], in_rows), bc_plane_row (from, in_rows - 2),
        (size_t) from->width * bc_sample_bytes (frame->source.depth));
  }
}

/* The two frames may be one. */
static GstFlowReturn
gst_bc_deblock_transform_frame (GstVideoFilter *filter, GstVideoFrame *input, GstVideoFrame *output)
{
  GstBcDeblock *self = GST_BC_DEBLOCK (filter);
  const Settings properties = GST_BC_LOCKED_COPY (self, self->settings);
  BcDeblockFrame frame = {
    .interlaced = gst_bc_field_mode_scan (input->buffer, &input->info, properties.field_mode) !=
        BC_SCAN_PROGRESSIVE,
  };
  BcDeblockSettings settings = properties.filter;
  BcBlockSurvey survey;

  if (!check_block_size (self, &settings.block_size))
    return GST_FLOW_ERROR;
  if (gst_bc_buffer_is_splice (input->buffer, &self->expected_time))
    forget_history (self);
  gst_bc_frame_cut (input, &filter->in_info);
  gst_bc_frame_cut (output, &filter->out_info);
  view_pictures (self, &frame, input, output);

  if (gst_bc_block_info_read (GST_ELEMENT (self), &self->warned_of_meta, input->buffer,
          &frame.source, &frame.grid, &survey)) {
    report_sources (self, &settings, &survey);
    frame.grid_has_qp = survey.some_qp;
    if (settings.qp < 0 && !survey.every_qp)
      frame.estimated_qp = bc_estimate_qp (&self->estimator, &frame.source, frame.interlaced);
    if (!frame.grid.blocks && MAX (settings.qp, frame.estimated_qp) > 0)
      pass_qp_on (self, output->buffer, frame.source.plane, MAX (settings.qp, frame.estimated_qp));
  } else {
    settings.qp = settings.strength = 0;
  }
  GST_LOG_OBJECT (self, GST_BC_PTS_FORMAT "%s, %s block information, estimated QP %d",
      GST_BC_PTS_ARGS (input->buffer), frame.interlaced ? "fields" : "a frame",
      frame.grid.blocks ? "with" : "no", frame.estimated_qp);
  bc_workers_ensure (&self->workers, (int) properties.n_threads);
  bc_deblocker_run (self->deblocker, &settings, &frame, self->workers);
  gst_bc_frame_commit (output, &frame.target);
  return GST_FLOW_OK;
}

/* GstVideoFilter would map a buffer twice when it is both input and output. */
static GstFlowReturn
gst_bc_deblock_transform (GstBaseTransform *transform, GstBuffer *input, GstBuffer *output)
{
  GstVideoFilter *filter = GST_VIDEO_FILTER (transform);
  GstVideoFrame frame;
  GstFlowReturn flow;

  if (input != output ||
      !gst_video_frame_map (
          &frame, &filter->in_info, input, GST_MAP_READWRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return GST_BASE_TRANSFORM_CLASS (gst_bc_deblock_parent_class)
        ->transform (transform, input, output);
  flow = gst_bc_deblock_transform_frame (filter, &frame, &frame);
  gst_video_frame_unmap (&frame);
  return flow;
}

static void
install_properties (GObjectClass *object_class)
{
  const GType rule_type = register_rule_type ();

  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.rule,
      g_param_spec_enum ("rule", "Rule", "Which filters the edges get", rule_type, BC_RULE_AUTO,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.per_side,
      g_param_spec_boolean ("per-side", "Per side",
          "Treat only the large side of an edge specially, and the small side as usual", TRUE,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.dering,
      g_param_spec_boolean ("dering", "Dering",
          "With the automatic rule, also smooth the ripples beside sharp edges", TRUE,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.size_threshold,
      g_param_spec_int ("size-threshold", "Size threshold",
          "The smallest transform that counts as large, in luma samples", 8, 64, 16,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.strength,
      g_param_spec_int ("strength", "Strength",
          "Added to the QP from any source, in QP steps (6 doubles the quantiser)", -MAX_STRENGTH,
          MAX_STRENGTH, 0, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.qp,
      g_param_spec_int ("qp", "QP",
          "Quantiser of all blocks, on the HEVC scale (-1 = from the meta, or estimated)", -1,
          BC_DEBLOCK_MAX_QP, -1, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.block_size,
      g_param_spec_int ("block-size", "Block size",
          "Transform size of all blocks: 8, 16, 32 or 64 luma samples (0 = from the meta, or "
          "estimated)",
          0, 64, 0, GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (object_class, GstBcDeblock, settings.filter.boundary_strength,
      g_param_spec_int ("boundary-strength", "Boundary strength",
          "HEVC's Bs for all transform edges (-1 = from the meta, or 1)", -1, 2, -1,
          GST_BC_PARAM_PLAYING));
  gst_bc_class_hold (
      object_class, GstBcDeblock, settings.field_mode, gst_bc_param_spec_field_mode ());
  gst_bc_class_hold (object_class, GstBcDeblock, settings.n_threads,
      gst_bc_param_spec_n_threads (GST_BC_PARAM_PLAYING));
}

static gboolean
gst_bc_deblock_set_info (
    GstVideoFilter *filter, GstCaps *incaps, GstVideoInfo *in, GstCaps *outcaps, GstVideoInfo *out)
{
  gst_bc_log_configuration (filter, incaps);
  return TRUE;
}

static void
gst_bc_deblock_class_init (GstBcDeblockClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (deblock_debug, "deblock", 0, "Deblocking");

  install_properties (object_class);

  gst_element_class_set_static_metadata (element_class, "Deblocker", "Filter/Effect/Video",
      "Smooths the block edges of decoded video, by quantiser and block size", GST_BC_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->start = gst_bc_deblock_start;
  transform_class->stop = gst_bc_deblock_stop;
  transform_class->sink_event = gst_bc_deblock_sink_event;
  transform_class->decide_allocation = gst_bc_deblock_decide_allocation;
  transform_class->prepare_output_buffer = gst_bc_deblock_prepare_output_buffer;
  transform_class->submit_input_buffer = gst_bc_submit_keeping_captions;
  transform_class->before_transform = gst_bc_sync_values;
  transform_class->transform = gst_bc_deblock_transform;
  transform_class->transform_ip = NULL;
  transform_class->transform_meta = gst_bc_transform_meta;
  GST_VIDEO_FILTER_CLASS (klass)->set_info = gst_bc_deblock_set_info;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame = gst_bc_deblock_transform_frame;
}

static void
gst_bc_deblock_init (GstBcDeblock *self)
{
  /* A frame that stands in for a lost signal keeps its flag. */
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
