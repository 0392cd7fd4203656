# The paper's size: ./run paper. Only what differs from config.yaml.
out: results/paper
shards: 8
keep: []
clip_songs: 120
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
  # 1.1 to the powers ±1, ±3 and ±6, and the ±20% of Table I
  tempo: &factors [0.564, 0.751, 0.8, 0.909, 1.1, 1.2, 1.331, 1.772]
  speed: *factors
  pitch: [-9, -2, -1, 1, 2, 9]
  noise: [0, 10, 20, 30, 40]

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

field:
  performance_clips: 200
