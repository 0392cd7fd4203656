# Every setting, with the values of the quick run. Other files give only what differs.

# Folder for this run.
out: "results/quick"

# Your own music folder. Empty: Debian's game soundtracks.
songs: ""

# The folder of recordings that the target scan searches.
recordings: ""

# The library that it searches. Empty: the one that the target library makes.
library: ""

# The folder of learned files that the detector's rules use, as ./run train writes it. Empty: those of the package.
models: ""

# A folder with originals/ and recordings/, on which ./run detector also measures. A recording's name begins with its original's.
real_recordings: ""

# A folder of recorded noise, for the attack background and in place of the field's babble and rumble.
noises: ""

# A folder of measured impulse responses, for the attack room and in place of the field's simulated rooms.
rooms: ""

# How hard it searches, as find's --effort.
effort: "normal"

# URL of a Debian mirror, for systems without apt.
mirror: ""

# Folder for downloaded music, shared by all runs.
cache: "results/cache"

# Fixes every random choice.
seed: 1

# Jobs that each stage is split into; at most one for each song or recording.
shards: 1

# Large intermediates to keep; the others are deleted once used. Signals are the attacked audio. The fingerprints of attacked clips are kept with the images.
keep: ["signals", "images", "fingerprints"]

# Fingerprinting methods to compare. The paper's size adds audiosift_plain, proposed_orders, proposed_unit, proposed_tuned and audiosift_tuned.
methods: ["proposed", "audiosift", "shazam", "old_proposed"]

# Further curves, by name. Each takes a label, a method (proposed unless given), and any keys of method but sample_rate, as in {unfolded: {label: "n = 6", n: 6}}.
variants: {}

# Methods and variants that take part in Table I and song identification, but not in the robustness experiment.
mashup_only: []

# Further systems in song identification, built in or from plugins. Those under programs take part too. [detector] adds this project's own.
systems: []

# Systems that are programs, or files of answers, by name. docs/testbed.md lists their keys.
programs: {}

# The test set of the targets export and testbed. It is the paper's mashup, the detector's lab, field or versions, or the benchmark blind-2.
test_set: "mashup"

# The common rate at which systems are compared. Each one's threshold is set so that it gives at most so many false rows.
false_rows_per_hour: 1.0

# A folder with references/, queries/ and truth.csv, which the target testbed takes in place of test_set.
dataset: ""

# Excerpt of each song that the robustness experiment attacks, and matches with the whole song; at least 0.25. 0: all of it.
clip_seconds: 10.0

# The most songs that the robustness experiment attacks. They are taken from the packages in turn. 0: all.
clip_songs: 12

# The first method gets all of those songs, and the other methods so many of them. The figures show only the songs that all methods got. 0: all.
compared_songs: 0

# The longest song that the other methods get. The time to match a whole song grows with the square of its length. 0: any.
compared_seconds: 0

# Report robustness from the songs that a stopped run has finished, and attack no more of them.
finished_only: false

# Search the database exactly. Takes hours at the paper's size.
exact_search: false

# Refuse a run that the disk seems too small for.
check_disk: true

