core_sources += files(
  'bits.c',
  'captions.c',
  'cost.c',
  'cpu.c',
  'nal.c',
  'picture.c',
  'rangecoder.c',
  'sei.c',
  'semiplanar.c',
  'transform8.c',
  'workers.c',
)

core_avx2_sources += files(
  'cost_avx2.c',
  'transform8_avx2.c',
)

core_orc_sources += files(
  'semiplanar.orc',
)
