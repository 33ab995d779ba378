mpegts_dep = dependency('gstreamer-mpegts-1.0', version: gst_req, required: get_option('mpegts'))
if not mpegts_dep.found()
  subdir_done()
endif

sources = run_command(finder, '\.c$', check: true).stdout().split()
plugins += library('gstbcmpegts', sources,
  dependencies: [plugin_dep, mpegts_dep], kwargs: plugin_kwargs)
