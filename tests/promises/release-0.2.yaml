# What the second release (commit 7e53739) offered. This record never changes.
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
      --format: [table, jsonl, csv, tracklist, cue, chapters, labels, usage]
      --start: []
      --end: []
      --all-positions: []
      --report: []
      --listen: []
      --threshold: []
      --track: []
      --threads: []
  compare:
    positional: [ORIGINAL, QUERY]
    flags:
      -h: []
      --help: []
      --format: [table, jsonl, csv, tracklist, cue, chapters, labels, usage]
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
      --format: [table, jsonl, csv]
columns:
  find: [query, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones, score, query_track,
    reversed, title, artist, album, isrc]
  compare: [query, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones, score,
    query_track, reversed, title, artist, album, isrc]
  list: [song, seconds, points, title, artist, album, isrc]
  duplicates: [query, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones, score,
    query_track, reversed, title, artist, album, isrc, query_share, song_share]
fingerprint_fields: [time, row, scale, pattern, vector]
config_keys: {out: string, songs: string, recordings: string, library: string, effort: string, mirror: string,
  cache: string, seed: integer, shards: integer, keep: array, methods: array, clip_seconds: number, clip_songs: integer,
  exact_search: boolean, check_disk: boolean, corpus: object, corpus.count: integer, corpus.fewest: integer,
  corpus.absent: integer, corpus.shortest_seconds: number, corpus.longest_seconds: number, corpus.fall_back: boolean,
  corpus.packages: array, corpus.exclude: object, method: object, method.sample_rate: integer, method.window_seconds: number,
  method.overlap: number, method.pitches_per_octave: integer, method.octaves: integer, method.lowest_hz: number,
  method.fft_padding: integer, method.pixel: string, method.peak_radius_seconds: number, method.peak_radius_octaves: number,
  method.patterns: integer, method.pattern_seconds: number, method.patch_octaves: number, method.scales: integer,
  method.shortest_scale_seconds: number, method.longest_scale_seconds: number, method.stable_share: number,
  method.time_coefficients: integer, method.chroma_coefficients: integer, method.angle_ratio: number,
  method.neighbour_radians: number, method.vote_seconds: number, method.vote_share: number, method.stretch_tolerance: number,
  method.offset_tolerance_seconds: number, method.fewest_matches: integer, method.neighbour_ratio: number,
  attacks: object, attacks.tempo: array, attacks.pitch: array, attacks.speed: array, attacks.noise: array,
  attacks.other: array, attacks.table1: array, attacks.intervals: array, attacks.example: string, mashup: object,
  mashup.snippets: integer, mashup.snippet_seconds: array, scoring: object, scoring.seconds: number, scoring.octaves: number,
  scoring.scale_ratio: number, study: object, study.snippets: integer, study.dictionaries: integer, study.window_seconds: array,
  study.overlap: array, study.pitches_per_octave: array, study.octaves: array, study.lowest_hz: array,
  benchmark: object, benchmark.hours: array, benchmark.clips: integer, benchmark.thorough_clips: integer,
  benchmark.absent_clips: integer, field: object, field.part: string, field.clips: integer, field.absent_clips: integer,
  detector: object, detector.clips: integer, detector.absent_clips: integer, detector.calibration_clips: integer,
  detector.snippets: integer, detector.chart_clips: integer, detector.tempo: array, detector.pitch: array,
  detector.seconds: array, ablation: object, ablation.snippets: integer, ablation.attacks: array, tuning: object,
  tuning.file: string, tuning.trials: integer, tuning.points_per_second: array, tuning.attacks: array,
  verdicts: object, verdicts.fewest_songs: integer, verdicts.named_factor: number, verdicts.named_semitones: number,
  verdicts.about_share: number, verdicts.high_percent: number, verdicts.ineffective_percent: number, verdicts.far_ahead_points: number,
  verdicts.negligible_points: number, verdicts.independent_share: number, verdicts.identical_correlation: number,
  verdicts.correlation_tie: number, vary: object, vary.window_seconds: array, vary.overlap: array, vary.pitches_per_octave: array,
  vary.octaves: array, vary.lowest_hz: array, vary.fft_padding: array, vary.pixel: array, vary.peak_radius_seconds: array,
  vary.peak_radius_octaves: array, vary.patterns: array, vary.pattern_seconds: array, vary.patch_octaves: array,
  vary.scales: array, vary.shortest_scale_seconds: array, vary.longest_scale_seconds: array, vary.stable_share: array,
  vary.time_coefficients: array, vary.chroma_coefficients: array, vary.angle_ratio: array, vary.neighbour_radians: array,
  vary.vote_seconds: array, vary.vote_share: array, vary.stretch_tolerance: array, vary.offset_tolerance_seconds: array,
  vary.fewest_matches: array, vary.neighbour_ratio: array, sweep: object, sweep.window_seconds: array,
  sweep.overlap: array, sweep.pitches_per_octave: array, sweep.octaves: array, sweep.lowest_hz: array,
  sweep.fft_padding: array, sweep.pixel: array, sweep.peak_radius_seconds: array, sweep.peak_radius_octaves: array,
  sweep.patterns: array, sweep.pattern_seconds: array, sweep.patch_octaves: array, sweep.scales: array,
  sweep.shortest_scale_seconds: array, sweep.longest_scale_seconds: array, sweep.stable_share: array,
  sweep.time_coefficients: array, sweep.chroma_coefficients: array, sweep.angle_ratio: array, sweep.neighbour_radians: array,
  sweep.vote_seconds: array, sweep.vote_share: array, sweep.stretch_tolerance: array, sweep.offset_tolerance_seconds: array,
  sweep.fewest_matches: array, sweep.neighbour_ratio: array}
