# ./run benchmark --configfile config/scale.yaml
# It needs 45 GB of free disk. docs/speed.md has the results.
benchmark:
  hours: [18, 200, 2000, 7000]
  clips: 15
  absent_clips: 2000
