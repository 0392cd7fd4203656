# ./run benchmark --configfile config/scale.yaml
# It needs 50 GB of free disk. docs/speed.md has the results.
benchmark:
  hours: [18, 200, 2000, 7000]
  clips: 15
  thorough_clips: 1
  absent_clips: 3600