# The songs.
corpus:
  # Songs to use, if there are so many.
  count: 24
  # With fewer usable songs the run is refused.
  fewest: 4
  # Songs kept out of the database to count false detections; at most half of all.
  absent: 3
  # Shorter songs are left out.
  shortest_seconds: 25.0
  # Longer songs are cut here, which bounds a job's memory.
  longest_seconds: 1800.0
  # Use generated music when no real music can be had.
  fall_back: true
  # Debian packages of music; * stands for a version.
  packages: ["asc-music", "drascula-music", "fretsonfire-songs-sectoid", "hyperrogue-music", "singularity-music"]
  # Tracks left out, as package/file patterns, each with the reason.
  exclude:
    fretsonfire-*/guitar.ogg: a stem of the song beside it
    warzone2100-music/*_enhanced.opus: reworkings of menu and track3
    wesnoth-music/frantic-old.ogg: an earlier version of frantic
    nexuiz-music/sixtyfour_revisited.ogg: a reworking of sixtyfour_
    supertux-data/*_old.ogg: earlier versions of other tracks
    supertux-data/christmas_theme.ogg: a reworking of theme
    supertux-data/shallow-green.ogg: shares passages with call_of_the_winding_path
    drascula-music/track30.ogg: shares a minute with track1

# Music of another kind, on which the headline rates are measured apart. A run on your own songs has none.
album:
  # Its Debian packages. Empty: no album.
  packages: []
  # Its name in the report.
  label: "The album"
  # Snippets in its mash-up, which is searched in the database with the album added.
  snippets: 20

# The paper's method. The symbols l, l_o, m, n and f0 work as keys too.
method:
  # f_s, in Hz.
  sample_rate: 8820
  # l, the length of the STFT window.
  window_seconds: 0.1
  # l_o, as a fraction of l. 0.75 is the paper's l_o = 0.75 l.
  overlap: 0.75
  # m.
  pitches_per_octave: 72
  # n; pitches this many octaves apart share a row.
  octaves: 4
  # f0, the lowest pitch.
  lowest_hz: 80.0
  # The FFT is the next power of two above this many windows.
  fft_padding: 4
  # A pixel is the summed energy, its square root (magnitude) or its log.
  pixel: "energy"
  # A candidate is the highest pixel within this time...
  peak_radius_seconds: 0.25
  # ...and within this pitch distance.
  peak_radius_octaves: 0.125
  # c, the size of the dictionary.
  patterns: 10
  # w_t, the width of the dictionary's patches.
  pattern_seconds: 2.0
  # w_p / m, the height of every patch.
  patch_octaves: 1.0
  # Patch widths tried at each candidate.
  scales: 30
  # The narrowest of them.
  shortest_scale_seconds: 1.0
  # The widest of them.
  longest_scale_seconds: 4.0
  # A point is stable if one pattern wins more than this share of the scales.
  stable_share: 0.5
  # q, DCT coefficients along time.
  time_coefficients: 12
  # r, DCT coefficients along chroma.
  chroma_coefficients: 12
  # The q by r coefficients have the orders from 0, less the DC value, or the orders from 1 on both axes.
  dct_orders: "from_0"
  # k-means clusters the patches' pixels, those scaled to unit length, or their standardised DCT coefficients.
  clustered: "pixels"
  # Alpha in equation 1.
  angle_ratio: 0.6
  # Song identification takes neighbours closer than this.
  neighbour_radians: 0.3
  # Delta, the voting window.
  vote_seconds: 10.0
  # r, the share of a window's matches that its song needs.
  vote_share: 0.7
  # Delta_a in figure 9.
  stretch_tolerance: 0.1
  # Delta_b in figure 9.
  offset_tolerance_seconds: 0.5
  # Matches that a window, and then a fitted line, needs.
  fewest_matches: 5
  # Song identification also asks for this angle ratio. 1 asks for none, and 0.6 is equation 1.
  neighbour_ratio: 1.0

# Attacks, named KIND_VALUE and chained with +.
attacks:
  # Tempo factors (figures 4 and 10).
  tempo: [0.6, 0.8, 1.2, 1.611]
  # Pitch shifts in semitones (figures 5 and 11).
  pitch: [-9, -2, 2, 9]
  # Speed factors (figures 6 and 12).
  speed: [0.6, 0.8, 1.2, 1.611]
  # Signal-to-noise ratios in dB (figure 7).
  noise: [0, 20]
  # Further attacks on the excerpts.
  other: ["lowpass_1000", "eq_40", "mp3_32"]
  # The lines of Table I.
  table1: ["speed_1.2", "speed_0.8", "tempo_1.2", "tempo_0.8", "pitch_2", "pitch_-2", "lowpass_1000", "highpass_200", "mp3_64", "mp3_32", "eq_40"]
  # The panels of figure 8.
  intervals: ["tempo_0.8", "pitch_-2"]
  # The attack in the figure of one clip.
  example: "tempo_1.2+pitch_2"

# The query of Table I and of song identification.
mashup:
  # Snippets of database songs. Each absent song adds one.
  snippets: 8
  # Shortest and longest snippet.
  snippet_seconds: [10, 20]
  # The attacks on it, beside those of Table I. Empty: all that the section attacks lists.
  attacks: []

# What counts as correct, for every method.
scoring:
  # A correct match lies within this time of its true place...
  seconds: 0.1
  # ...and within this pitch distance.
  octaves: 0.03
  # A correct scale lies within this factor of the true one.
  scale_ratio: 1.06

# The paper's parameter study: l with l_o, then m with n and f0.
study:
  # Songs in its mash-up.
  snippets: 4
  # Dictionaries learned from subsets of the songs. Half as many are learned with other seeds.
  dictionaries: 3
  # Values of l.
  window_seconds: [0.05, 0.1, 0.2]
  # Values of l_o.
  overlap: [0.5, 0.75, 0.875]
  # Values of m.
  pitches_per_octave: [12, 36, 72]
  # Values of n.
  octaves: [1, 2, 4]
  # Values of f0.
  lowest_hz: [80, 160]

# Libraries of rising size, in ./run benchmark. config/scale.yaml has the large ones.
benchmark:
  # Their sizes. An hour takes 4 MB of disk, and 5 while it is indexed.
  hours: [18, 200]
  # Clips in each condition.
  clips: 3
  # How often each command is timed. Short ones are timed three times as often.
  rounds: 3
  # Of those in the field, so many are also searched with --effort thorough.
  thorough_clips: 1
  # At most so many times 10 s of absent music are searched in the smallest library, and a fifth of that in the others.
  absent_clips: 100

# The detector's evaluation with voices, rooms and phones, in ./run detector.
field:
  # Whose songs, voices and rooms are used. Study failures in design only.
  part: "report"
  # Clips in each condition; half as many where whole stretches are measured.
  clips: 60
  # Clips of songs that are not in the library, shared among the conditions.
  absent_clips: 2000
  # Clips of MIDI pieces that are played anew, and as many of the stored performance. They need the extra train.
  performance_clips: 0
  # Songs that ./run versions mixes in several versions. Each takes four songs of the corpus.
  version_songs: 20

# The training of the detector's classifier, in ./run train.
training:
  # Queries that are cut from the development set.
  queries: 12000

# The detector's evaluation, ./run detector.
detector:
  # Clips in each condition.
  clips: 70
  # Clips of songs that are not in the library.
  absent_clips: 2000
  # Clips of further songs that are not in the library. Their rows are listed, and count for no target.
  calibration_clips: 400
  # Snippets in its mash-ups; a fifth are of absent songs.
  snippets: 100
  # Clips in each cell of the tempo and pitch chart; twice as many for each length.
  chart_clips: 8
  # Tempo factors of that chart.
  tempo: [0.35, 0.43, 0.62, 1.04, 1.55, 2.25, 2.7]
  # Its pitch shifts in semitones.
  pitch: [-22, -17, -9, 0, 9, 17, 22]
  # Clip lengths of the other chart.
  seconds: [1.5, 2, 2.5, 3, 5, 10]

# The readings of the paper that need further searches. The verdicts combine them with all others.
readings:
  # Also match the database's points to the query's in Table I, and let two pairs win a vote.
  vary_matching: false
  # With vary_matching, these tempo and pitch attacks on the mash-up are also made by Rubber Band's engine R3.
  r3_attacks: []

# The table that shows what each of our open readings is worth.
ablation:
  # Songs in its mash-up, on which the stable share is counted too.
  snippets: 3
  # Attacks on that mash-up, such as [tempo_1.331, pitch_-2, speed_0.751]. Those of tempo and pitch are also made with other engines. Empty: no ablation.
  attacks: []

# The free choices of the tuned methods. ./run tune makes them anew.
tuning:
  # A file that ./run tune wrote. Its songs are never scored. Empty: config/tuning.json.
  file: ""
  # Sets of fingerprinting choices tried, for each method and measure.
  trials: 20
  # The fewest and the most fingerprints that a tuned method may make.
  points_per_second: [10, 100]
  # Attacks that the choices are judged under.
  attacks: ["tempo_0.621", "tempo_1.331", "pitch_-9", "pitch_4", "speed_0.751", "speed_1.611", "noise_10"]

# The rules that turn the paper's words into numbers.
verdicts:
  # A run on fewer songs is too small for any verdict.
  fewest_songs: 100
  # The largest change of tempo or speed that the paper's text names.
  named_factor: 1.331
  # The largest pitch shift that it names.
  named_semitones: 2.0
  # About X means within this share of X.
  about_share: 0.15
  # For a percentage, it also means within so many points.
  about_points: 5.0
  # A rate is high from here on.
  high_percent: 90.0
  # A method is ineffective below this rate.
  ineffective_percent: 50.0
  # Far ahead means by at least so many percentage points.
  far_ahead_points: 10.0
  # A difference of at most so many points is negligible.
  negligible_points: 5.0
  # A rate hardly depends on the attack if its lowest is this share of its highest.
  independent_share: 0.75
  # Patterns are almost identical from this mean correlation on.
  identical_correlation: 0.95
  # A correlation score this close to the best one counts as the best.
  correlation_tie: 0.005

# The look of every figure. ./run figures applies it without computing anything.
figures:
  # The width, such as 7.16 for two columns. 0: each figure's own.
  width_inches: 0
  # An installed font, or serif or sans-serif. Empty: Matplotlib's own.
  font: ""
  # In points.
  font_size: 9
  # The methods and systems that are drawn. Empty: all.
  methods: []
  # Draw without colour.
  greyscale: false
  # Say under each figure which music it used. The caption always does.
  footer: true

# What keeps a sweep from naming false winners. config/sweep.yaml turns both on.
sweep_controls:
  # Further runs of the base settings, each with another seed for the dictionary. A variant must clear their spread.
  reseeds: 0
  # Score each change of n or f0 again, with the radius of the maxima that keeps the base's points per second.
  hold_points: false

# Lists like those of sweep, but each key changes alone. Used when sweep is empty.
vary: {}

# Lists of values for any keys of method but sample_rate. Every combination is a variant.
sweep: {}
