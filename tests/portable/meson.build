# For tests/packaging/run, which compares what this writes on two processors.
executable('sweep', 'sweep.c',
  '../check/common/h264_run.c',
  '../check/common/h264_sweep.c',
  '../check/common/shot.c',
  dependencies: lone_core_dep)
