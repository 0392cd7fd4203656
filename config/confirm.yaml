# ./run sweep config/confirm.yaml. The sweep's winner, on games that it did not use.
out: results/confirm
sweep: {n: [6]}
sweep_controls: {reseeds: 5}
corpus:
  packages: [nexuiz-music, planetblupi-music-ogg, ufoai-music, warzone2100-music, wesnoth-*-music]
