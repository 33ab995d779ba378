mpegts_dep = dependency('gstreamer-mpegts-1.0', version: gst_req, required: get_option('mpegts'))
if not mpegts_dep.found()
  subdir_done()
endif

# The work on packets, which tests and fuzzers link too.
ts_sources = files(
  'pacer/audio_frame.c',
  'pacer/carousel.c',
  'pacer/drift.c',
  'pacer/h265_sps.c',
  'pacer/input.c',
  'pacer/lineup.c',
  'pacer/model.c',
  'pacer/output.c',
  'pacer/pacer.c',
  'pacer/plan.c',
  'pacer/stream.c',
  'pacer/timebase.c',
  'pacer/units.c',
  'ts_framer.c',
  'ts_pes.c',
  'ts_pmt.c',
  'ts_programs.c',
  'ts_scanner.c',
  'ts_sections.c',
  'ts_tagger.c',
  'ts_video.c',
)
ts_dep = declare_dependency(
  link_with: static_library('bcts', ts_sources, dependencies: [plugin_dep, mpegts_dep]),
  include_directories: '.',
  dependencies: [plugin_dep, mpegts_dep])

plugins += library('gstbcmpegts', 'gsttschromatag.c', 'gsttspacer.c', 'plugin.c', 'sender.c',
  dependencies: ts_dep, kwargs: plugin_kwargs)
