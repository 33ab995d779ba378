sources = [
  'gstdeblock.c',
  'plugin.c',
]
plugins += library('gstbcdeblock', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
