# ./run sweep. Each key changes alone. Lists on the command line, or under `sweep` in a file of
# your own, give a full grid instead.
vary:
  l: [0.05, 0.07, 0.1, 0.15, 0.2]
  l_o: [0.25, 0.5, 0.625, 0.75, 0.875]
  m: [24, 36, 48, 72, 96]
  n: [1, 2, 3, 4, 6]
  f0: [40, 60, 80, 120, 160]

sweep_controls:
  reseeds: 7
  hold_points: true

# Many songs narrow the intervals. Every variant pays for them, so each is short.
out: results/sweep
keep: [signals]
methods: [proposed]
compared_songs: 0
corpus:
  count: 110
  absent: 2
  longest_seconds: 30
  packages: [asc-music, drascula-music, fretsonfire-songs-sectoid, hyperrogue-music, singularity-music, supertux-data]
mashup:
  snippets: 90
  snippet_seconds: [10, 12]
  # Hard enough that the paper's settings miss many snippets, so that others have room to gain.
  attacks: [tempo_0.7, tempo_1.5, pitch_-6, pitch_7, speed_0.65, noise_0]
study:
  snippets: 12
attacks:
  table1: [tempo_0.7, tempo_1.5, pitch_-6, pitch_7, speed_0.65, noise_0]
  intervals: [tempo_0.7]
