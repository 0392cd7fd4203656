# ./run sweep config/confirm.yaml. The sweep's winners together, on games that it did not use.
out: results/confirm
sweep: {l_o: [0.875], f0: [40]}
sweep_controls: {reseeds: 5}
corpus:
  packages: [nexuiz-music, planetblupi-music-ogg, ufoai-music, warzone2100-music, wesnoth-*-music]
