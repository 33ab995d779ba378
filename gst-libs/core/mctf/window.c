/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/mctf/window.h"

#include <string.h>

#include "core/analysis/combing.h"
#include "core/analysis/scene.h"

#define COMBED_HYSTERESIS 10

/* Eighths of the strength for interlaced frames that are worked whole. A stock encoder codes them
 * as fields, and gains less from the filter than it loses at full strength. */
#define WOVEN_EIGHTHS 3

void
bc_mctf_window_release (BcMctfWindow *window)
{
  for (int i = 0; i < BC_MCTF_MAX_WINDOW; i++) {
    bc_qp_map_copy (&window->ring[i].qp_map, NULL);
    for (int parity = 0; parity < 3; parity++) {
      BcWindowPicture *picture = &window->ring[i].picture[parity];

      bc_reference_clear (&picture->reference);
      bc_motion_field_clear (&picture->backward);
      bc_motion_field_clear (&picture->forward);
    }
  }
  for (int fields = 0; fields < 2; fields++) {
    bc_coarse_motion_clear (&window->search[fields]);
    for (int i = 0; i < 2 * BC_MCTF_MAX_REACH; i++) {
      bc_motion_field_clear (&window->chained[fields][i][0]);
      bc_motion_field_clear (&window->chained[fields][i][1]);
    }
  }
  memset (window, 0, sizeof *window);
}

void
bc_mctf_window_forget (BcMctfWindow *window)
{
  window->n_pushed = window->n_pulled = 0;
}

void
bc_mctf_window_resize (BcMctfWindow *window, int past, int future)
{
  const BcCadence cadence = window->cadence;

  bc_mctf_window_release (window);
  window->cadence = cadence;
  window->past = past;
  window->future = future;
}

static BcWindowFrame *
frame_at (BcMctfWindow *window, int64_t number)
{
  return &window->ring[number % (window->past + 1 + window->future)];
}

static BcParity
nth_parity (const BcWindowFrame *frame, int nth)
{
  return bc_scan_parity (frame->fields ? BC_SCAN_TOP_FIRST : BC_SCAN_PROGRESSIVE, nth);
}

/* The picture that the newest may be linked to, or NULL. */
static BcWindowPicture *
picture_before (BcMctfWindow *window, BcParity parity)
{
  const BcWindowFrame *newest = frame_at (window, window->n_pushed);
  BcWindowFrame *previous;

  if (window->n_pushed == 0 || window->past + window->future == 0)
    return NULL;
  previous = frame_at (window, window->n_pushed - 1);
  if (previous->fields != newest->fields || newest->picture[parity].settings.strength == 0 ||
      previous->picture[parity].settings.strength == 0 ||
      newest->picture[parity].reference.rows != previous->picture[parity].reference.rows)
    return NULL;
  return &previous->picture[parity];
}

/* One search for each new picture; all other motion is derived from it. */
static void
link_pictures (BcCoarseMotion *coarse, BcWindowPicture *newest, BcWindowPicture *previous,
    const BcMotionField **latest, BcWorkers *workers)
{
  bc_search_fine_motion (
      coarse, &newest->backward, &newest->reference, &previous->reference, *latest, workers);
  *latest = &newest->backward;
  bc_search_reverse (&previous->forward, &newest->backward);
  newest->has_backward = previous->has_forward = true;
}

/* Nothing is averaged across a change of mode, so the mode sticks. */
static bool
is_combed (BcMctfWindow *window, const BcPicture *frame)
{
  int limit = BC_COMBED_PERCENT;

  if (window->n_pushed > 0)
    limit +=
        frame_at (window, window->n_pushed - 1)->fields ? -COMBED_HYSTERESIS : COMBED_HYSTERESIS;
  return bc_combing_percent (frame) > limit;
}

static void
adapt_to_encoder (BcMctfSettings *settings, BcMctfRole role, bool is_middle, bool is_woven)
{
  /* Frames that pass unchanged show no cuts, and the encoder knows better. */
  settings->role = settings->strength > 0 ? role : BC_MCTF_UNMARKED;
  if (role == BC_MCTF_BETWEEN) {
    settings->past = 0;
    settings->future = is_middle ? settings->future / 2 : 0;
  }
  if (is_woven && role == BC_MCTF_UNMARKED)
    settings->strength = bc_div_up (settings->strength * WOVEN_EIGHTHS, 8);
}

static bool
is_reached (const BcCadence *cadence, BcMctfRole role, const BcMctfSettings *settings)
{
  return role == BC_MCTF_UNMARKED ||
      bc_cadence_needs_picture (cadence, settings->past, settings->future);
}

