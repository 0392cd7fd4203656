# What release 0.1 (commit 043b55c) offered. This record never changes.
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
  add:
    positional: [LIBRARY, AUDIO_OR_FOLDER+]
    flags:
      -h: []
      --help: []
      --threads: []
  find:
    positional: [LIBRARY, QUERY+]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv]
      --report: []
      --listen: []
      --threshold: []
      --threads: []
  compare:
    positional: [ORIGINAL, QUERY]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv]
      --report: []
      --listen: []
      --threshold: []
  list:
    positional: [LIBRARY]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv]
  remove:
    positional: [LIBRARY, SONG+]
    flags:
      -h: []
      --help: []
  reproduce:
    positional: []
    flags:
      -h: []
      --help: []
      --songs: []
      --out: []
columns:
  find: [query, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones, score]
  compare: [query, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones, score]
  list: [song, seconds, points]
fingerprint_fields: [time, row, scale, pattern, vector]
config_keys: {out: string, songs: string, mirror: string, cache: string, seed: integer, shards: integer,
  keep: array, methods: array, clip_seconds: number, exact_search: boolean, corpus: object, corpus.count: integer,
  corpus.fewest: integer, corpus.absent: integer, corpus.shortest_seconds: number, corpus.longest_seconds: number,
  corpus.fall_back: boolean, corpus.packages: array, corpus.exclude: object, method: object, method.sample_rate: integer,
  method.window_seconds: number, method.overlap: number, method.pitches_per_octave: integer, method.octaves: integer,
  method.lowest_hz: number, method.fft_padding: integer, method.pixel: string, method.peak_radius_seconds: number,
  method.peak_radius_octaves: number, method.patterns: integer, method.pattern_seconds: number, method.patch_octaves: number,
  method.scales: integer, method.shortest_scale_seconds: number, method.longest_scale_seconds: number,
  method.stable_share: number, method.time_coefficients: integer, method.chroma_coefficients: integer,
  method.angle_ratio: number, method.neighbour_radians: number, method.vote_seconds: number, method.vote_share: number,
  method.stretch_tolerance: number, method.offset_tolerance_seconds: number, method.fewest_matches: integer,
  attacks: object, attacks.tempo: array, attacks.pitch: array, attacks.speed: array, attacks.noise: array,
  attacks.other: array, attacks.table1: array, attacks.intervals: array, attacks.example: string, mashup: object,
  mashup.snippets: integer, mashup.snippet_seconds: array, scoring: object, scoring.seconds: number, scoring.octaves: number,
  scoring.scale_ratio: number, study: object, study.snippets: integer, study.window_seconds: array, study.overlap: array,
  study.pitches_per_octave: array, study.octaves: array, study.lowest_hz: array, detector: object, detector.clips: integer,
  detector.absent_clips: integer, detector.calibration_clips: integer, detector.snippets: integer, detector.chart_clips: integer,
  detector.tempo: array, detector.pitch: array, detector.seconds: array, sweep: object, sweep.window_seconds: array,
  sweep.overlap: array, sweep.pitches_per_octave: array, sweep.octaves: array, sweep.lowest_hz: array,
  sweep.fft_padding: array, sweep.pixel: array, sweep.peak_radius_seconds: array, sweep.peak_radius_octaves: array,
  sweep.patterns: array, sweep.pattern_seconds: array, sweep.patch_octaves: array, sweep.scales: array,
  sweep.shortest_scale_seconds: array, sweep.longest_scale_seconds: array, sweep.stable_share: array,
  sweep.time_coefficients: array, sweep.chroma_coefficients: array, sweep.angle_ratio: array, sweep.neighbour_radians: array,
  sweep.vote_seconds: array, sweep.vote_share: array, sweep.stretch_tolerance: array, sweep.offset_tolerance_seconds: array,
  sweep.fewest_matches: array}
run_words: [paper, sweep, detector, benchmark]
rules: [all, sweep, detector, speed, library, figures, publish]
methods: [proposed, audiosift, old_proposed, shazam]
attacks: [tempo, tempo_r3, atempo, pitch, pitch_r3, speed, noise, lowpass, highpass, eq, mp3, reverb,
  speech]
figures:
  paper: [fig01_filters, fig02_window, fig03_patterns, fig04_tempo, fig05_pitch, fig06_speed, fig07_noise,
    fig08_intervals, fig10_identification_tempo, fig11_identification_pitch, fig12_identification_speed,
    example, study_image, dictionary_stability, other_attacks]
  sweep: [sweep, sweep_ranking]
  detector: [detector_map, detector_length]
tables:
  songs: [song, title, collection, seconds]
  sweep: [point, l, l_o, m, n, f0, measure, value, low, high]
  sweep_ranking: [rank, point, l, l_o, m, n, f0, maxima_kept_percent, correlation_score, true_positive_percent,
    association_percent, identification_percent, stable_percent]
  claims: [claim, published, ours, rule, verdict]
  detector_cases: [method, label, group, case, clips, found_percent, found_low, found_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high]
  detector_false: [method, group, case, trial, playing, reported, score, seconds, same_tempo_and_key]
  detector_length: [method, label, group, clips, found_percent, found_low, found_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high, seconds, attack]
  detector_map: [method, label, group, clips, found_percent, found_low, found_high, tempo_percent, tempo_low,
    tempo_high, pitch_percent, pitch_low, pitch_high, tempo, pitch]
  detector_targets: [measure, target, detector, proposed, met, songs]
  dictionary_stability: [subset, songs, pattern, correlation]
  example_images: [attack, time, row_0]
  example_points: [attack, time, row, pair]
  filters: [pitch, hertz, gain]
  identification: [method, label, attack, kind, value, song_percent, song_low, song_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high, snippets, absent_snippets, false_detections]
  intervals: [method, label, attack, stage, song, start, end, indexed]
  patterns: [pattern, time_order, chroma_order, coefficient, seconds, octaves]
  points: [method, label, candidates_per_second, points_per_second, stable_percent, extreme_scale_percent]
  robustness: [method, label, attack, kind, value, true_positive_percent, true_positive_low, true_positive_high,
    correct_scale_percent, correct_scale_low, correct_scale_high, precision_percent, precision_low, precision_high,
    original_points, attacked_points, matches, correct]
  search_recall: [method, label, database_points, sampled_queries, recall_percent, recall_within_threshold_percent,
    ratio_test_agrees_percent]
  speed: [measure, value, target, met]
  study_image: [m, n, f0, kept_percent, kept_low, kept_high, correlation_score, correlation_low, correlation_high]
  study_stft: [l, l_o, kept_percent, kept_low, kept_high, correlation_score, correlation_low, correlation_high]
  table1: [method, label, attack, description, published_percent, correct_percent, correct_low, correct_high,
    strict_percent, strict_low, strict_high, matched_percent, matched_low, matched_high, points, matches]
