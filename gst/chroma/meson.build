sources = [
  'gstchromacheck.c',
  'gstchromaframe.c',
  'gstchromaresample.c',
  'plugin.c',
]
plugins += library('gstbcchroma', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
