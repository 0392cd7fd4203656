# The two settings that beat the paper's in the sweep, and again together on other songs.
# docs/results/confirm/README.md has the gains. Use it as ./run --configfile config/better.yaml.
method:
  l_o: 0.875
  f0: 40
