core_sources += files(
  'activity.c',
  'bitmap.c',
  'camera.c',
  'key.c',
  'layeranalysis.c',
  'layerdecoder.c',
  'layerdsp.c',
  'layerencoder.c',
  'layerforecast.c',
  'layerformat.c',
  'layergrid.c',
  'layermix.c',
  'layermodel.c',
  'layerreader.c',
  'layerwriter.c',
  'maskdsp.c',
  'regions.c',
  'segmentdsp.c',
  'segmenter.c',
  'shapes.c',
  'zonemap.c',
  'zoneview.c',
)

core_avx2_sources += files(
  'layerdsp_avx2.c',
  'maskdsp_avx2.c',
  'segmentdsp_avx2.c',
)

core_orc_sources += files(
  'maskdsp.orc',
)
