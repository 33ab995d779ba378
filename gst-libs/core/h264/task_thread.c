/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/h264/task_thread.h"

typedef struct {
  GFunc func; /* NULL ends the thread */
  void *data;
} Task;

struct BcH264TaskThread {
  GThread *thread;
  void *user_data;
  GMutex lock;
  GCond added;
  GArray *tasks;
};

static Task
take_task (BcH264TaskThread *self)
{
  g_mutex_lock (&self->lock);
  while (self->tasks->len == 0)
    g_cond_wait (&self->added, &self->lock);

  const Task task = g_array_index (self->tasks, Task, 0);
  g_array_remove_index (self->tasks, 0);
  g_mutex_unlock (&self->lock);
  return task;
}

static void *
run_tasks (void *data)
{
  BcH264TaskThread *self = data;

  for (Task task; (task = take_task (self)).func;)
    task.func (task.data, self->user_data);
  return NULL;
}

BcH264TaskThread *
bc_h264_task_thread_new (void *user_data)
{
  BcH264TaskThread *self = g_new0 (BcH264TaskThread, 1);

  self->user_data = user_data;
  g_mutex_init (&self->lock);
  g_cond_init (&self->added);
  self->tasks = g_array_new (FALSE, FALSE, sizeof (Task));
  self->thread = g_thread_new ("bc-h264-ahead", run_tasks, self);
  return self;
}

void
bc_h264_task_thread_add (BcH264TaskThread *self, GFunc func, void *data)
{
  const Task task = { func, data };

  g_mutex_lock (&self->lock);
  g_array_append_val (self->tasks, task);
  g_cond_signal (&self->added);
  g_mutex_unlock (&self->lock);
}

void
bc_h264_task_thread_free (BcH264TaskThread *self)
{
  bc_h264_task_thread_add (self, NULL, NULL);
  g_thread_join (self->thread);
  g_array_unref (self->tasks);
  g_cond_clear (&self->added);
  g_mutex_clear (&self->lock);
  g_free (self);
}
