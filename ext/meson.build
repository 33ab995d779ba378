subdir('libav')
subdir('mpegts')
subdir('x264')