/* A cut can still make it so. */
static bool
next_is_reached (BcCadence cadence, const BcMctfSettings *settings)
{
  const BcMctfRole role = bc_cadence_advance (&cadence, false);

  return is_reached (&cadence, role, settings);
}

static bool
goes_by_field (BcMctfWindow *window, const BcPicture *frame, BcFieldMode mode, bool matters)
{
  if (mode != BC_FIELD_MODE_AUTO)
    return mode == BC_FIELD_MODE_INTERLACED;
  return matters || window->n_pushed == 0 ? is_combed (window, frame)
                                          : frame_at (window, window->n_pushed - 1)->fields;
}

void
bc_mctf_window_push (BcMctfWindow *window, BcWorkers *workers, const BcPicture *frame,
    BcFieldMode mode, const BcMctfSettings settings[2], const BcQpMap *qp_map)
{
  BcWindowFrame *slot = frame_at (window, window->n_pushed);
  const bool is_expected = next_is_reached (window->cadence, &settings[0]);
  const bool sketches = !is_expected && window->caller_keeps && frame->depth == 8;
  BcMctfRole role = BC_MCTF_UNMARKED;

  g_assert (!bc_mctf_window_is_full (window));
  bc_qp_map_copy (&slot->qp_map, qp_map);
  slot->fields = goes_by_field (window, frame, mode, is_expected);
  slot->is_kept = window->caller_keeps;
  for (int nth = 0; nth < (slot->fields ? 2 : 1); nth++) {
    const BcParity parity = nth_parity (slot, nth);
    const BcPicture source = bc_picture_field (frame, parity);
    BcCoarseMotion *coarse = &window->search[slot->fields];
    BcWindowPicture *picture = &slot->picture[parity], *previous;
    BcMctfSettings *own = &picture->settings;
    bool related;

    (sketches ? bc_reference_sketch : bc_reference_load) (&picture->reference, &source, workers);
    *own = settings[nth];
    picture->has_backward = picture->has_forward = false;
    previous = picture_before (window, parity);
    related = previous &&
        bc_scene_relate (
            coarse, &picture->reference.pyramid, &previous->reference.pyramid, workers);
    if (nth == 0) {
      role = bc_cadence_advance (&window->cadence, previous && !related);
      slot->is_reached = is_reached (&window->cadence, role, own);
    }
    if (!related)
      window->latest_motion[parity] = NULL;
    if (sketches && slot->is_reached)
      bc_reference_load (&picture->reference, &source, workers);
    if (related && frame_at (window, window->n_pushed - 1)->is_reached &&
        (role == BC_MCTF_UNMARKED ||
            bc_cadence_needs_motion (&window->cadence, own->past, own->future)))
      link_pictures (coarse, picture, previous, &window->latest_motion[parity], workers);
    if (own->purpose == BC_MCTF_ANALYSIS)
      adapt_to_encoder (own, role, bc_cadence_is_middle (&window->cadence),
          mode == BC_FIELD_MODE_AUTO && !slot->fields);
  }
  slot->number = window->cadence.number;
  window->n_pushed++;
}

bool
bc_mctf_window_is_full (const BcMctfWindow *window)
{
  return window->n_pushed - window->n_pulled > window->future;
}

const BcWindowFrame *
bc_mctf_window_oldest (BcMctfWindow *window)
{
  return frame_at (window, window->n_pulled);
}

bool
bc_mctf_window_passes_kept (BcMctfWindow *window)
{
  const BcWindowFrame *frame = bc_mctf_window_oldest (window);

  for (int nth = 0; nth < (frame->fields ? 2 : 1); nth++) {
    const BcWindowPicture *own = &frame->picture[nth_parity (frame, nth)];

    if ((own->has_backward && MIN (own->settings.past, window->past) > 0) ||
        (own->has_forward && own->settings.future > 0))
      return false;
  }
  return frame->is_kept;
}

static const BcMotionField *
chain (BcMotionField *field, const BcMotionField *first, const BcMotionField *second)
{
  bc_motion_field_ensure (field, first->cols, first->rows);
  for (int row = 0; row < field->rows; row++)
    bc_motion_chain_row (field, first, second, row);
  return field;
}

