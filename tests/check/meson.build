common_sources = run_command(finder, '^common/.*\.c$', check: true).stdout().split()
checks = run_command(finder, '\.c$', '^common/', check: true).stdout().split()

check_deps = [plugin_dep, gst_check_dep, gst_app_dep, mpegts_dep]
check_args = [
  '-DBC_TEST_DATA="@0@"'.format(meson.project_source_root() / 'tests/data'),
  '-DBC_TEST_DOCS="@0@"'.format(meson.project_source_root() / 'docs'),
]
check_common = static_library('bctest', common_sources, c_args: check_args, dependencies: check_deps)

check_env = environment({
  'CK_DEFAULT_TIMEOUT': '120',
  'GST_PLUGIN_PATH_1_0': [meson.project_build_root() / 'gst', meson.project_build_root() / 'ext'],
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
})

foreach source : checks
  name = source.substring(0, -2).underscorify()
  program = executable(name, source, c_args: check_args, link_with: check_common,
    dependencies: check_deps)
  test(name, program, env: check_env, depends: plugins, suite: source.split('/')[0], timeout: 600)
endforeach
