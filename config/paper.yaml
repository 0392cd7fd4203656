# The paper's size: ./run paper. Only what differs from config.yaml.
out: results/paper
shards: 16
keep: []
clip_seconds: 15
methods: [proposed, proposed_tuned, audiosift, audiosift_tuned, shazam, old_proposed]

corpus:
  count: 260
  fewest: 110
  absent: 10
  shortest_seconds: 40
  fall_back: false
  packages:
    - asc-music
    - drascula-music
    - fretsonfire-songs-muldjord
    - fretsonfire-songs-sectoid
    - hyperrogue-music
    - nexuiz-music
    - planetblupi-music-ogg
    - singularity-music
    - supertux-data
    - ufoai-music
    - warzone2100-music
    - wesnoth-*-music

attacks:
  # 1.1 to the powers ±1, ±2, ±3, ±5 and ±7
  tempo: &factors [0.513, 0.621, 0.751, 0.826, 0.909, 1.1, 1.21, 1.331, 1.611, 1.949]
  speed: *factors
  pitch: [-12, -9, -6, -4, -2, -1, 1, 2, 4, 6, 9, 12]
  noise: [0, 5, 10, 15, 20, 30, 40]
  other: [lowpass_1000, highpass_200, eq_40, mp3_32, mp3_64]

mashup:
  snippets: 100

study:
  snippets: 20
  dictionaries: 8
  l: [0.025, 0.05, 0.1, 0.2, 0.4]
  l_o: [0.25, 0.5, 0.75, 0.875]
  m: [12, 24, 48, 72, 96]
  n: [1, 2, 3, 4, 5]
  f0: [40, 80, 160]

ablation:
  snippets: 50
  attacks: [tempo_0.751, tempo_1.331, pitch_-2, pitch_6, speed_0.751, speed_1.331]

detector:
  clips: 196 # each indexed song once in each condition
