# What the third release (commit 75a981c) offered. This record never changes.
errors:
  AudioError: [TimechromaError]
  LibraryError: [TimechromaError]
  SettingsError: [TimechromaError, ValueError]
  TimechromaError: [Exception]
  ToolError: [TimechromaError]
commands:
  timechroma:
    positional: [COMMANDA...]
    flags:
      -h: []
      --help: []
      --version: []
  reproduce:
    positional: []
    flags:
      -h: []
      --help: []
      --songs: []
      --out: []
  add:
    positional: [LIBRARY, AUDIO_OR_FOLDER+]
    flags:
      -h: []
      --help: []
      --exclude: []
      --prune: []
      --track: []
      --threads: []
  find:
    positional: [LIBRARY, QUERY+]
    flags:
      -h: []
      --help: []
      --live: []
      --effort: [quick, normal, thorough]
      --only-new: []
      --format: [table, jsonl, csv, tracklist, cue, chapters, labels, usage, log, baf, pexeso]
      --station: []
      --clock: []
      --start: []
      --end: []
      --all-positions: []
      --report: []
      --listen: []
      --threshold: []
      --track: []
      --threads: []
  export:
    positional: [ROWS.jsonl]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv, tracklist, cue, chapters, labels, usage, log, baf, pexeso]
      --station: []
      --clock: []
  compare:
    positional: [ORIGINAL, QUERY]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv, tracklist, cue, chapters, labels, usage, log, baf, pexeso]
      --station: []
      --clock: []
      --start: []
      --end: []
      --all-positions: []
      --report: []
      --listen: []
      --threshold: []
      --track: []
  duplicates:
    positional: [LIBRARY]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv]
      --threads: []
  repeats:
    positional: [FILE_OR_FOLDER+]
    flags:
      -h: []
      --help: []
      --shortest: []
      --format: [table, jsonl, csv]
      --threads: []
  serve:
    positional: [LIBRARY]
    flags:
      -h: []
      --help: []
      --host: []
      --port: []
      --token: []
      --queue: []
      --max-mb: []
      --threads: []
  score:
    positional: [TRUTH.csv, ANSWERS.csv]
    flags:
      -h: []
      --help: []
      --by: []
      --curve: []
      --agreement: [unanimity, majority, single]
      --format: [table, jsonl, csv]
  list:
    positional: [LIBRARY]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv]
  tag:
    positional: [LIBRARY, CATALOGUE.csv]
    flags:
      -h: []
      --help: []
  merge:
    positional: [TARGET, SOURCE+]
    flags:
      -h: []
      --help: []
      --replace: []
  remove:
    positional: [LIBRARY, SONG+]
    flags:
      -h: []
      --help: []
  move:
    positional: [LIBRARY, OLD_FOLDER, NEW_FOLDER]
    flags:
      -h: []
      --help: []
  check:
    positional: [LIBRARY]
    flags:
      -h: []
      --help: []
      --repair: []
      --format: [table, jsonl, csv]
columns:
  find: [query, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones, score,
    query_track, reversed, title, artist, album, isrc, partial, background, recording, song_seconds,
    catalogue]
