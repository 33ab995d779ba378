/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "enhance_queue.h"

#include "gst/broadcast/glue/element.h"
#include "gst/broadcast/glue/frame.h"
#include "gst/broadcast/gstbcblockinfometa.h"
#include "raw_video.h"

/* A receiver that joins an intra refresh has a wrong base picture at its first entry point. */
#define EXCUSED_KEY_FRAMES 1

typedef struct {
  GstMiniObject *object;
  GBytes *bytes; /* NULL for an event, and for a frame with no layer that can be used */
  BcLayer layer;
  gboolean is_refined;
  BcLayerOutcome outcome;
} Item;

void
gst_bc_enhance_queue_init (GstBcEnhanceQueue *queue, GstElement *element, const GstVideoInfo *info)
{
  *queue =
      (GstBcEnhanceQueue){ .element = element, .info = info, .decoder = bc_layer_decoder_new () };
}

void
gst_bc_enhance_queue_clear (GstBcEnhanceQueue *queue)
{
  if (queue->decoder)
    gst_bc_enhance_queue_flush (queue, NULL);
  g_clear_pointer (&queue->decoder, bc_layer_decoder_free);
  g_clear_pointer (&queue->workers, bc_workers_free);
  bc_picture_store_clear (&queue->scratch);
}

static void
skip_for (GstBcEnhanceQueue *queue, const char *problem)
{
  queue->stats.skipped++;
  gst_bc_warn_once (
      queue->element, &queue->warned_of_damage, "Skipped the enhancement layer: %s.", problem);
}

static gboolean
read_layer (GstBcEnhanceQueue *queue, GBytes *bytes, BcLayer *layer)
{
  const int width = queue->info->width, height = queue->info->height;
  const char *problem;

  queue->stats.bytes += g_bytes_get_size (bytes);
  bc_layer_parse (layer, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), &problem);
  if (problem)
    skip_for (queue, problem);
  if (problem || !bc_layer_has_effect (layer))
    return FALSE;
  if (layer->header.width != width || layer->header.height != height) {
    queue->stats.skipped++;
    gst_bc_warn_once (queue->element, &queue->warned_of_size,
        "Skipped the enhancement layer: it is for a picture size of %dx%d, not %dx%d.",
        layer->header.width, layer->header.height, width, height);
    return FALSE;
  }
  return TRUE;
}

static Item *
append (GstBcEnhanceQueue *queue, gpointer object)
{
  Item *item = g_new0 (Item, 1);

  item->object = object;
  g_queue_push_tail (&queue->items, item);
  return item;
}

void
gst_bc_enhance_queue_push_frame (GstBcEnhanceQueue *queue, GstBuffer *frame, GBytes *layer)
{
  Item *item = append (queue, frame);

  queue->n_frames++;
  if (layer && read_layer (queue, layer, &item->layer)) {
    item->bytes = g_bytes_ref (layer);
    queue->delay = MAX (queue->delay, (guint) item->layer.header.links.delay);
  }
}

void
gst_bc_enhance_queue_push_event (GstBcEnhanceQueue *queue, GstEvent *event)
{
  append (queue, event);
}

typedef struct {
  GstVideoFrame *frame;
  GstBcBlockInfoMeta *meta;
} Marking;

static void
mark_refined (int x, int y, int width, int height, int qp, void *data)
{
  Marking *marking = data;

  if (!marking->meta) {
    const GstVideoFrame *frame = marking->frame;
    const guint frame_width = GST_VIDEO_FRAME_WIDTH (frame);
    const guint frame_height = GST_VIDEO_FRAME_HEIGHT (frame);
    GstBcBlockInfoMeta *meta = gst_buffer_get_bc_block_info_meta (frame->buffer);

    if (!meta || meta->width != frame_width || meta->height != frame_height)
      meta = gst_buffer_add_bc_block_info_meta (frame->buffer, frame_width, frame_height);
    marking->meta = meta;
  }
  gst_bc_block_info_meta_mark_refined (marking->meta, x, y, width, height, qp);
}

static void
watch_base (GstBcEnhanceQueue *queue, const BcLayerLinks *links, BcLayerOutcome outcome)
{
  if (outcome != BC_LAYER_WRONG_BASE) {
    queue->wrong_key_frames = 0;
    return;
  }
  queue->stats.skipped++;
  GST_CAT_DEBUG_OBJECT (gst_bc_log_category (queue->element), queue->element,
      "frame %u is not the encoder's base picture", links->number);
  if (!bc_layer_is_predicted (links) && ++queue->wrong_key_frames > EXCUSED_KEY_FRAMES) {
    gst_bc_warn_once (queue->element, &queue->warned_of_base,
        "Skipped the enhancement layer: the pictures are not those that the encoder made it for. "
        "The stream is damaged, the decoder is not exact, or a filter comes before roienhance.");
  }
}

