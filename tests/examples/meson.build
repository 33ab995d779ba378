app_dep = dependency('gstreamer-app-1.0', version: gst_req, required: get_option('examples'))
if app_dep.found()
  executable('playout', 'playout.c', dependencies: [broadcast_dep, app_dep])
endif
