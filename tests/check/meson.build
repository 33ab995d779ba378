common_sources = [
  'common/encoder/air.c',
  'common/encoder/annex_a.c',
  'common/encoder/annex_c.c',
  'common/encoder/data.c',
  'common/encoder/flow.c',
  'common/encoder/formats.c',
  'common/encoder/rate.c',
  'common/encoder/suite.c',
  'common/encoder/zones.c',
  'common/h264_judge.c',
  'common/h264_run.c',
  'common/h264_sweep.c',
  'common/layers.c',
  'common/masks.c',
  'common/running.c',
  'common/shot.c',
  'common/subjects.c',
  'common/transport.c',
  'common/ts_analyser.c',
  'common/ts_channel.c',
]
checks = [
  'core/base.c',
  'core/blocks.c',
  'core/census.c',
  'core/chroma.c',
  'core/chroma_meta.c',
  'core/deblock.c',
  'core/governor.c',
  'core/h264.c',
  'core/h264_programme.c',
  'core/h264_rate.c',
  'core/hrd.c',
  'core/layer.c',
  'core/layer_format.c',
  'core/layer_prediction.c',
  'core/mctf.c',
  'core/range_coder.c',
  'core/sei.c',
  'core/workers.c',
  'core/zones.c',
  'elements/blockinfodec.c',
  'elements/blockinfodec_fields.c',
  'elements/chromacheck.c',
  'elements/chromaresample.c',
  'elements/deblock.c',
  'elements/encoder_roih264enc.c',
  'elements/encoder_roix264enc.c',
  'elements/last_chroma_row.c',
  'elements/late_captions.c',
  'elements/mctf.c',
  'elements/mctf_chain.c',
  'elements/mctf_subbands.c',
  'elements/released_subclass.c',
  'elements/roidec.c',
  'elements/roienhance.c',
  'elements/roih264enc.c',
  'elements/roikey.c',
  'elements/roioverlay.c',
  'elements/roisegment.c',
  'elements/roitrim.c',
  'elements/sei.c',
  'elements/tschromatag.c',
  'elements/tspacer.c',
  'elements/zone_analytics.c',
  'elements/zone_metas.c',
  'pipelines/chain.c',
  'pipelines/chroma_hops.c',
  'pipelines/deblock.c',
  'pipelines/docs.c',
  'pipelines/layer.c',
  'pipelines/live.c',
  'pipelines/mctf.c',
  'pipelines/mctf_advice.c',
  'pipelines/pinned.c',
  'pipelines/presets.c',
  'pipelines/roi.c',
  'pipelines/rules_control.c',
  'pipelines/rules_flow.c',
  'pipelines/rules_pictures.c',
  'pipelines/transport.c',
]

check_deps = [plugin_dep, gst_check_dep, gst_app_dep, mpegts_dep, analytics_dep]
if mpegts_dep.found()
  checks += ['core/ts_pacer.c', 'core/ts_pacer_live.c']
  common_sources += 'common/ts_pacing.c'
  check_deps += ts_dep
endif
check_args = [
  '-DBC_TEST_DATA="@0@"'.format(meson.project_source_root() / 'tests/data'),
  '-DBC_TEST_DOCS="@0@"'.format(meson.project_source_root() / 'docs'),
]
# Painting and comparing pictures would take most of the sanitizers' time.
check_pictures = static_library('bctestpictures', 'common/pictures.c', 'common/scene.c',
  c_args: check_args + ['-O2', '-fno-sanitize=all'], dependencies: check_deps)
check_common = static_library('bctest', common_sources, link_whole: check_pictures,
  c_args: check_args, dependencies: check_deps)

check_env = environment({
  'CK_DEFAULT_TIMEOUT': '120',
  # The same pool on any machine, and larger than most tests' shares.
  'GST_BC_THREADS': '6',
  'GST_PLUGIN_PATH_1_0': [meson.project_build_root() / 'gst', meson.project_build_root() / 'ext'],
  'GST_PRESET_PATH': presets_dir,
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
})

sanitizers_dir = meson.project_source_root() / 'tests/sanitizers'
add_test_setup('sanitizers', timeout_multiplier: 3, env: {
  # GCC 12's runtime can misread the thread-local block of a plugin, and crash in the leak check.
  'ASAN_OPTIONS': 'intercept_tls_get_addr=0',
  'CK_TIMEOUT_MULTIPLIER': '3',
  'G_SLICE': 'always-malloc',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + sanitizers_dir / 'leaks.supp',
  'TSAN_OPTIONS': 'halt_on_error=1:die_after_fork=0:ignore_noninstrumented_modules=1:report_thread_leaks=0:detect_deadlocks=0',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
})
sanitizer = get_option('b_sanitize').split(',')[0]
if sanitizer in ['address', 'thread']
  check_deps += declare_dependency(link_args: '-rdynamic', link_whole: static_library('sanitizer',
    sanitizers_dir / 'startup.c', sanitizer == 'thread' ? sanitizers_dir / 'tsan_glib.c' : [],
    c_args: '-DBC_SANITIZE_' + sanitizer.to_upper(), dependencies: gst_check_dep))
endif

foreach source : checks
  name = source.substring(0, -2).underscorify()
  program = executable(name, source, c_args: check_args, link_with: check_common,
    objects: name == 'core_workers' ? pool_lib.extract_objects('base/cpu_count.c') : [],
    dependencies: check_deps)
  test(name, program, env: check_env, depends: plugins, suite: source.split('/')[0], timeout: 600)
endforeach
