/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/scheduler.h"

#include <string.h>

typedef struct {
  BcH264Job *job;
  BcH264PictureCoder *coder; /* from its first task to its last */
  unsigned awaited;          /* a mask of the unfinished entries that it predicts from */
  bool is_done;
} Entry;

struct BcH264Scheduler {
  const BcH264Tools *tools;
  const BcH264Settings *settings;
  const BcH264Sequence *sequence;
  BcBatch errand;
  BcProgress wake; /* 0 while the caller waits for something to do */

  GMutex lock;                     /* for all below */
  Entry entries[BC_H264_MAX_JOBS]; /* oldest first */
  int n_entries;
  bool is_halted, caller_waits;
  GPtrArray *spare_coders;
};

static int
count_running (const Entry *entry)
{
  return entry->coder ? bc_h264_picture_coder_count_running (entry->coder) : 0;
}

static bool
find_task_of (BcH264Scheduler *self, Entry *entry, BcH264Task *task)
{
  GPtrArray *spare = self->spare_coders;

  if (!entry->coder) {
    entry->coder = spare->len
        ? g_ptr_array_steal_index (spare, spare->len - 1)
        : bc_h264_picture_coder_new (self->tools, self->settings, self->sequence);
    bc_h264_picture_coder_start (entry->coder, entry->job);
  }
  return bc_h264_picture_coder_find (entry->coder, !entry->awaited, task);
}

/* Rows of one picture hold each other up, so the task is of the picture with the fewest threads,
 * and of the oldest among those. Pictures that still wait for their references come last. */
static bool
find_task (BcH264Scheduler *self, BcH264Task *task)
{
  int least = G_MAXINT;

  for (int i = 0; i < self->n_entries && least > 0 && !self->is_halted; i++) {
    Entry *entry = &self->entries[i];
    const int rank = (entry->awaited ? BC_MAX_THREADS : 0) + count_running (entry);

    if (!entry->is_done && rank < least && find_task_of (self, entry, task))
      least = rank;
  }
  return least < G_MAXINT;
}

static void
wake_caller (BcH264Scheduler *self)
{
  if (self->caller_waits)
    bc_progress_set (&self->wake, 1);
  self->caller_waits = false;
}

static void
end_job (BcH264Scheduler *self, const BcH264PictureCoder *coder)
{
  int index = 0;

  while (self->entries[index].coder != coder)
    index++;
  self->entries[index].is_done = true;
  g_ptr_array_add (self->spare_coders, g_steal_pointer (&self->entries[index].coder));
  for (int i = index + 1; i < self->n_entries; i++)
    self->entries[i].awaited &= ~(1U << index);
  wake_caller (self);
}

/* Called with the lock held, as are the two below. False if there is no task. */
static bool
run_task (BcH264Scheduler *self)
{
  BcH264Task task, next;

  if (!find_task (self, &task))
    return false;
  bc_h264_task_begin (&task);

  /* Each thread that gets a task calls the next. */
  const bool has_more = self->errand.workers && find_task (self, &next);
  const bool calls_pool = has_more && !self->caller_waits;

  if (has_more)
    wake_caller (self);
  g_mutex_unlock (&self->lock);
  if (calls_pool)
    bc_errand_renew (&self->errand);
  bc_h264_task_run (&task);
  g_mutex_lock (&self->lock);

  if (bc_h264_task_end (&task))
    end_job (self, task.coder);
  if (self->is_halted)
    wake_caller (self);
  return true;
}

static void
wait_for_change (BcH264Scheduler *self)
{
  self->caller_waits = true;
  bc_progress_set (&self->wake, 0);
  g_mutex_unlock (&self->lock);
  bc_progress_wait (&self->wake, 1);
  g_mutex_lock (&self->lock);
}

static void
help (void *data, int job, int thread)
{
  BcH264Scheduler *self = data;

  g_mutex_lock (&self->lock);
  while (run_task (self))
    ;
  g_mutex_unlock (&self->lock);
}

BcH264Scheduler *
bc_h264_scheduler_new (const BcH264Tools *tools, const BcH264Settings *settings,
    const BcH264Sequence *sequence, BcWorkers *workers)
{
  BcH264Scheduler *self = g_new0 (BcH264Scheduler, 1);

  self->tools = tools;
  self->settings = settings;
  self->sequence = sequence;
  self->spare_coders = g_ptr_array_new_with_free_func ((GDestroyNotify) bc_h264_picture_coder_free);
  g_mutex_init (&self->lock);
  bc_progress_init (&self->wake);
  bc_errand_start (&self->errand, workers, help, self);
  return self;
}

void
bc_h264_scheduler_free (BcH264Scheduler *self)
{
  bc_h264_scheduler_abandon (self);
  bc_errand_end (&self->errand);
  bc_progress_clear (&self->wake);
  g_mutex_clear (&self->lock);
  g_ptr_array_unref (self->spare_coders);
  g_free (self);
}

static bool
predicts_from (const BcH264Picture *picture, const BcH264Picture *earlier)
{
  for (int list = 0; list < 2 && earlier->is_predictor; list++)
    for (int i = 0; i < picture->n_refs[list]; i++)
      if (picture->refs[list][i].reference->frame == earlier->target->frame)
        return true;
  return false;
}

void
bc_h264_scheduler_add (BcH264Scheduler *self, BcH264Job *job)
{
  Entry entry = { .job = job };

  g_mutex_lock (&self->lock);
  g_assert (self->n_entries < BC_H264_MAX_JOBS);
  for (int i = 0; i < self->n_entries; i++)
    if (!self->entries[i].is_done && predicts_from (&job->picture, &self->entries[i].job->picture))
      entry.awaited |= 1U << i;
  self->entries[self->n_entries++] = entry;
  g_mutex_unlock (&self->lock);
  bc_errand_renew (&self->errand);
}

void
bc_h264_scheduler_finish_oldest (BcH264Scheduler *self)
{
  g_mutex_lock (&self->lock);
  g_assert (self->n_entries > 0);
  while (!self->entries[0].is_done)
    if (!run_task (self))
      wait_for_change (self);
  memmove (self->entries, self->entries + 1, --self->n_entries * sizeof (Entry));
  for (int i = 0; i < self->n_entries; i++)
    self->entries[i].awaited >>= 1;

  const bool has_work = self->n_entries > 0;

  g_mutex_unlock (&self->lock);
  /* The caller leaves, perhaps with tasks that its last one has released. */
  if (has_work)
    bc_errand_renew (&self->errand);
}

void
bc_h264_scheduler_abandon (BcH264Scheduler *self)
{
  g_mutex_lock (&self->lock);
  self->is_halted = true;
  for (int i = 0; i < self->n_entries; i++)
    while (count_running (&self->entries[i]) > 0)
      wait_for_change (self);
  for (int i = 0; i < self->n_entries; i++)
    if (self->entries[i].coder)
      g_ptr_array_add (self->spare_coders, self->entries[i].coder);
  self->n_entries = 0;
  self->is_halted = false;
  g_mutex_unlock (&self->lock);
}