fingerprint_fields: [time, row, scale, pattern, vector]
config_keys: {out: string, songs: string, recordings: string, library: string, models: string, real_recordings: string,
  effort: string, mirror: string, cache: string, seed: integer, shards: integer, keep: array, methods: array,
  systems: array, programs: object, test_set: string, dataset: string, clip_seconds: number, clip_songs: integer,
  compared_songs: integer, compared_seconds: number, finished_only: boolean, exact_search: boolean, check_disk: boolean,
  corpus: object, corpus.count: integer, corpus.fewest: integer, corpus.absent: integer, corpus.shortest_seconds: number,
  corpus.longest_seconds: number, corpus.fall_back: boolean, corpus.packages: array, corpus.exclude: object,
  method: object, method.sample_rate: integer, method.window_seconds: number, method.overlap: number,
  method.pitches_per_octave: integer, method.octaves: integer, method.lowest_hz: number, method.fft_padding: integer,
  method.pixel: string, method.peak_radius_seconds: number, method.peak_radius_octaves: number, method.patterns: integer,
  method.pattern_seconds: number, method.patch_octaves: number, method.scales: integer, method.shortest_scale_seconds: number,
  method.longest_scale_seconds: number, method.stable_share: number, method.time_coefficients: integer,
  method.chroma_coefficients: integer, method.dct_orders: string, method.clustered: string, method.angle_ratio: number,
  method.neighbour_radians: number, method.vote_seconds: number, method.vote_share: number, method.stretch_tolerance: number,
  method.offset_tolerance_seconds: number, method.fewest_matches: integer, method.neighbour_ratio: number,
  attacks: object, attacks.tempo: array, attacks.pitch: array, attacks.speed: array, attacks.noise: array,
  attacks.other: array, attacks.table1: array, attacks.intervals: array, attacks.example: string, mashup: object,
  mashup.snippets: integer, mashup.snippet_seconds: array, mashup.attacks: array, scoring: object, scoring.seconds: number,
  scoring.octaves: number, scoring.scale_ratio: number, study: object, study.snippets: integer, study.dictionaries: integer,
  study.window_seconds: array, study.overlap: array, study.pitches_per_octave: array, study.octaves: array,
  study.lowest_hz: array, benchmark: object, benchmark.hours: array, benchmark.clips: integer, benchmark.thorough_clips: integer,
  benchmark.absent_clips: integer, field: object, field.part: string, field.clips: integer, field.absent_clips: integer,
  field.performance_clips: integer, training: object, training.queries: integer, detector: object, detector.clips: integer,
  detector.absent_clips: integer, detector.calibration_clips: integer, detector.snippets: integer, detector.chart_clips: integer,
  detector.tempo: array, detector.pitch: array, detector.seconds: array, ablation: object, ablation.snippets: integer,
  ablation.attacks: array, tuning: object, tuning.file: string, tuning.trials: integer, tuning.points_per_second: array,
  tuning.attacks: array, verdicts: object, verdicts.fewest_songs: integer, verdicts.named_factor: number,
  verdicts.named_semitones: number, verdicts.about_share: number, verdicts.about_points: number, verdicts.high_percent: number,
  verdicts.ineffective_percent: number, verdicts.far_ahead_points: number, verdicts.negligible_points: number,
  verdicts.independent_share: number, verdicts.identical_correlation: number, verdicts.correlation_tie: number,
  figures: object, figures.width_inches: number, figures.font: string, figures.font_size: number, figures.methods: array,
  figures.greyscale: boolean, figures.footer: boolean, sweep_controls: object, sweep_controls.reseeds: integer,
  sweep_controls.hold_points: boolean, vary: object, vary.window_seconds: array, vary.overlap: array,
  vary.pitches_per_octave: array, vary.octaves: array, vary.lowest_hz: array, vary.fft_padding: array,
  vary.pixel: array, vary.peak_radius_seconds: array, vary.peak_radius_octaves: array, vary.patterns: array,
  vary.pattern_seconds: array, vary.patch_octaves: array, vary.scales: array, vary.shortest_scale_seconds: array,
  vary.longest_scale_seconds: array, vary.stable_share: array, vary.time_coefficients: array, vary.chroma_coefficients: array,
  vary.dct_orders: array, vary.clustered: array, vary.angle_ratio: array, vary.neighbour_radians: array,
  vary.vote_seconds: array, vary.vote_share: array, vary.stretch_tolerance: array, vary.offset_tolerance_seconds: array,
  vary.fewest_matches: array, vary.neighbour_ratio: array, sweep: object, sweep.window_seconds: array,
  sweep.overlap: array, sweep.pitches_per_octave: array, sweep.octaves: array, sweep.lowest_hz: array,
  sweep.fft_padding: array, sweep.pixel: array, sweep.peak_radius_seconds: array, sweep.peak_radius_octaves: array,
  sweep.patterns: array, sweep.pattern_seconds: array, sweep.patch_octaves: array, sweep.scales: array,
  sweep.shortest_scale_seconds: array, sweep.longest_scale_seconds: array, sweep.stable_share: array,
  sweep.time_coefficients: array, sweep.chroma_coefficients: array, sweep.dct_orders: array, sweep.clustered: array,
  sweep.angle_ratio: array, sweep.neighbour_radians: array, sweep.vote_seconds: array, sweep.vote_share: array,
  sweep.stretch_tolerance: array, sweep.offset_tolerance_seconds: array, sweep.fewest_matches: array,
  sweep.neighbour_ratio: array}
