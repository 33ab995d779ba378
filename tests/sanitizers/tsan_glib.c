/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib locks with bare futexes in uninstrumented code, which ThreadSanitizer does not see.
 * Linked into each test, these stand before the real functions and
 * tell it what they order. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <gst/gst.h>
#include <sanitizer/tsan_interface.h>

#define REAL(function) \
  ({ \
    static void *found; \
    if (!__atomic_load_n (&found, __ATOMIC_RELAXED)) \
      __atomic_store_n (&found, dlsym (RTLD_NEXT, #function), __ATOMIC_RELAXED); \
    (__typeof__ (&(function))) __atomic_load_n (&found, __ATOMIC_RELAXED); \
  })

#pragma GCC visibility push(default)

void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

gboolean
g_mutex_trylock (GMutex *mutex)
{
  const gboolean locked = REAL (g_mutex_trylock) (mutex);

  if (locked)
    __tsan_acquire (mutex);
  return locked;
}

void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  gboolean signalled;

  __tsan_release (mutex);
  signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}

/* One address stands for all pools: what is pushed, and then what their tasks did. */
static char pool_pushes, pool_results;

typedef struct {
  GFunc func;
  gpointer user_data;
} PoolWork;

static void
run_pool_task (gpointer task, gpointer data)
{
  const PoolWork *work = data;

  __tsan_acquire (&pool_pushes);
  work->func (task, work->user_data);
  __tsan_release (&pool_results);
}

GThreadPool *
g_thread_pool_new (
    GFunc func, gpointer user_data, gint max_threads, gboolean exclusive, GError **error)
{
  const PoolWork work = { func, user_data };

  return REAL (g_thread_pool_new) (
      run_pool_task, g_memdup2 (&work, sizeof work), max_threads, exclusive, error);
}

gboolean
g_thread_pool_push (GThreadPool *pool, gpointer data, GError **error)
{
  __tsan_release (&pool_pushes);
  return REAL (g_thread_pool_push) (pool, data, error);
}

void
g_thread_pool_free (GThreadPool *pool, gboolean immediate, gboolean wait_)
{
  REAL (g_thread_pool_free) (pool, immediate, wait_);
  __tsan_acquire (&pool_results);
}

#pragma GCC visibility pop
