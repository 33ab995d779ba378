/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one way the core uses threads: a parallel loop, and counters for jobs that wait on others. */
#pragma once

#include "core/base/util.h"

#define BC_MAX_THREADS 64

typedef struct BcWorkers BcWorkers;

/* `thread` is below bc_workers_count(), for scratch memory that belongs to a thread. */
typedef void (*BcJobFunc) (void *data, int job, int thread);

/* 0 threads means one a core. The caller of bc_workers_run() counts as one of them. */
BcWorkers *bc_workers_new (int n_threads);
void bc_workers_free (BcWorkers *workers);

/* Replaces *workers (which may be NULL) unless it has that many threads. True if it did. */
bool bc_workers_ensure (BcWorkers **workers, int n_threads);

/* NULL workers stand for the calling thread alone, here and in bc_workers_run(). */
int bc_workers_count (const BcWorkers *workers);

/* Runs jobs 0 to n_jobs - 1 and returns when all have ended. Jobs start in order, so one may wait
 * for an earlier one. One caller at a time. */
void bc_workers_run (BcWorkers *workers, int n_jobs, BcJobFunc func, void *data);

/* A number that one thread raises and others wait for. */
typedef struct {
  int value;
  int waiters;
  GMutex lock;
  GCond raised;
} BcProgress;

void bc_progress_init (BcProgress *progress);
void bc_progress_clear (BcProgress *progress);
/* What the thread wrote before this call is visible to those that the value releases. */
void bc_progress_set (BcProgress *progress, int value);
/* Returns the value seen, which is at least `value`. */
int bc_progress_wait (BcProgress *progress, int value);
