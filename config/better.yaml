# The sweep's advice. With n = 6 the 416 pitches lie in 432 rows, so no octaves are folded, and the
# image is no longer a chroma image. The wider radii keep the paper's number of points.
# docs/results/confirm/README.md has the gain on other songs. Use it as ./run --configfile config/better.yaml.
method:
  n: 6
  peak_radius_seconds: 0.314
  peak_radius_octaves: 0.157
