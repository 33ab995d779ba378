glue_sources = [
  'glue/advice.c',
  'glue/analytics.c',
  'glue/ancillary.c',
  'glue/bitstream.c',
  'glue/block_info.c',
  'glue/drops.c',
  'glue/element.c',
  'glue/field_mode.c',
  'glue/frame.c',
  'glue/hdr.c',
  'glue/keep_up.c',
  'glue/grey_buffer.c',
  'glue/holding.c',
  'glue/log.c',
  'glue/mctf_relay.c',
  'glue/properties.c',
  'glue/stats.c',
  'glue/zones.c',
]
library_sources = [
  'gstbcblockinfometa.c',
  'gstbcchromameta.c',
  'gstbcenhancementmeta.c',
  'gstbcevent.c',
  'gstbcmaskmeta.c',
  'gstbcmctfmeta.c',
  'gstbcroiencoder.c',
  'gstbcsei.c',
  'gstbcsubbandmeta.c',
  'private/roi_format.c',
  'private/roi_input.c',
  'private/roi_intake.c',
  'private/roi_layer.c',
  'private/roi_output.c',
  'private/roi_peer.c',
  'private/roi_plan.c',
  'private/roi_route.c',
  'private/roi_sequence.c',
  'private/roi_settings.c',
  'private/roi_side.c',
  'private/roi_stats.c',
  'private/roi_times.c',
  'private/roi_writer.c',
]
library_headers = [
  'broadcast-prelude.h',
  'gstbcblockinfometa.h',
  'gstbcchromameta.h',
  'gstbcenhancementmeta.h',
  'gstbcevent.h',
  'gstbcmaskmeta.h',
  'gstbcmctfmeta.h',
  'gstbcroiencoder.h',
  'gstbcsei.h',
  'gstbcsubbandmeta.h',
]

gst_deps = [gst_dep, gst_base_dep, gst_video_dep]

# The glue speaks in core types, so it stays internal: each user links its own copy.
glue_lib = static_library('gstbcglue', glue_sources,
  dependencies: [core_dep, gst_deps, analytics_dep])

broadcast_lib = library('gstbroadcast-' + api_version, library_sources,
  link_with: glue_lib,
  link_whole: pool_lib,
  dependencies: [core_dep, gst_deps],
  version: meson.project_version(),
  soversion: 0,
  install: true)
install_headers(library_headers, subdir: 'gstreamer-1.0/gst/broadcast')

import('pkgconfig').generate(
  name: 'gstreamer-broadcast-' + api_version,
  description: 'Metas and the ROI encoder base class of gst-broadcast',
  libraries: ['-L${libdir}', '-lgstbroadcast-' + api_version],
  requires: gst_deps,
  subdirs: 'gstreamer-1.0')

broadcast_build_dir = meson.current_build_dir()

# The scanner runs a program that loads the library. -Dauto_features=enabled asks only where it can.
can_scan = (not meson.is_cross_build() and get_option('default_library') != 'static' and
  get_option('b_sanitize') == 'none' and not get_option('fuzzers'))
have_introspection = false
if can_scan or not all_enabled
  introspection = get_option('introspection').require(can_scan,
    error_message: 'introspection needs a native, shared build without sanitizers')
  have_introspection = (find_program('g-ir-scanner', required: introspection).found() and
    dependency('gobject-introspection-1.0', required: introspection).found())
endif
if have_introspection
  gir_sources = []
  gir_headers = []
  foreach header : library_headers
    # An encoder exchanges bare planes with its base class, so it can be written only in C.
    if header != 'gstbcroiencoder.h'
      gir_sources += header
      gir_headers += 'gst/broadcast' / header
    endif
  endforeach
  broadcast_gir = import('gnome').generate_gir(broadcast_lib,
    sources: gir_sources,
    namespace: 'GstBroadcast',
    nsversion: api_version,
    identifier_prefix: 'GstBc',
    symbol_prefix: ['gst_bc', 'gst'],
    includes: ['Gst-1.0', 'GstVideo-1.0'],
    header: gir_headers,
    export_packages: 'gstreamer-broadcast-' + api_version,
    include_directories: include_directories('../..'),
    dependencies: gst_deps,
    extra_args: ['--quiet', '--add-init-section=extern void gst_init (int *, char ***); ' +
      'g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE); gst_init (NULL, NULL);'],
    fatal_warnings: get_option('werror'),
    install: true)
endif

broadcast_dep = declare_dependency(link_with: broadcast_lib,
  include_directories: include_directories('../..'), dependencies: gst_deps)
meson.override_dependency('gstreamer-broadcast-' + api_version, broadcast_dep)

plugin_dep = declare_dependency(link_with: glue_lib, dependencies: [broadcast_dep, core_dep])
plugin_kwargs = {
  'install': true,
  'install_dir': plugins_install_dir,
  'install_rpath': '$ORIGIN/..',
}
