project('gst-broadcast', 'c',
  version: '0.2.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.62',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=release'])

api_version = '1.0'
gst_req = '>= 1.22'

cc = meson.get_compiler('c')
add_project_arguments(cc.get_supported_arguments(
  '-Wformat=2',
  '-Wmissing-declarations',
  '-Wmissing-prototypes',
  '-Wold-style-definition',
  '-Wpointer-arith',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wundef',
  '-Wvla',
  '-Wwrite-strings',
  # Virtual functions and kernel tables fix the parameter lists.
  '-Wno-unused-parameter',
  '-fno-strict-aliasing',
  # Fused multiply-adds would make results depend on the instruction set.
  '-ffp-contract=off',
  '-fvisibility=hidden',
), language: 'c')
if get_option('fuzzers')
  # Tracing each comparison, the sanitizers' own too, would take two thirds of the time.
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-coverage=trace-cmp',
    language: 'c')
endif

m_dep = cc.find_library('m', required: false)
glib_dep = dependency('glib-2.0', version: '>= 2.72')

orc_dep = dependency('orc-0.4', version: '>= 0.4.31', required: get_option('orc'))
orcc = find_program('orcc', native: true, required: get_option('orc'))
have_orc = orc_dep.found() and orcc.found()

if get_option('core_only')
  analytics_dep = dependency('', required: false)
else
  gst_dep = dependency('gstreamer-1.0', version: gst_req)
  gst_base_dep = dependency('gstreamer-base-1.0', version: gst_req)
  gst_video_dep = dependency('gstreamer-video-1.0', version: gst_req)
  # The library came with GStreamer 1.24, so -Dauto_features=enabled does not ask an older one for it.
  analytics_dep = dependency('gstreamer-analytics-1.0',
    required: gst_dep.version().version_compare('>= 1.24') ? get_option('analytics') : false)
endif

avx2_args = ['-mavx2', '-mbmi', '-mbmi2', '-mlzcnt', '-mpopcnt']
# -Dauto_features=enabled asks only for the kernels of the target's own family.
cpu_family = host_machine.cpu_family()
all_enabled = get_option('auto_features').enabled()
have_avx2 = (cpu_family == 'x86_64' or not all_enabled) and get_option('avx2').require(
  cpu_family == 'x86_64' and cc.has_multi_arguments(avx2_args),
  error_message: 'AVX2 kernels need an x86-64 target').allowed()
have_neon = (cpu_family == 'aarch64' or not all_enabled) and get_option('neon').require(
  cpu_family == 'aarch64' and host_machine.endian() == 'little' and cc.has_header('simde/x86/avx2.h'),
  error_message: 'NEON kernels need a little-endian 64-bit ARM target, and SIMDe').allowed()

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('GST_PACKAGE_NAME', meson.project_name())
config.set_quoted('GST_PACKAGE_ORIGIN', 'Unknown package origin')
config.set10('BC_HAVE_ORC', have_orc)
# The *_avx2.c files are built for either.
config.set10('BC_HAVE_AVX2', have_avx2 or have_neon)
config.set10('BC_HAVE_NEON', have_neon)
config.set10('BC_HAVE_ANALYTICS', analytics_dep.found())
configure_file(output: 'config.h', configuration: config)
config_inc = include_directories('.')

plugins_install_dir = get_option('libdir') / 'gstreamer-1.0'
plugins = []

summary({'ORC': have_orc, 'AVX2': have_avx2, 'NEON': have_neon}, section: 'Kernels', bool_yn: true)

subdir('gst-libs/core')
if get_option('core_only')
  subdir('tests/checkasm')
  subdir('tests/portable')
  subdir_done()
endif
subdir('gst-libs/gst/broadcast')
subdir('gst')
subdir('ext')
subdir('presets')
alias_target('plugins', plugins)
subdir('tests')

meson.add_devenv({'GST_PLUGIN_PATH': [meson.project_build_root() / 'gst',
                                      meson.project_build_root() / 'ext']}, method: 'prepend')

summary({'GstAnalytics': analytics_dep.found()}, section: 'Optional input', bool_yn: true)
summary({'Introspection': have_introspection}, section: 'Bindings', bool_yn: true)
summary({'x264': x264_dep.found(), 'libav': avcodec_dep.found(), 'mpegts': mpegts_dep.found()},
  section: 'Optional plugins', bool_yn: true)
