# The paper's size: ./run paper. Only what differs from config.yaml.
out: results/paper
shards: 8
keep: [fingerprints]
clip_seconds: 20
clip_songs: 80
methods: [proposed, audiosift, audiosift_plain, shazam, old_proposed,
          proposed_orders, proposed_unit, proposed_tuned, audiosift_tuned]
mashup_only: [proposed_tuned, audiosift_tuned]
systems: []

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

album:
  label: The sung album
  packages: [marsshooter-data]
  snippets: 24

# 48 versions of each song.
attacks:
  # Tempo and pitch take the same steps, so that each pair shares one run of Rubber Band.
  # Five semitones are a factor of 1.335, which stands for the paper's 1.1 to the power 3.
  pitch: [-9, -7, -5, -3, -2, -1, 1, 2, 3, 5, 7, 9]
  tempo: [0.594604, 0.66742, 0.749154, 0.840896, 0.890899, 0.943874,
          1.05946, 1.12246, 1.18921, 1.33484, 1.49831, 1.68179]
  # 1.1 to the powers ±1 and ±3 to ±6, the ±20% of Table I, and two more on each side
  speed: [0.564, 0.621, 0.683, 0.751, 0.8, 0.86, 0.909, 0.95,
          1.05, 1.1, 1.15, 1.2, 1.331, 1.464, 1.611, 1.772]
  noise: [0, 5, 10, 15, 20, 25, 30, 40]

mashup:
  snippets: 100
  # Each is searched by every system, so they are fewer. Table I adds its own.
  attacks: [tempo_0.594604, tempo_0.66742, tempo_0.749154, tempo_0.890899,
            tempo_1.12246, tempo_1.33484, tempo_1.49831, tempo_1.68179,
            pitch_-9, pitch_-7, pitch_-5, pitch_5, pitch_7, pitch_9,
            speed_0.564, speed_0.683, speed_0.751, speed_0.909,
            speed_1.1, speed_1.331, speed_1.464, speed_1.772,
            noise_0, noise_10]

readings:
  vary_matching: true
  # These are the changes of tempo at and beyond the named range's ends, and those of figure 8.
  r3_attacks: [tempo_0.594604, tempo_0.66742, tempo_0.749154, tempo_1.33484, tempo_1.49831,
               tempo_1.68179, tempo_0.8, pitch_-2]

study:
  snippets: 20
  dictionaries: 8
  l: [0.025, 0.05, 0.1, 0.2, 0.4]
  l_o: [0.25, 0.5, 0.75, 0.875]
  m: [12, 24, 48, 72, 96]
  n: [1, 2, 3, 4, 5]
  f0: [40, 80, 160]

ablation:
  snippets: 40
  attacks: [tempo_0.751, tempo_1.331, pitch_-2, pitch_6, speed_0.751, speed_1.331]

field:
  performance_clips: 200

training:
  queries: 18000

benchmark:
  hours: [18, 200, 2000]
