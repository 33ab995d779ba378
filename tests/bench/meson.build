executable('bench_footprint', 'footprint.c', dependencies: plugin_dep)

wrapped = []
foreach name : ['bc_progress_follow', 'bc_progress_set', 'bc_progress_wait', 'bc_workers_run',
    'g_cond_broadcast', 'g_cond_signal', 'g_cond_wait', 'g_get_monotonic_time', 'g_mutex_lock',
    'g_mutex_unlock', 'g_thread_try_new', 'g_thread_unref']
  wrapped += '-Wl,--wrap=' + name
endforeach
if cc.has_function('makecontext') and cc.has_multi_link_arguments(wrapped[0])
  executable('bench_cores', 'cores.c', 'virtual_cores.c', link_args: wrapped,
    dependencies: lone_core_dep)
endif
