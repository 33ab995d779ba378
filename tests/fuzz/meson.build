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
  if parser in ['pacer', 'pmt', 'units'] and not mpegts_dep.found()
    continue
  endif
  if get_option('fuzzers')
    executable(name, source, link_args: '-fsanitize=fuzzer', dependencies: check_deps)
  else
    test(name, executable(name, source, 'replay.c', dependencies: check_deps),
      args: meson.current_source_dir() / 'corpus' / parser,
      env: check_env, depends: plugins, suite: 'fuzz', timeout: 300)
  endif
endforeach
