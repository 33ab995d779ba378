/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One thread that runs tasks in the order in which they come. */
#pragma once

#include "core/base/util.h"

typedef struct BcH264TaskThread BcH264TaskThread;

/* Each task is a function, and its first argument; the second is `user_data`. */
BcH264TaskThread *bc_h264_task_thread_new (void *user_data);
/* Waits for the tasks that are left. */
void bc_h264_task_thread_free (BcH264TaskThread *self);

void bc_h264_task_thread_add (BcH264TaskThread *self, GFunc func, void *data);
