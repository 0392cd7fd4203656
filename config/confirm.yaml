# ./run sweep config/confirm.yaml. It tries the values in better.yaml against the paper's, on games
# that the sweep did not use.
out: results/confirm
sweep:
  n: [6]
  peak_radius_seconds: [0.314]
  peak_radius_octaves: [0.157]
# The radii are fixed as they are advised, and are not fitted again to these songs.
sweep_controls: {reseeds: 5, hold_points: false}
corpus:
  packages: [nexuiz-music, planetblupi-music-ogg, ufoai-music, warzone2100-music, wesnoth-*-music]
