# The sweep's advice: two more octaves, with a radius that keeps the paper's number of points.
# docs/results/confirm/README.md has the gain on other songs. Use it as ./run --configfile config/better.yaml.
method:
  n: 6
  peak_radius_seconds: 0.314
  peak_radius_octaves: 0.157
