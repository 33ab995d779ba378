avcodec_dep = dependency('libavcodec', version: '>= 59', required: get_option('libav'))
if not avcodec_dep.found()
  subdir_done()
endif

sources = [
  'avblocks.c',
  'avdecoding.c',
  'avpicture.c',
  'gstblockinfodec.c',
  'plugin.c',
]
plugins += library('gstbclibav', sources,
  dependencies: [plugin_dep, avcodec_dep, dependency('libavutil')], kwargs: plugin_kwargs)
