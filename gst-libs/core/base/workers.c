/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/base/workers.h"

/* Waking a sleeping thread takes about this long, so shorter waits are cheaper awake. */
#define SPIN_MICROSECONDS 40

typedef struct {
  BcWorkers *workers;
  GThread *thread;
  int index;
} Worker;

struct BcWorkers {
  Worker worker[BC_MAX_THREADS];
  int count;

  GMutex lock;
  GCond work_posted;
  GCond work_done;
  BcJobFunc func;
  void *data;
  int n_jobs;
  int next_job;
  int unfinished;
  int runs_begun; /* these two are also read without the lock */
  int runs_ended;
  bool quit;
};

/* Returns the counter as soon as it differs from `value`, or when the time for spinning is up. */
static int
spin_while_equal (const int *counter, int value)
{
  const gint64 deadline = g_get_monotonic_time () + SPIN_MICROSECONDS;
  int seen;

  do
    seen = g_atomic_int_get (counter);
  while (seen == value && g_get_monotonic_time () < deadline);
  return seen;
}

/* Called, and returns, with the lock held. May return before the counter changes. */
static void
await_change (BcWorkers *workers, const int *counter, GCond *changed)
{
  const int value = g_atomic_int_get (counter);

  g_mutex_unlock (&workers->lock);
  spin_while_equal (counter, value);
  g_mutex_lock (&workers->lock);
  if (g_atomic_int_get (counter) == value && !workers->quit)
    g_cond_wait (changed, &workers->lock);
}

/* Called, and returns, with the lock held. */
static void
take_jobs (BcWorkers *workers, int thread)
{
  while (workers->next_job < workers->n_jobs) {
    const int job = workers->next_job++;

    g_mutex_unlock (&workers->lock);
    workers->func (workers->data, job, thread);
    g_mutex_lock (&workers->lock);
    if (--workers->unfinished == 0) {
      g_atomic_int_inc (&workers->runs_ended);
      g_cond_signal (&workers->work_done);
    }
  }
}

static void *
worker_main (void *data)
{
  const Worker *worker = data;
  BcWorkers *workers = worker->workers;

  g_mutex_lock (&workers->lock);
  while (!workers->quit) {
    if (workers->next_job < workers->n_jobs)
      take_jobs (workers, worker->index);
    else
      await_change (workers, &workers->runs_begun, &workers->work_posted);
  }
  g_mutex_unlock (&workers->lock);
  return NULL;
}

static int
resolve_count (int n_threads)
{
  return bc_clip (n_threads > 0 ? n_threads : (int) g_get_num_processors (), 1, BC_MAX_THREADS);
}

BcWorkers *
bc_workers_new (int n_threads)
{
  BcWorkers *workers = g_new0 (BcWorkers, 1);

  workers->count = resolve_count (n_threads);
  g_mutex_init (&workers->lock);
  g_cond_init (&workers->work_posted);
  g_cond_init (&workers->work_done);
  for (int i = 1; i < workers->count; i++) {
    Worker *worker = &workers->worker[i];

    worker->workers = workers;
    worker->index = i;
    worker->thread = g_thread_new ("bc-worker", worker_main, worker);
  }
  return workers;
}

void
bc_workers_free (BcWorkers *workers)
{
  if (!workers)
    return;

  g_mutex_lock (&workers->lock);
  workers->quit = true;
  g_cond_broadcast (&workers->work_posted);
  g_mutex_unlock (&workers->lock);
  for (int i = 1; i < workers->count; i++)
    g_thread_join (workers->worker[i].thread);
  g_cond_clear (&workers->work_done);
  g_cond_clear (&workers->work_posted);
  g_mutex_clear (&workers->lock);
  g_free (workers);
}

bool
bc_workers_ensure (BcWorkers **workers, int n_threads)
{
  if (*workers && (*workers)->count == resolve_count (n_threads))
    return false;
  bc_workers_free (*workers);
  *workers = bc_workers_new (n_threads);
  return true;
}

int
bc_workers_count (const BcWorkers *workers)
{
  return workers ? workers->count : 1;
}

void
bc_workers_run (BcWorkers *workers, int n_jobs, BcJobFunc func, void *data)
{
  if (bc_workers_count (workers) == 1 || n_jobs <= 1) {
    for (int job = 0; job < n_jobs; job++)
      func (data, job, 0);
    return;
  }

  g_mutex_lock (&workers->lock);
  workers->func = func;
  workers->data = data;
  workers->n_jobs = workers->unfinished = n_jobs;
  workers->next_job = 0;
  g_atomic_int_inc (&workers->runs_begun);
  g_cond_broadcast (&workers->work_posted);
  take_jobs (workers, 0);
  while (workers->unfinished > 0)
    await_change (workers, &workers->runs_ended, &workers->work_done);
  g_mutex_unlock (&workers->lock);
}

void
bc_progress_init (BcProgress *progress)
{
  progress->value = progress->waiters = 0;
  g_mutex_init (&progress->lock);
  g_cond_init (&progress->raised);
}

void
bc_progress_clear (BcProgress *progress)
{
  g_cond_clear (&progress->raised);
  g_mutex_clear (&progress->lock);
}

void
bc_progress_set (BcProgress *progress, int value)
{
  /* Both accesses are sequentially consistent: either a waiter sees the value, or we see it. */
  g_atomic_int_set (&progress->value, value);
  if (g_atomic_int_get (&progress->waiters) > 0) {
    g_mutex_lock (&progress->lock);
    g_cond_broadcast (&progress->raised);
    g_mutex_unlock (&progress->lock);
  }
}

int
bc_progress_wait (BcProgress *progress, int value)
{
  int seen = g_atomic_int_get (&progress->value);

  /* Stays awake for as long as the value keeps rising. */
  for (int before = INT_MIN; seen < value && seen != before;) {
    before = seen;
    seen = spin_while_equal (&progress->value, before);
  }
  if (seen >= value)
    return seen;

  g_mutex_lock (&progress->lock);
  g_atomic_int_inc (&progress->waiters);
  while ((seen = g_atomic_int_get (&progress->value)) < value)
    g_cond_wait (&progress->raised, &progress->lock);
  g_atomic_int_add (&progress->waiters, -1);
  g_mutex_unlock (&progress->lock);
  return seen;
}
