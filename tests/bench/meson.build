tools = [
  'footprint.c',
]

foreach source : tools
  executable('bench_' + source.substring(0, -2), source, dependencies: [plugin_dep, gst_app_dep])
endforeach
