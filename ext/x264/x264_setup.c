/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "x264_setup.h"

#include "core/bitstream/level.h"

#define MAX_QP 51
/* Adaptive quantisation too weak to move any QP; without it libx264 ignores the offsets. */
#define INERT_AQ_STRENGTH 1e-4F
/* A frame that starts on another thread before the one ahead has ended can overshoot the buffer. So
 * there are only as many frame threads as leave each well behind the last. */
#define MB_ROWS_FOR_A_THREAD 8
#define MB_ROWS_FOR_A_SLICE_THREAD 4
#define PYRAMID_DPB_FRAMES 4
#define LEAST_AVX512_WIDTH 128

int
gst_bc_x264_count_mbs (const x264_param_t *param)
{
  return bc_div_up (param->i_width, 16) *
      bc_round_up (bc_div_up (param->i_height, 16), param->b_interlaced ? 2 : 1);
}

static void
set_format (x264_param_t *param, const GstVideoInfo *info)
{
  param->i_csp = GST_VIDEO_FORMAT_INFO_H_SUB (info->finfo, 1) ? X264_CSP_I420 : X264_CSP_I422;
  param->i_bitdepth = (int) GST_VIDEO_INFO_COMP_DEPTH (info, 0);
  param->i_width = GST_VIDEO_INFO_WIDTH (info);
  param->i_height = GST_VIDEO_INFO_HEIGHT (info);
  param->i_fps_num = GST_VIDEO_INFO_FPS_N (info);
  param->i_fps_den = GST_VIDEO_INFO_FPS_D (info);
  /* That would hold each frame back until the next has come. */
  param->b_vfr_input = 0;
  param->b_interlaced = GST_VIDEO_INFO_IS_INTERLACED (info);
  param->b_tff = GST_VIDEO_INFO_FIELD_ORDER (info) != GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
}

static void
set_structure (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  param->i_keyint_max = (int) sequence->key_int_max;
  param->b_intra_refresh = sequence->intra_refresh;
  param->i_slice_count = (int) sequence->n_slices;
  if (!sequence->scene_cut || sequence->intra_refresh)
    param->i_scenecut_threshold = 0;
  if (sequence->bframes >= 0)
    param->i_bframe = sequence->bframes;
  if (sequence->lookahead >= 0)
    param->rc.i_lookahead = sequence->lookahead;
  if (param->rc.i_lookahead == 0)
    param->rc.b_mb_tree = 0;
}

static void
set_threads (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  const int n_slices = (int) sequence->n_slices;

  param->i_threads = (int) sequence->n_threads;
  if (sequence->bframes == 0 && sequence->lookahead == 0) {
    /* Each thread that has a frame of its own would hold one back. These make a slice each. */
    param->b_sliced_threads = 1;
    param->i_sync_lookahead = 0;
    if (n_slices > 0 && param->i_threads > 1)
      param->i_threads =
          n_slices <= bc_div_up (param->i_height, 16) / MB_ROWS_FOR_A_SLICE_THREAD ? n_slices : 1;
  } else if (sequence->rate_control != GST_BC_RATE_CONTROL_CQP) {
    param->i_threads = CLAMP (param->i_height / (16 * MB_ROWS_FOR_A_THREAD), 1, param->i_threads);
  }
}

static void
set_rate_control (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  const GstBcRateControl mode = sequence->rate_control;

  param->rc.i_aq_mode = X264_AQ_VARIANCE;
  param->rc.f_aq_strength =
      MAX (sequence->tune_psnr ? 0 : sequence->aq_strength, INERT_AQ_STRENGTH);
  param->analyse.b_psy = !sequence->tune_psnr;
  if (mode == GST_BC_RATE_CONTROL_VBR || mode == GST_BC_RATE_CONTROL_CBR) {
    param->rc.i_rc_method = X264_RC_ABR;
    return;
  }
  /* At 0 it would be lossless, which none of the profiles allows. */
  param->rc.i_rc_method = X264_RC_CRF;
  param->rc.f_rf_constant = (float) MAX (sequence->qp, 1);
  if (mode == GST_BC_RATE_CONTROL_CQP) {
    /* libx264's own constant-QP mode ignores the offsets. A rate factor that does not compress the
     * quantiser curve gives the same QPs, and heeds them. */
    param->rc.f_qcompress = 1;
    param->rc.b_mb_tree = 0;
    param->rc.i_qp_max = MAX_QP + gst_bc_x264_qp_offset (param);
  }
}

/* libx264 names the least profile that has its tools, so the fastest preset is given more. */
static void
set_profile (x264_param_t *param, GstBcRoiProfile profile)
{
  param->b_cabac = 1;
  param->analyse.b_transform_8x8 = 1;
  if (profile == GST_BC_ROI_PROFILE_CONSTRAINED_BASELINE)
    x264_param_apply_profile (param, "baseline");
  else if (profile == GST_BC_ROI_PROFILE_MAIN)
    x264_param_apply_profile (param, "main");
}

/* The slow presets' many references do not raise the level; a pyramid of B frames may. */
static void
set_level (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  const int mbs = gst_bc_x264_count_mbs (param);
  const int usual = bc_h264_level_dpb_frames ((int) sequence->level_idc, mbs);
  const int most = bc_h264_level_dpb_frames ((int) sequence->max_level_idc, mbs);

  param->i_level_idc = (int) sequence->level_idc;
  param->i_frame_reference =
      MIN (param->i_frame_reference, MIN (MAX (usual, PYRAMID_DPB_FRAMES), most));
  if (most < PYRAMID_DPB_FRAMES)
    param->i_bframe_pyramid = X264_B_PYRAMID_NONE;
}

void
gst_bc_x264_setup (x264_param_t *param, const GstBcRoiSequence *sequence)
{
  x264_param_default_preset (param, x264_preset_names[sequence->preset - 1], NULL);
  param->b_full_recon = sequence->reconstruct;
  /* The PPS then does not depend on the QP, so a recording can keep the first. */
  param->b_stitchable = 1;
  set_format (param, &sequence->info);
  /* In narrower pictures, its AVX-512 kernels read memory that was never written. */
  if (param->i_width < LEAST_AVX512_WIDTH)
    param->cpu &= ~X264_CPU_AVX512;
  set_structure (param, sequence);
  set_threads (param, sequence);
  set_rate_control (param, sequence);
  set_profile (param, sequence->profile);
  set_level (param, sequence);
}

void
gst_bc_x264_set_effort (x264_param_t *param, const x264_param_t *opened, int effort, int top)
{
  x264_param_t preset = *opened;

  if (effort < top)
    x264_param_default_preset (&preset, x264_preset_names[effort], NULL);
  param->i_frame_reference = MIN (preset.i_frame_reference, opened->i_frame_reference);
  param->b_deblocking_filter = preset.b_deblocking_filter;
  param->analyse.intra = preset.analyse.intra & opened->analyse.intra;
  param->analyse.inter = preset.analyse.inter & opened->analyse.inter;
  param->analyse.i_me_method = preset.analyse.i_me_method;
  param->analyse.i_me_range = preset.analyse.i_me_range;
  param->analyse.b_mixed_references = preset.analyse.b_mixed_references;
  param->analyse.i_trellis = preset.analyse.i_trellis;
  /* There is no way back from 0. */
  param->analyse.i_subpel_refine =
      MAX (preset.analyse.i_subpel_refine, MIN (opened->analyse.i_subpel_refine, 1));
}
