# ./run benchmark --configfile config/scale.yaml
# It needs 40 GB of free disk. docs/speed.md has the results.
benchmark:
  hours: [18, 200, 7000]
  clips: 15
  thorough_clips: 1
  absent_clips: 3600
