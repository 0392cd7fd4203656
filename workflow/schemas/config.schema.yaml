# After a change, run tools/describe_settings.py to update config.yaml and docs/settings.md.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
description: Settings of the timechroma workflow.
additionalProperties: false
properties:
  out:
    type: string
    description: Folder for this run.
    default: results/quick
    minLength: 1
  songs:
    type: string
    description: 'Your own music folder. Empty: Debian''s game soundtracks.'
    default: ''
  recordings:
    type: string
    description: The folder of recordings that the target scan searches.
    default: ''
  library:
    type: string
    description: 'The library that it searches. Empty: the one that the target library makes.'
    default: ''
  models:
    type: string
    description: "The folder of learned files that the detector's rules use, as ./run train writes it. Empty: those of the package."
    default: ''
  real_recordings:
    type: string
    description: A folder with originals/ and recordings/, on which ./run detector also measures. A recording's name begins with its original's.
    default: ''
  noises:
    type: string
    description: A folder of recorded noise, for the attack background and in place of the field's babble and rumble.
    default: ''
  rooms:
    type: string
    description: A folder of measured impulse responses, for the attack room and in place of the field's simulated rooms.
    default: ''
  effort:
    type: string
    description: How hard it searches, as find's --effort.
    default: normal
    enum: [quick, normal, thorough]
  mirror:
    type: string
    description: URL of a Debian mirror, for systems without apt.
    default: ''
  cache:
    type: string
    description: Folder for downloaded music, shared by all runs.
    default: results/cache
    minLength: 1
  seed:
    type: integer
    description: Fixes every random choice.
    default: 1
    minimum: 0
    maximum: 100000
  shards:
    type: integer
    description: Jobs that each stage is split into; at most one for each song or recording.
    default: 1
    minimum: 1
    maximum: 1000
  keep:
    type: array
    description: Large intermediates to keep; the others are deleted once used. Signals are the
      attacked audio. The fingerprints of attacked clips are kept with the images.
    default: [signals, images, fingerprints]
    items:
      type: string
      enum: [signals, images, fingerprints]
  methods:
    type: array
    description: Fingerprinting methods to compare. The paper's size adds audiosift_plain, proposed_orders, proposed_unit, proposed_tuned and audiosift_tuned.
    default: [proposed, audiosift, shazam, old_proposed]
    items:
      type: string
    minItems: 1
    uniqueItems: true
  variants:
    type: object
    description: 'Further curves, by name. Each takes a label, a method (proposed unless given), and any keys of method but sample_rate, as in {unfolded: {label: "n = 6", n: 6}}.'
    default: {}
    additionalProperties:
      type: object
      properties:
        label: {type: string}
        method: {type: string}
  mashup_only:
    type: array
    description: Methods and variants that take part in Table I and song identification, but not in the robustness experiment.
    default: []
    items:
      type: string
  systems:
    type: array
    description: Further systems in song identification, built in or from plugins. Those under programs take part too. [detector] adds this project's own.
    default: []
    items:
      type: string
  programs:
    type: object
    description: Systems that are programs, or files of answers, by name. docs/testbed.md lists their keys.
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        label: {type: string}
        version: {type: string}
        index: {type: string}
        search: {type: string}
        answers: {type: string}
        vectors: {type: string}
        hop_seconds: {type: number, exclusiveMinimum: 0}
        window_seconds: {type: number, exclusiveMinimum: 0}
        tempos: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2}
        command: {type: string}
        options: {type: string}
        folder: {type: string}
        timeout_seconds: {type: number, exclusiveMinimum: 0}
  test_set:
    type: string
    description: The test set of the targets export and testbed. It is the paper's mashup, the detector's lab, field or versions, or the benchmark blind-2.
    default: mashup
    enum: [mashup, lab, field, versions, blind-2]
  false_rows_per_hour:
    type: number
    description: The common rate at which systems are compared. Each one's threshold is set so that it gives at most so many false rows.
    default: 1.0
    minimum: 0
  dataset:
    type: string
    description: A folder with references/, queries/ and truth.csv, which the target testbed takes in place of test_set.
    default: ''
  clip_seconds:
    type: number
    description: 'Excerpt of each song that the robustness experiment attacks, and matches with the whole song; at least 0.25. 0: all of it.'
    default: 10.0
    minimum: 0
  clip_songs:
    type: integer
    description: 'The most songs that the robustness experiment attacks. They are taken from the packages in turn. 0: all.'
    default: 12
    minimum: 0
  compared_songs:
    type: integer
    description: 'The first method gets all of those songs, and the other methods so many of them. The figures show only the songs that all methods got. 0: all.'
    default: 0
    minimum: 0
  compared_seconds:
    type: number
    description: 'The longest song that the other methods get. The time to match a whole song grows with the square of its length. 0: any.'
    default: 0
    minimum: 0
  finished_only:
    type: boolean
    description: Report robustness from the songs that a stopped run has finished, and attack no more of them.
    default: false
  exact_search:
    type: boolean
    description: Search the database exactly. Takes hours at the paper's size.
    default: false
  check_disk:
    type: boolean
    description: Refuse a run that the disk seems too small for.
    default: true
  corpus:
    type: object
    description: The songs.
    additionalProperties: false
    default: {}
    properties:
      count:
        type: integer
        description: Songs to use, if there are so many.
        default: 24
        minimum: 2
        maximum: 100000
      fewest:
        type: integer
        description: With fewer usable songs the run is refused.
        default: 4
        minimum: 2
      absent:
        type: integer
        description: Songs kept out of the database to count false detections; at most half of all.
        default: 3
        minimum: 0
      shortest_seconds:
        type: number
        description: Shorter songs are left out.
        default: 25.0
        minimum: 5
      longest_seconds:
        type: number
        description: Longer songs are cut here, which bounds a job's memory.
        default: 1800.0
        minimum: 5
        maximum: 7200
      fall_back:
        type: boolean
        description: Use generated music when no real music can be had.
        default: true
      packages:
        type: array
        description: Debian packages of music; * stands for a version.
        default: [asc-music, drascula-music, fretsonfire-songs-sectoid, hyperrogue-music, singularity-music]
        items:
          type: string
          pattern: ^[a-z0-9][a-z0-9.+*-]*$
      exclude:
        type: object
        description: Tracks left out, as package/file patterns, each with the reason.
        additionalProperties:
          type: string
        default:
          fretsonfire-*/guitar.ogg: a stem of the song beside it
          warzone2100-music/*_enhanced.opus: reworkings of menu and track3
          wesnoth-music/frantic-old.ogg: an earlier version of frantic
          nexuiz-music/sixtyfour_revisited.ogg: a reworking of sixtyfour_
          supertux-data/*_old.ogg: earlier versions of other tracks
          supertux-data/christmas_theme.ogg: a reworking of theme
          supertux-data/shallow-green.ogg: shares passages with call_of_the_winding_path
          drascula-music/track30.ogg: shares a minute with track1
  album:
    type: object
    description: Music of another kind, on which the headline rates are measured apart. A run on your own songs has none.
    additionalProperties: false
    default: {}
    properties:
      packages:
        type: array
        description: 'Its Debian packages. Empty: no album.'
        default: []
        items:
          type: string
          pattern: ^[a-z0-9][a-z0-9.+*-]*$
      label:
        type: string
        description: Its name in the report.
        default: The album
      snippets:
        type: integer
        description: Snippets in its mash-up, which is searched in the database with the album added.
        default: 20
        minimum: 1
        maximum: 1000
  method:
    # tools/describe_settings.py writes this section's defaults. Change them in `Settings`.
    type: object
    description: The paper's method. The symbols l, l_o, m, n and f0 work as keys too.
    additionalProperties: false
    default: {}
    properties:
      sample_rate:
        type: integer
        description: f_s, in Hz.
        default: 8820
        minimum: 2000
        maximum: 22050
      window_seconds:
        type: number
        description: l, the length of the STFT window.
        default: 0.1
        minimum: 0.005
        maximum: 2
      overlap:
        type: number
        description: l_o, as a fraction of l. 0.75 is the paper's l_o = 0.75 l.
        default: 0.75
      pitches_per_octave:
        type: integer
        description: m.
        default: 72
        minimum: 2
        maximum: 480
      octaves:
        type: integer
        description: n; pitches this many octaves apart share a row.
        default: 4
        minimum: 1
        maximum: 12
      lowest_hz:
        type: number
        description: f0, the lowest pitch.
        default: 80.0
        minimum: 5
      fft_padding:
        type: integer
        description: The FFT is the next power of two above this many windows.
        default: 4
        minimum: 1
        maximum: 16
      pixel:
        type: string
        description: A pixel is the summed energy, its square root (magnitude) or its log.
        default: energy
        enum: [magnitude, energy, log]
      peak_radius_seconds:
        type: number
        description: A candidate is the highest pixel within this time...
        default: 0.25
        minimum: 0.02
        maximum: 5
      peak_radius_octaves:
        type: number
        description: '...and within this pitch distance.'
        default: 0.125
        minimum: 0.01
        maximum: 2
      patterns:
        type: integer
        description: c, the size of the dictionary.
        default: 10
        minimum: 1
        maximum: 200
      pattern_seconds:
        type: number
        description: w_t, the width of the dictionary's patches.
        default: 2.0
        minimum: 0.2
        maximum: 10
      patch_octaves:
        type: number
        description: w_p / m, the height of every patch.
        default: 1.0
        minimum: 0.1
        maximum: 4
      scales:
        type: integer
        description: Patch widths tried at each candidate.
        default: 30
        minimum: 1
        maximum: 200
      shortest_scale_seconds:
        type: number
        description: The narrowest of them.
        default: 1.0
        minimum: 0.1
        maximum: 10
      longest_scale_seconds:
        type: number
        description: The widest of them.
        default: 4.0
        minimum: 0.1
        maximum: 10
      stable_share:
        type: number
        description: A point is stable if one pattern wins more than this share of the scales.
        default: 0.5
        minimum: 0.01
      time_coefficients:
        type: integer
        description: q, DCT coefficients along time.
        default: 12
        minimum: 2
        maximum: 32
      chroma_coefficients:
        type: integer
        description: r, DCT coefficients along chroma.
        default: 12
        minimum: 2
        maximum: 32
      dct_orders:
        type: string
        description: The q by r coefficients have the orders from 0, less the DC value, or the orders from 1 on both axes.
        default: from_0
        enum: [from_0, from_1]
      clustered:
        type: string
        description: k-means clusters the patches' pixels, those scaled to unit length, or their standardised DCT coefficients.
        default: pixels
        enum: [pixels, unit_pixels, coefficients]
      angle_ratio:
        type: number
        description: Alpha in equation 1.
        default: 0.6
        minimum: 0.01
      neighbour_radians:
        type: number
        description: Song identification takes neighbours closer than this.
        default: 0.3
        minimum: 0.01
        maximum: 3.15
      vote_seconds:
        type: number
        description: Delta, the voting window.
        default: 10.0
        minimum: 1
      vote_share:
        type: number
        description: r, the share of a window's matches that its song needs.
        default: 0.7
      stretch_tolerance:
        type: number
        description: Delta_a in figure 9.
        default: 0.1
        minimum: 0.001
      offset_tolerance_seconds:
        type: number
        description: Delta_b in figure 9.
        default: 0.5
        minimum: 0.01
      fewest_matches:
        type: integer
        description: Matches that a window, and then a fitted line, needs.
        default: 5
        minimum: 2
      neighbour_ratio:
        type: number
        description: Song identification also asks for this angle ratio. 1 asks for none, and 0.6 is
          equation 1.
        default: 1.0
        exclusiveMinimum: 0
        maximum: 1
  attacks:
    type: object
    description: Attacks, named KIND_VALUE and chained with +.
    additionalProperties: false
    default: {}
    properties:
      tempo:
        type: array
        description: Tempo factors (figures 4 and 10).
        default: [0.6, 0.8, 1.2, 1.611]
        items:
          type: number
        minItems: 1
      pitch:
        type: array
        description: Pitch shifts in semitones (figures 5 and 11).
        default: [-9, -2, 2, 9]
        items:
          type: number
        minItems: 1
      speed:
        type: array
        description: Speed factors (figures 6 and 12).
        default: [0.6, 0.8, 1.2, 1.611]
        items:
          type: number
        minItems: 1
      noise:
        type: array
        description: Signal-to-noise ratios in dB (figure 7).
        default: [0, 20]
        items:
          type: number
        minItems: 1
      other:
        type: array
        description: Further attacks on the excerpts.
        default: [lowpass_1000, eq_40, mp3_32]
        items:
          type: string
        minItems: 1
      table1:
        type: array
        description: The lines of Table I.
        default: [speed_1.2, speed_0.8, tempo_1.2, tempo_0.8, pitch_2, pitch_-2, lowpass_1000, highpass_200,
          mp3_64, mp3_32, eq_40]
        items:
          type: string
        minItems: 1
      intervals:
        type: array
        description: The panels of figure 8.
        default: [tempo_0.8, pitch_-2]
        items:
          type: string
        minItems: 1
      example:
        type: string
        description: The attack in the figure of one clip.
        default: tempo_1.2+pitch_2
  mashup:
    type: object
    description: The query of Table I and of song identification.
    additionalProperties: false
    default: {}
    properties:
      snippets:
        type: integer
        description: Snippets of database songs. Each absent song adds one.
        default: 8
        minimum: 1
        maximum: 1000
      snippet_seconds:
        type: array
        description: Shortest and longest snippet.
        default: [10, 20]
        items:
          type: number
          minimum: 2
        minItems: 2
        maxItems: 2
      attacks:
        type: array
        description: 'The attacks on it, beside those of Table I. Empty: all that the section attacks lists.'
        default: []
        items:
          type: string
  scoring:
    type: object
    description: What counts as correct, for every method.
    additionalProperties: false
    default: {}
    properties:
      seconds:
        type: number
        description: A correct match lies within this time of its true place...
        default: 0.1
        minimum: 0.001
      octaves:
        type: number
        description: '...and within this pitch distance.'
        default: 0.03
        minimum: 0.001
      scale_ratio:
        type: number
        description: A correct scale lies within this factor of the true one.
        default: 1.06
        minimum: 1
  study:
    type: object
    description: 'The paper''s parameter study: l with l_o, then m with n and f0.'
    additionalProperties: false
    default: {}
    properties:
      snippets:
        type: integer
        description: Songs in its mash-up.
        default: 4
        minimum: 1
        maximum: 200
      dictionaries:
        type: integer
        description: Dictionaries learned from subsets of the songs. Half as many are learned with other
          seeds.
        default: 3
        minimum: 1
        maximum: 100
      window_seconds:
        type: array
        description: Values of l.
        default: [0.05, 0.1, 0.2]
        items:
          type: number
        minItems: 1
      overlap:
        type: array
        description: Values of l_o.
        default: [0.5, 0.75, 0.875]
        items:
          type: number
        minItems: 1
      pitches_per_octave:
        type: array
        description: Values of m.
        default: [12, 36, 72]
        items:
          type: integer
          maximum: 480
        minItems: 1
      octaves:
        type: array
        description: Values of n.
        default: [1, 2, 4]
        items:
          type: integer
          maximum: 12
        minItems: 1
      lowest_hz:
        type: array
        description: Values of f0.
        default: [80, 160]
        items:
          type: number
        minItems: 1
  benchmark:
    type: object
    description: Libraries of rising size, in ./run benchmark. config/scale.yaml has the large ones.
    additionalProperties: false
    default: {}
    properties:
      hours:
        type: array
        description: Their sizes. An hour takes 4 MB of disk, and 5 while it is indexed.
        default: [18, 200]
        minItems: 1
        items: {type: integer, minimum: 1}
      clips:
        type: integer
        description: Clips in each condition.
        default: 3
        minimum: 1
      rounds:
        type: integer
        description: How often each command is timed. Short ones are timed three times as often.
        default: 3
        minimum: 1
      thorough_clips:
        type: integer
        description: Of those in the field, so many are also searched with --effort thorough.
        default: 1
        minimum: 0
      absent_clips:
        type: integer
        description: At most so many times 10 s of absent music are searched in the smallest library, and a fifth of that in the others.
        default: 100
        minimum: 1
  field:
    type: object
    description: The detector's evaluation with voices, rooms and phones, in ./run detector.
    additionalProperties: false
    default: {}
    properties:
      part:
        type: string
        description: Whose songs, voices and rooms are used. Study failures in design only.
        default: report
        enum: [design, report]
      clips:
        type: integer
        description: Clips in each condition; half as many where whole stretches are measured.
        default: 60
        minimum: 1
      absent_clips:
        type: integer
        description: Clips of songs that are not in the library, shared among the conditions.
        default: 2000
        minimum: 1
      performance_clips:
        type: integer
        description: Clips of MIDI pieces that are played anew, and as many of the stored performance. They need the extra train.
        default: 0
        minimum: 0
      version_songs:
        type: integer
        description: Songs that ./run versions mixes in several versions. Each takes four songs of the corpus.
        default: 20
        minimum: 1
  training:
    type: object
    description: The training of the detector's classifier, in ./run train.
    additionalProperties: false
    default: {}
    properties:
      queries:
        type: integer
        description: Queries that are cut from the development set.
        default: 12000
        minimum: 20
  detector:
    type: object
    description: The detector's evaluation, ./run detector.
    additionalProperties: false
    default: {}
    properties:
      clips:
        type: integer
        description: Clips in each condition.
        default: 70
        minimum: 1
      absent_clips:
        type: integer
        description: Clips of songs that are not in the library.
        default: 2000
        minimum: 1
      calibration_clips:
        type: integer
        description: Clips of further songs that are not in the library. Their rows are listed, and count for no target.
        default: 400
        minimum: 1
      snippets:
        type: integer
        description: Snippets in its mash-ups; a fifth are of absent songs.
        default: 100
        minimum: 5
      chart_clips:
        type: integer
        description: Clips in each cell of the tempo and pitch chart; twice as many for each length.
        default: 8
        minimum: 1
      tempo:
        type: array
        description: Tempo factors of that chart.
        default: [0.35, 0.43, 0.62, 1.04, 1.55, 2.25, 2.7]
        items:
          type: number
        minItems: 1
      pitch:
        type: array
        description: Its pitch shifts in semitones.
        default: [-22, -17, -9, 0, 9, 17, 22]
        items:
          type: number
        minItems: 1
      seconds:
        type: array
        description: Clip lengths of the other chart.
        default: [1.5, 2, 2.5, 3, 5, 10]
        items:
          type: number
          minimum: 1.5
        minItems: 1
  readings:
    type: object
    description: The readings of the paper that need further searches. The verdicts combine them with all others.
    additionalProperties: false
    default: {}
    properties:
      vary_matching:
        type: boolean
        description: Also match the database's points to the query's in Table I, and let two pairs win a vote.
        default: false
      r3_attacks:
        type: array
        description: With vary_matching, these tempo and pitch attacks on the mash-up are also made by Rubber Band's engine R3.
        default: []
        items:
          type: string
          pattern: ^(tempo|pitch)_[-0-9.]+$
  ablation:
    type: object
    description: The table that shows what each of our open readings is worth.
    additionalProperties: false
    default: {}
    properties:
      snippets:
        type: integer
        description: Songs in its mash-up, on which the stable share is counted too.
        default: 3
        minimum: 1
        maximum: 500
      attacks:
        type: array
        description: 'Attacks on that mash-up, such as [tempo_1.331, pitch_-2, speed_0.751]. Those of tempo and pitch are also made with other engines. Empty: no ablation.'
        default: []
        items:
          type: string
  tuning:
    type: object
    description: The free choices of the tuned methods. ./run tune makes them anew.
    additionalProperties: false
    default: {}
    properties:
      file:
        type: string
        description: 'A file that ./run tune wrote. Its songs are never scored. Empty: config/tuning.json.'
        default: ''
      trials:
        type: integer
        description: Sets of fingerprinting choices tried, for each method and measure.
        default: 20
        minimum: 1
        maximum: 1000
      points_per_second:
        type: array
        description: The fewest and the most fingerprints that a tuned method may make.
        default: [10, 100]
        items:
          type: number
        minItems: 2
        maxItems: 2
      attacks:
        type: array
        description: Attacks that the choices are judged under.
        default: [tempo_0.621, tempo_1.331, pitch_-9, pitch_4, speed_0.751, speed_1.611, noise_10]
        items:
          type: string
        minItems: 1
  verdicts:
    type: object
    description: The rules that turn the paper's words into numbers.
    additionalProperties: false
    default: {}
    properties:
      fewest_songs:
        type: integer
        description: A run on fewer songs is too small for any verdict.
        default: 100
        minimum: 2
      named_factor:
        type: number
        description: The largest change of tempo or speed that the paper's text names.
        default: 1.331
        minimum: 1
      named_semitones:
        type: number
        description: The largest pitch shift that it names.
        default: 2.0
        minimum: 0
      about_share:
        type: number
        description: About X means within this share of X.
        default: 0.15
        minimum: 0
      about_points:
        type: number
        description: For a percentage, it also means within so many points.
        default: 5.0
        minimum: 0
      high_percent:
        type: number
        description: A rate is high from here on.
        default: 90.0
        minimum: 0
        maximum: 100
      ineffective_percent:
        type: number
        description: A method is ineffective below this rate.
        default: 50.0
        minimum: 0
        maximum: 100
      far_ahead_points:
        type: number
        description: Far ahead means by at least so many percentage points.
        default: 10.0
        minimum: 0
      negligible_points:
        type: number
        description: A difference of at most so many points is negligible.
        default: 5.0
        minimum: 0
      independent_share:
        type: number
        description: A rate hardly depends on the attack if its lowest is this share of its highest.
        default: 0.75
        minimum: 0
        maximum: 1
      identical_correlation:
        type: number
        description: Patterns are almost identical from this mean correlation on.
        default: 0.95
        minimum: 0
        maximum: 1
      correlation_tie:
        type: number
        description: A correlation score this close to the best one counts as the best.
        default: 0.005
        minimum: 0
  figures:
    type: object
    description: The look of every figure. ./run figures applies it without computing anything.
    additionalProperties: false
    default: {}
    properties:
      width_inches:
        type: number
        description: 'The width, such as 7.16 for two columns. 0: each figure''s own.'
        default: 0
        minimum: 0
        maximum: 40
      font:
        type: string
        description: 'An installed font, or serif or sans-serif. Empty: Matplotlib''s own.'
        default: ''
      font_size:
        type: number
        description: In points.
        default: 9
        minimum: 4
        maximum: 30
      methods:
        type: array
        description: 'The methods and systems that are drawn. Empty: all.'
        default: []
        items:
          type: string
      greyscale:
        type: boolean
        description: Draw without colour.
        default: false
      footer:
        type: boolean
        description: Say under each figure which music it used. The caption always does.
        default: true
  sweep_controls:
    type: object
    description: What keeps a sweep from naming false winners. config/sweep.yaml turns both on.
    additionalProperties: false
    default: {}
    properties:
      reseeds:
        type: integer
        description: Further runs of the base settings, each with another seed for the dictionary. A variant must clear their spread.
        default: 0
        minimum: 0
        maximum: 100
      hold_points:
        type: boolean
        description: Score each change of n or f0 again, with the radius of the maxima that keeps the base's points per second.
        default: false
  vary:
    type: object
    description: Lists like those of sweep, but each key changes alone. Used when sweep is empty.
    additionalProperties: {minItems: 1}
    default: {}
  sweep:
    type: object
    description: Lists of values for any keys of method but sample_rate. Every combination is a variant.
    additionalProperties: {minItems: 1}
    default: {}
