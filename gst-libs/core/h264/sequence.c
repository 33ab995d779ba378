/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/sequence.h"

#include "core/bitstream/level.h"
#include "core/h264/effort.h"

/* An anchor takes most of the bits of its run, all at once, so the buffer must hold a whole run. */
#define RUN_PER_BUFFER 0.9

static int
choose_bframes (const BcH264Settings *settings)
{
  int chosen = settings->bframes;

  if (settings->intra_refresh)
    return 0;
  if (chosen < 0) {
    chosen = bc_h264_preset_choices (settings->preset)->bframes;
    if (bc_h264_has_buffer (settings))
      chosen = (int) CLAMP (
          RUN_PER_BUFFER * settings->buffer_size / bc_h264_frame_bits (settings) - 1, 0, chosen);
  }
  return bc_clip (settings->key_int_max - 2, 0, MIN (chosen, BC_H264_MAX_BFRAMES));
}

static int
choose_delay (const BcH264Settings *settings, int bframes)
{
  const int chosen = settings->lookahead >= 0 ? settings->lookahead
      : !bc_h264_has_buffer (settings)        ? bframes + 2
                                       : bc_h264_preset_choices (settings->preset)->lookahead;

  return MAX (chosen, bframes ? bframes + 1 : 0);
}

/* What the delay has to spare once a run is there, and a frame after it for the adaptive quantiser
 * to see. Each P frame needs the one before, so without B frames only analysis can overlap. */
static int
choose_overlap (const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  return bc_clip (sequence->delay - MAX (sequence->bframes + (settings->aq_strength > 0), 1), 0,
      sequence->bframes ? BC_H264_MAX_OVERLAP : 1);
}

static int
count_dpb_frames (const BcH264Sequence *sequence)
{
  /* A second field predicts from the frame before, while its own frame is already stored. */
  if (sequence->bframes == 0)
    return sequence->has_fields ? 2 : sequence->n_refs;
  /* Beside the frames that wait to be shown, two past ones may still be marked as references.
   * Deep progressive hierarchies make do with one (see dpb.c), which keeps 1080p in level 4. */
  return sequence->reorder_depth + (!sequence->has_fields && sequence->reorder_depth >= 3 ? 1 : 2);
}

static int
find_level (const BcH264Settings *settings, const BcH264Sequence *sequence)
{
  const bool is_bounded = bc_h264_has_buffer (settings);
  const int level = bc_h264_level_find (&(BcH264Demands){
      .mb_width = sequence->mb_width,
      .mb_height = sequence->frame_mb_height,
      .fps_n = settings->fps_n,
      .fps_d = settings->fps_d,
      .dpb_frames = sequence->dpb_frames,
      .interlaced = settings->interlaced,
      .bitrate = is_bounded ? (int64_t) settings->bitrate : 0,
      .buffer_size = is_bounded ? (int64_t) settings->buffer_size : 0,
      .profile_idc = settings->profile_idc,
  });

  return level ? level : BC_H264_HIGHEST_LEVEL;
}

static void
set_bframes (BcH264Sequence *sequence, const BcH264Settings *settings, int bframes)
{
  sequence->bframes = bframes;
  sequence->reorder_depth = bframes ? bc_log2 (bframes) + 1 : 0;
  sequence->dpb_frames = count_dpb_frames (sequence);
  sequence->level_idc = find_level (settings, sequence);
}

/* Each step of the hierarchy takes a frame buffer, and a level has only so many. */
static void
fit_hierarchy (BcH264Sequence *sequence, const BcH264Settings *settings)
{
  int highest = settings->max_level_idc ? settings->max_level_idc : BC_H264_HIGHEST_LEVEL;

  if (sequence->has_fields)
    highest = MIN (highest, BC_H264_HIGHEST_INTERLACED_LEVEL);
  set_bframes (sequence, settings, 0);
  highest = MAX (highest, sequence->level_idc);
  set_bframes (sequence, settings, choose_bframes (settings));
  while (sequence->level_idc > highest && sequence->reorder_depth > 0)
    set_bframes (sequence, settings, (1 << (sequence->reorder_depth - 1)) - 1);
}

BcH264Sequence
bc_h264_sequence (const BcH264Settings *settings)
{
  const BcH264Effort *effort = bc_h264_effort (bc_h264_preset_effort (settings->preset));
  BcH264Sequence sequence = {
    .has_fields = settings->interlaced,
    .mb_width = bc_div_up (settings->width, 16),
    .frame_mb_height = bc_round_up (bc_div_up (settings->height, 16), 1 + settings->interlaced),
    .depth = MAX (settings->depth, 8),
    .chroma_height = settings->subsampling == BC_CHROMA_422 ? 16 : 8,
    .has_8x8 = !settings->is_main_profile,
    /* An older frame would lead back to rows that a late receiver does not have. */
    .n_refs = settings->interlaced ? effort->field_refs
        : settings->intra_refresh  ? 1
                                   : effort->frame_refs,
  };

  fit_hierarchy (&sequence, settings);
  sequence.delay = choose_delay (settings, sequence.bframes);
  sequence.overlap = choose_overlap (settings, &sequence);
  if (settings->intra_refresh)
    sequence.wave_frames =
        MIN (settings->key_int_max, sequence.frame_mb_height >> sequence.has_fields);
  /* A recovery point counts its wave in frame numbers. */
  sequence.frame_num_bits =
      MAX (sequence.bframes > 7 ? 5 : 4, bc_log2 (sequence.wave_frames | 1) + 1);
  /* Wide enough not to wrap within a group, where it can be: OpenH264 sorts by these bits alone. */
  sequence.poc_bits = sequence.bframes
      ? bc_clip (bc_log2 (settings->key_int_max - 1) + 2, 4 + sequence.reorder_depth, 16)
      : 4;
  sequence.mv_range_y = bc_h264_level_mv_range (sequence.level_idc);
  return sequence;
}
