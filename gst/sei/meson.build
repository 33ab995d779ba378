sources = [
  'gstseibase.c',
  'gstseiextract.c',
  'gstseiinject.c',
  'plugin.c',
]
plugins += library('gstbcsei', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