run_words: [paper, sweep, tune, detector, benchmark, train]
rules: [all, sweep, testbed, export, tune, train, detector, speed, library, scan, figures, publish]
methods: [proposed, proposed_orders, proposed_tuned, audiosift, audiosift_tuned, old_proposed, shazam]
attacks: [tempo, tempo_r2, tempo_r3, atempo, pitch, pitch_r2, pitch_r3, speed, noise, lowpass, highpass,
  eq, mp3, reverb, speech]
figures:
  paper: [fig01_filters, fig02_window, fig03_patterns, fig04_tempo, fig05_pitch, fig06_speed, fig07_noise,
    robustness_stricter, fig08_intervals, fig10_identification_tempo, fig11_identification_pitch, fig12_identification_speed,
    example, study_image, dictionary_stability, other_attacks, identification, identification_other, ideas,
    identification_detector, walk_method, walk_detector]
  sweep: [sweep, sweep_ranking]
  testbed: [testbed]
  detector: [detector_field, detector_map, detector_length]
  benchmark: [scale]
tables:
  detector_false: [method, group, case, trial, playing, reported, score, seconds, same_tempo_and_key,
    waveform_peak, control_peak, shares_sample, related, partial]
  detector_field: [case, method, label, clips, target, found_percent, found_low, found_high, first_percent,
    first_low, first_high, partial_percent, partial_low, partial_high]
  detector_field_alarms: [queries, method, label, clips, 'false', sharing_a_sample, unrelated, as_whole]
  detector_field_false: [method, trial, playing, reported, score, seconds, waveform_peak, control_peak,
    shares_sample, related, partial]
  detector_field_parts: [case, method, label, clips, target, found_percent, found_low, found_high, first_percent,
    first_low, first_high, partial_percent, partial_low, partial_high]
  detector_performances: [case, clips, named, named_percent, named_low, named_high]
  detector_recordings: [originals, recordings, wrong, partial, named_percent, named_low, named_high, first_percent,
    first_low, first_high]
  training: [kind, alignments, passed, as_partial]
  songs: [song, title, collection, seconds, role, tuned_on, attacked, compared]
  sweep: [point, l, l_o, m, n, f0, measure, value, low, high, difference, difference_low, difference_high,
    gain, gain_low, gain_high, role, verdict]
  sweep_ranking: [rank, point, l, l_o, m, n, f0, maxima_kept_percent, correlation_score, true_positive_percent,
    association_percent, identification_percent, stable_percent, precision_percent, nearest_percent, points_per_second,
    core_seconds_per_hour, radius_factor, verdict]
  ablation: [reading, ours, alternative, measure, songs, base, value, difference, low, high, group]
  identification: [method, label, attack, kind, value, song_percent, song_low, song_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high, snippets, absent_snippets, false_detections,
    position_percent, position_low, position_high, failure]
  paired: [method, label, measure, kind, range, value, difference, low, high, songs]
  summary: [method, label, measure, kind, range, value, low, high, songs]
  systems: [method, label, version, index_core_seconds, search_core_seconds, peak_megabytes, index_megabytes,
    crashed, timed_out, warning]