run_words: [paper, sweep, tune, detector, benchmark]
rules: [all, sweep, tune, detector, speed, library, scan, figures, publish]
methods: [proposed, proposed_tuned, audiosift, audiosift_tuned, old_proposed, shazam]
attacks: [tempo, tempo_r3, atempo, pitch, pitch_r3, speed, noise, lowpass, highpass, eq, mp3, reverb,
  speech]
figures:
  paper: [fig01_filters, fig02_window, fig03_patterns, fig04_tempo, fig05_pitch, fig06_speed, fig07_noise,
    fig08_intervals, fig10_identification_tempo, fig11_identification_pitch, fig12_identification_speed,
    example, study_image, dictionary_stability, other_attacks, identification, identification_detector,
    walk_method, walk_detector]
  sweep: [sweep, sweep_ranking]
  detector: [detector_field, detector_map, detector_length]
  benchmark: [scale]
tables:
  detector_cases: [method, label, group, case, clips, found_percent, found_low, found_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high]
  detector_false: [method, group, case, trial, playing, reported, score, seconds, same_tempo_and_key,
    waveform_peak, control_peak, shares_sample]
  detector_field: [case, method, label, clips, target, found_percent, found_low, found_high]
  detector_field_alarms: [queries, method, label, clips, 'false', sharing_a_sample]
  detector_field_false: [method, trial, playing, reported, score, seconds, waveform_peak, control_peak,
    shares_sample]
  detector_field_stretches: [case, method, label, clips, target, covered_percent, covered_low, covered_high,
    outside_percent, outside_low, outside_high, holed_percent, holed_low, holed_high]
  detector_length: [method, label, group, clips, found_percent, found_low, found_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high, seconds, attack]
  detector_map: [method, label, group, clips, found_percent, found_low, found_high, tempo_percent, tempo_low,
    tempo_high, pitch_percent, pitch_low, pitch_high, tempo, pitch]
  detector_targets: [measure, target, detector, proposed, met, songs]
  scale_accuracy: [kind, effort, hours, clips, 'false', false_made, core_seconds_per_clip, found_percent,
    found_low, found_high]
  scale_cost: [hours, songs, disk_megabytes_per_hour, index_core_seconds_per_hour, index_megabytes, mashup_seconds,
    find_megabytes, cold_clip_seconds, add_over_empty, remove_over_empty]
  scale_distractors: [measure, real, made]
  speed: [measure, value, target, met]
  songs: [song, title, collection, seconds]
  sweep: [point, l, l_o, m, n, f0, measure, value, low, high, difference, difference_low, difference_high]
  sweep_ranking: [rank, point, l, l_o, m, n, f0, maxima_kept_percent, correlation_score, true_positive_percent,
    association_percent, identification_percent, stable_percent, precision_percent, nearest_percent, points_per_second,
    core_seconds_per_hour]
  ablation: [reading, ours, alternative, measure, songs, base, value, difference, low, high]
  claims: [claim, published, ours, rule, verdict, section, key]
  dictionary_stability: [subset, songs, pattern, correlation, varied, fit_percent]
  example_images: [attack, time, row_0, row_1, row_2, row_3, row_4, row_5, row_6, row_7, row_8, row_9,
    row_10, row_11, row_12, row_13, row_14, row_15, row_16, row_17, row_18, row_19, row_20, row_21, row_22,
    row_23, row_24, row_25, row_26, row_27, row_28, row_29, row_30, row_31, row_32, row_33, row_34, row_35,
    row_36, row_37, row_38, row_39, row_40, row_41, row_42, row_43, row_44, row_45, row_46, row_47, row_48,
    row_49, row_50, row_51, row_52, row_53, row_54, row_55, row_56, row_57, row_58, row_59, row_60, row_61,
    row_62, row_63, row_64, row_65, row_66, row_67, row_68, row_69, row_70, row_71, row_72, row_73, row_74,
    row_75, row_76, row_77, row_78, row_79, row_80, row_81, row_82, row_83, row_84, row_85, row_86, row_87,
    row_88, row_89, row_90, row_91, row_92, row_93, row_94, row_95, row_96, row_97, row_98, row_99, row_100,
    row_101, row_102, row_103, row_104, row_105, row_106, row_107, row_108, row_109, row_110, row_111,
    row_112, row_113, row_114, row_115, row_116, row_117, row_118, row_119, row_120, row_121, row_122,
    row_123, row_124, row_125, row_126, row_127, row_128, row_129, row_130, row_131, row_132, row_133,
    row_134, row_135, row_136, row_137, row_138, row_139, row_140, row_141, row_142, row_143, row_144,
    row_145, row_146, row_147, row_148, row_149, row_150, row_151, row_152, row_153, row_154, row_155,
    row_156, row_157, row_158, row_159, row_160, row_161, row_162, row_163, row_164, row_165, row_166,
    row_167, row_168, row_169, row_170, row_171, row_172, row_173, row_174, row_175, row_176, row_177,
    row_178, row_179, row_180, row_181, row_182, row_183, row_184, row_185, row_186, row_187, row_188,
    row_189, row_190, row_191, row_192, row_193, row_194, row_195, row_196, row_197, row_198, row_199,
    row_200, row_201, row_202, row_203, row_204, row_205, row_206, row_207, row_208, row_209, row_210,
    row_211, row_212, row_213, row_214, row_215, row_216, row_217, row_218, row_219, row_220, row_221,
    row_222, row_223, row_224, row_225, row_226, row_227, row_228, row_229, row_230, row_231, row_232,
    row_233, row_234, row_235, row_236, row_237, row_238, row_239, row_240, row_241, row_242, row_243,
    row_244, row_245, row_246, row_247, row_248, row_249, row_250, row_251, row_252, row_253, row_254,
    row_255, row_256, row_257, row_258, row_259, row_260, row_261, row_262, row_263, row_264, row_265,
    row_266, row_267, row_268, row_269, row_270, row_271, row_272, row_273, row_274, row_275, row_276,
    row_277, row_278, row_279, row_280, row_281, row_282, row_283, row_284, row_285, row_286, row_287]
  example_points: [attack, time, row, pair]
  filters: [pitch, hertz, gain]
  identification: [method, label, attack, kind, value, song_percent, song_low, song_high, tempo_percent,
    tempo_low, tempo_high, pitch_percent, pitch_low, pitch_high, snippets, absent_snippets, false_detections]
  intervals: [method, label, attack, stage, song, start, end, indexed]
  patterns: [pattern, time_order, chroma_order, coefficient, seconds, octaves]
  points: [method, label, candidates_per_second, points_per_second, stable_percent, extreme_scale_percent]
  readings: [claim, reading, ours, low, high, verdict, unit]
  robustness: [method, label, attack, kind, value, true_positive_percent, true_positive_low, true_positive_high,
    correct_scale_percent, correct_scale_low, correct_scale_high, precision_percent, precision_low, precision_high,
    original_points, attacked_points, matches, correct, scaled_precision_percent, scaled_precision_low,
    scaled_precision_high, songs]
  search_recall: [method, label, database_points, sampled_queries, recall_percent, recall_within_threshold_percent,
    ratio_test_agrees_percent]
  stable: [reading, allowed, stable_percent, stable_low, stable_high]
  study_image: [m, n, f0, kept_percent, kept_low, kept_high, correlation_score, correlation_low, correlation_high]
  study_stft: [l, l_o, kept_percent, kept_low, kept_high, correlation_score, correlation_low, correlation_high]
  summary: [method, label, measure, kind, range, value, low, high]
  table1: [method, label, attack, description, published_percent, correct_percent, correct_low, correct_high,
    strict_percent, strict_low, strict_high, matched_percent, matched_low, matched_high, points, matches,
    nearest_percent, nearest_low, nearest_high, nearest_strict_percent, nearest_strict_low, nearest_strict_high,
    songs]
  walk_detector_image: [time, row_0, row_1, row_2, row_3, row_4, row_5, row_6, row_7, row_8, row_9, row_10,
    row_11, row_12, row_13, row_14, row_15, row_16, row_17, row_18, row_19, row_20, row_21, row_22, row_23,
    row_24, row_25, row_26, row_27, row_28, row_29, row_30, row_31, row_32, row_33, row_34, row_35, row_36,
    row_37, row_38, row_39, row_40, row_41, row_42, row_43, row_44, row_45, row_46, row_47, row_48, row_49,
    row_50, row_51, row_52, row_53, row_54, row_55, row_56, row_57, row_58, row_59, row_60, row_61, row_62,
    row_63, row_64, row_65, row_66, row_67, row_68, row_69, row_70, row_71, row_72, row_73, row_74, row_75,
    row_76, row_77, row_78, row_79, row_80, row_81, row_82, row_83, row_84, row_85, row_86, row_87, row_88,
    row_89, row_90, row_91, row_92, row_93, row_94, row_95, row_96, row_97, row_98, row_99, row_100, row_101,
    row_102, row_103, row_104, row_105, row_106, row_107, row_108, row_109, row_110, row_111, row_112,
    row_113, row_114, row_115, row_116, row_117, row_118, row_119, row_120, row_121, row_122, row_123,
    row_124, row_125, row_126, row_127, row_128, row_129, row_130, row_131, row_132, row_133, row_134,
    row_135, row_136, row_137, row_138, row_139, row_140, row_141, row_142, row_143, row_144, row_145,
    row_146, row_147, row_148, row_149, row_150, row_151, row_152, row_153, row_154, row_155, row_156,
    row_157, row_158, row_159, row_160, row_161, row_162, row_163, row_164, row_165, row_166, row_167,
    row_168, row_169, row_170, row_171, row_172, row_173, row_174, row_175, row_176, row_177, row_178,
    row_179, row_180, row_181, row_182, row_183, row_184, row_185, row_186, row_187, row_188, row_189,
    row_190, row_191, row_192, row_193, row_194, row_195, row_196, row_197, row_198, row_199, row_200,
    row_201, row_202, row_203, row_204, row_205, row_206, row_207, row_208, row_209, row_210, row_211,
    row_212, row_213, row_214, row_215, row_216, row_217, row_218, row_219, row_220, row_221, row_222,
    row_223, row_224, row_225, row_226, row_227, row_228, row_229, row_230, row_231, row_232, row_233,
    row_234, row_235, row_236, row_237, row_238, row_239, row_240, row_241, row_242, row_243, row_244,
    row_245, row_246, row_247, row_248, row_249, row_250, row_251, row_252, row_253, row_254, row_255,
    row_256, row_257, row_258, row_259, row_260, row_261, row_262, row_263, row_264, row_265, row_266,
    row_267, row_268, row_269, row_270, row_271, row_272, row_273, row_274, row_275, row_276, row_277,
    row_278, row_279, row_280, row_281, row_282, row_283, row_284, row_285, row_286, row_287, row_288,
    row_289, row_290, row_291, row_292, row_293, row_294, row_295, row_296, row_297, row_298, row_299,
    row_300, row_301, row_302, row_303, row_304, row_305, row_306, row_307, row_308, row_309, row_310,
    row_311, row_312, row_313, row_314, row_315, row_316, row_317, row_318, row_319, row_320, row_321,
    row_322, row_323, row_324, row_325, row_326, row_327, row_328, row_329, row_330, row_331, row_332,
    row_333, row_334, row_335, row_336, row_337, row_338, row_339, row_340, row_341, row_342, row_343,
    row_344, row_345, row_346, row_347, row_348, row_349, row_350, row_351, row_352, row_353, row_354,
    row_355, row_356, row_357, row_358, row_359, row_360, row_361, row_362, row_363, row_364, row_365,
    row_366, row_367, row_368, row_369, row_370, row_371, row_372, row_373, row_374, row_375, row_376,
    row_377, row_378, row_379, row_380, row_381, row_382, row_383, row_384, row_385, row_386, row_387,
    row_388, row_389, row_390, row_391, row_392, row_393, row_394, row_395, row_396, row_397, row_398,
    row_399, row_400, row_401, row_402, row_403, row_404, row_405, row_406, row_407, row_408, row_409,
    row_410, row_411, row_412, row_413, row_414, row_415]
  walk_detector_steps: [step, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones,
    score, query_track, row]
  walk_method_image: [time, row_0, row_1, row_2, row_3, row_4, row_5, row_6, row_7, row_8, row_9, row_10,
    row_11, row_12, row_13, row_14, row_15, row_16, row_17, row_18, row_19, row_20, row_21, row_22, row_23,
    row_24, row_25, row_26, row_27, row_28, row_29, row_30, row_31, row_32, row_33, row_34, row_35, row_36,
    row_37, row_38, row_39, row_40, row_41, row_42, row_43, row_44, row_45, row_46, row_47, row_48, row_49,
    row_50, row_51, row_52, row_53, row_54, row_55, row_56, row_57, row_58, row_59, row_60, row_61, row_62,
    row_63, row_64, row_65, row_66, row_67, row_68, row_69, row_70, row_71, row_72, row_73, row_74, row_75,
    row_76, row_77, row_78, row_79, row_80, row_81, row_82, row_83, row_84, row_85, row_86, row_87, row_88,
    row_89, row_90, row_91, row_92, row_93, row_94, row_95, row_96, row_97, row_98, row_99, row_100, row_101,
    row_102, row_103, row_104, row_105, row_106, row_107, row_108, row_109, row_110, row_111, row_112,
    row_113, row_114, row_115, row_116, row_117, row_118, row_119, row_120, row_121, row_122, row_123,
    row_124, row_125, row_126, row_127, row_128, row_129, row_130, row_131, row_132, row_133, row_134,
    row_135, row_136, row_137, row_138, row_139, row_140, row_141, row_142, row_143, row_144, row_145,
    row_146, row_147, row_148, row_149, row_150, row_151, row_152, row_153, row_154, row_155, row_156,
    row_157, row_158, row_159, row_160, row_161, row_162, row_163, row_164, row_165, row_166, row_167,
    row_168, row_169, row_170, row_171, row_172, row_173, row_174, row_175, row_176, row_177, row_178,
    row_179, row_180, row_181, row_182, row_183, row_184, row_185, row_186, row_187, row_188, row_189,
    row_190, row_191, row_192, row_193, row_194, row_195, row_196, row_197, row_198, row_199, row_200,
    row_201, row_202, row_203, row_204, row_205, row_206, row_207, row_208, row_209, row_210, row_211,
    row_212, row_213, row_214, row_215, row_216, row_217, row_218, row_219, row_220, row_221, row_222,
    row_223, row_224, row_225, row_226, row_227, row_228, row_229, row_230, row_231, row_232, row_233,
    row_234, row_235, row_236, row_237, row_238, row_239, row_240, row_241, row_242, row_243, row_244,
    row_245, row_246, row_247, row_248, row_249, row_250, row_251, row_252, row_253, row_254, row_255,
    row_256, row_257, row_258, row_259, row_260, row_261, row_262, row_263, row_264, row_265, row_266,
    row_267, row_268, row_269, row_270, row_271, row_272, row_273, row_274, row_275, row_276, row_277,
    row_278, row_279, row_280, row_281, row_282, row_283, row_284, row_285, row_286, row_287]
  walk_method_steps: [step, song, query_start, query_end, song_start, song_end, tempo, pitch_semitones,
    score, query_track, row]
  tuning: [method, measure, choices, score, points_per_second, chosen]
