sources = [
  'enhance_queue.c',
  'field_captions.c',
  'gstroidec.c',
  'gstroienhance.c',
  'gstroih264enc.c',
  'gstroikey.c',
  'gstroioverlay.c',
  'gstroisegment.c',
  'gstroitrim.c',
  'key_frame.c',
  'mask_output.c',
  'plugin.c',
  'raw_video.c',
  'unit_clock.c',
  'wide_segment.c',
]
plugins += library('gstbcroi', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