static void
refine (GstBcEnhanceQueue *queue, Item *item)
{
  const char *problem;
  GstVideoFrame frame;

  item->is_refined = TRUE;
  item->outcome = BC_LAYER_REFUSED;
  if (!gst_bc_zone_frame_map (
          queue->element, &frame, queue->info, GST_BUFFER (item->object), GST_MAP_READWRITE))
    return;

  const BcPicture picture = gst_bc_frame_read (&frame, &queue->scratch);
  const BcLayerOutcome outcome = bc_layer_decode (queue->decoder, &item->layer, &picture,
      gst_bc_buffer_scan (frame.buffer, queue->info), queue->workers, &problem);

  item->outcome = outcome;
  if (problem) {
    skip_for (queue, problem);
  } else {
    gst_bc_frame_commit (&frame, &picture);
    bc_layer_decoder_foreach_refined (queue->decoder, mark_refined, &(Marking){ &frame, NULL });
    watch_base (queue, &item->layer.header.links, outcome);
  }
  gst_video_frame_unmap (&frame);
}

/* The frame's future reference, or NULL. Sets `due` if that may still come. */
static GList *
find_future (const GList *link, gboolean *due)
{
  const BcLayerLinks *links = &((const Item *) link->data)->layer.header.links;
  const int distance = links->distance[BC_LAYER_FUTURE];
  int ahead = 0;

  for (GList *later = link->next; later && ahead < distance; later = later->next) {
    const Item *item = later->data;

    ahead += GST_IS_BUFFER (item->object);
    if (!item->bytes)
      continue;
    if (item->layer.header.links.number == bc_layer_reference_number (links, BC_LAYER_FUTURE))
      return later;
    ahead = MAX (ahead, (uint16_t) (item->layer.header.links.number - links->number));
  }
  *due = ahead < distance;
  return NULL;
}

/* A frame may need a later one, and that a still later one; so refine from the last of them back.
 */
static gboolean
finish_oldest (GstBcEnhanceQueue *queue, gboolean may_wait)
{
  Item *chain[BC_LAYER_MAX_DELAY + 1];
  gboolean due = FALSE;
  gsize length = 0;

  for (const GList *link = queue->items.head;
       link && length < G_N_ELEMENTS (chain) && !((Item *) link->data)->is_refined;
       link = find_future (link, &due))
    chain[length++] = link->data;
  if (due && may_wait)
    return FALSE;
  while (length > 0)
    refine (queue, chain[--length]);
  return TRUE;
}

static GstMiniObject *
take_oldest (GstBcEnhanceQueue *queue)
{
  g_autofree Item *item = g_queue_pop_head (&queue->items);

  queue->n_frames -= GST_IS_BUFFER (item->object);
  g_bytes_unref (item->bytes);
  return item->object;
}

GstMiniObject *
gst_bc_enhance_queue_pop (GstBcEnhanceQueue *queue, gboolean draining)
{
  const Item *item = g_queue_peek_head (&queue->items);

  if (!item)
    return NULL;
  if (item->bytes) {
    if (!finish_oldest (queue, !draining && queue->n_frames <= queue->delay))
      return NULL;
    bc_layer_decoder_shown (queue->decoder, &item->layer.header.links);
    queue->stats.enhanced +=
        item->outcome == BC_LAYER_APPLIED || item->outcome == BC_LAYER_INCOMPLETE;
    queue->stats.incomplete += item->outcome == BC_LAYER_INCOMPLETE;
  }
  queue->stats.frames += GST_IS_BUFFER (item->object);
  return take_oldest (queue);
}

void
gst_bc_enhance_queue_flush (GstBcEnhanceQueue *queue, GstPad *pad)
{
  while (!g_queue_is_empty (&queue->items)) {
    GstMiniObject *object = take_oldest (queue);

    if (pad && GST_IS_EVENT (object) && GST_EVENT_IS_STICKY (object))
      gst_pad_store_sticky_event (pad, GST_EVENT (object));
    gst_mini_object_unref (object);
  }
  bc_layer_decoder_forget (queue->decoder);
  queue->wrong_key_frames = 0;
}
