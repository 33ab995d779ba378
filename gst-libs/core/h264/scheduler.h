/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the tasks of several pictures at once, on the pool's threads. They go on while the caller
 * does other things, and the caller helps while it waits. */
#pragma once

#include "core/h264/picture_coder.h"

typedef struct BcH264Scheduler BcH264Scheduler;

BcH264Scheduler *bc_h264_scheduler_new (const BcH264Tools *tools, const BcH264Settings *settings,
    const BcH264Sequence *sequence, BcWorkers *workers);
/* Unfinished jobs are given up. */
void bc_h264_scheduler_free (BcH264Scheduler *self);

/* In coding order. A picture starts when those that it predicts from are complete. */
void bc_h264_scheduler_add (BcH264Scheduler *self, BcH264Job *job);
/* Returns when the oldest job is done, and forgets it. */
void bc_h264_scheduler_finish_oldest (BcH264Scheduler *self);
/* Gives up all jobs, and returns when no thread is in one. They may be added again. */
void bc_h264_scheduler_abandon (BcH264Scheduler *self);