/* Appends up to `most` neighbours on one side (-1 or 1), nearest first. Returns how many. */
static int
gather_side (BcMctfWindow *window, BcParity parity, int side, int most, BcNeighbour *neighbours)
{
  const BcWindowPicture *nearer = &frame_at (window, window->n_pulled)->picture[parity];
  int n;

  for (n = 0; n < most && (side < 0 ? nearer->has_backward : nearer->has_forward); n++) {
    const BcWindowFrame *frame = frame_at (window, window->n_pulled + side * (n + 1));
    const BcWindowPicture *other = &frame->picture[parity];
    const BcMotionField *out = side < 0 ? &nearer->backward : &nearer->forward;
    const BcMotionField *back = side < 0 ? &other->forward : &other->backward;
    BcMotionField *chained =
        window->chained[parity != BC_PARITY_FRAME][(side > 0) * BC_MCTF_MAX_REACH + n];

    neighbours[n] = (BcNeighbour){
      .reference = &other->reference,
      .outgoing = n > 0 ? chain (&chained[0], neighbours[n - 1].outgoing, out) : out,
      .incoming = n > 0 ? chain (&chained[1], back, neighbours[n - 1].incoming) : back,
      .distance = side * (n + 1),
      .settings = &other->settings,
      .qp_map = &frame->qp_map,
    };
    nearer = other;
  }
  return n;
}

/* Interlaced 4:2:0 may have a chroma row more in `dst` than it came with. The margin gives that. */
static void
copy_unfiltered (const BcPicture *dst, const BcReference *reference)
{
  BcPicture source = reference->picture;

  source.plane[1].height = source.plane[2].height = dst->plane[1].height;
  bc_picture_copy (dst, &source);
}

/* `heirs` is NULL, or gets its counts if later frames are known to predict from the picture. */
static BcMctfSettings
filter_picture (
    BcMctfWindow *window, BcWorkers *workers, const BcPicture *dst, BcParity parity, BcHeirs *heirs)
{
  const BcWindowPicture *own = &frame_at (window, window->n_pulled)->picture[parity];
  BcNeighbour neighbours[2 * BC_MCTF_MAX_REACH];
  BcMctfSettings used = own->settings;

  used.past = gather_side (window, parity, -1, MIN (used.past, window->past), neighbours);
  used.future = gather_side (window, parity, 1, used.future, neighbours + used.past);
  if (heirs && used.role == BC_MCTF_ANCHOR && used.future > 0) {
    const int cols = own->reference.cols, rows = own->reference.rows;

    *heirs = (BcHeirs){ g_new (float, cols *rows), cols, rows };
  }
  if (used.past + used.future > 0) {
    bc_mctf_filter (dst, &own->reference, &bc_mctf_window_oldest (window)->qp_map, neighbours,
        &used, heirs ? heirs->counts : NULL, workers);
  } else {
    if (!bc_mctf_window_passes_kept (window))
      copy_unfiltered (dst, &own->reference);
    used.threshold = MAX (used.threshold, 0);
  }
  return used;
}

static void
advise (
    BcMctfAdvice *advice, const BcWindowFrame *frame, const BcPlane *luma, const BcHeirs heirs[2])
{
  const BcWindowPicture *first = &frame->picture[nth_parity (frame, 0)];

  advice->blocks.cols = bc_div_up (luma->width, BC_MCTF_BLOCK);
  advice->blocks.rows = bc_div_up (luma->height, BC_MCTF_BLOCK);
  if (first->has_backward)
    bc_advise_motion (&advice->blocks, &first->backward, frame->fields);
  if (heirs[0].counts && heirs[frame->fields].counts)
    advice->qp_offset = bc_advise_qp_offsets (&advice->blocks, heirs, frame->fields ? 2 : 1);
}

int
bc_mctf_window_pull (BcMctfWindow *window, BcWorkers *workers, const BcPicture *dst,
    BcMctfSettings used[2], BcMctfAdvice *advice)
{
  const BcWindowFrame *frame = frame_at (window, window->n_pulled);
  const int n_pictures = frame->fields ? 2 : 1;
  BcHeirs heirs[2] = { 0 };

  g_assert (window->n_pulled < window->n_pushed);
  used[1] = (BcMctfSettings){ 0 };
  for (int nth = 0; nth < n_pictures; nth++) {
    const BcParity parity = nth_parity (frame, nth);
    const BcPicture view = bc_picture_field (dst, parity);

    used[nth] = filter_picture (window, workers, &view, parity, advice ? &heirs[nth] : NULL);
  }
  if (advice && used[0].role != BC_MCTF_UNMARKED)
    advise (advice, frame, &dst->plane[0], heirs);
  g_free (heirs[0].counts);
  g_free (heirs[1].counts);
  window->n_pulled++;
  return n_pictures;
}
