parsers = [
  'captions.c',
  'cbr_flag.c',
  'census.c',
  'chroma_sei.c',
  'layer.c',
  'mctf_sei.c',
  'nal.c',
  'pacer.c',
  'pmt.c',
  'regions.c',
  'subband_sei.c',
  'units.c',
  'vui.c',
]

foreach source : parsers
  parser = source.substring(0, -2)
  name = 'fuzz_' + parser
  deps = [check_deps]
  if parser in ['pacer', 'pmt', 'units']
    if not mpegts_dep.found()
      continue
    endif
    deps += ts_dep
  endif
  if get_option('fuzzers')
    executable(name, source, link_args: '-fsanitize=fuzzer', dependencies: deps)
  else
    test(name, executable(name, source, 'replay.c', dependencies: deps),
      args: meson.current_source_dir() / 'corpus' / parser,
      env: check_env, depends: plugins, suite: 'fuzz', timeout: 300)
  endif
endforeach
