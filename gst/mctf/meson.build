sources = [
  'gstbcbandcaps.c',
  'gstbcframequeue.c',
  'gstmctf.c',
  'gstmctfmerge.c',
  'gstmctfsplit.c',
  'gstmctfsynth.c',
  'plugin.c',
]
plugins += library('gstbcmctf', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
