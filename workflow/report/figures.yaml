# Every figure: the function in timechroma that draws it, its tables and its caption.
# `rule` names the rule that draws it with others. Without that, the rule plot draws it alone.
# `songs` ends the footer, and is filled from songs_used in run.json. Without it there is no footer.
# `methods` names those that are drawn. Else all are, but for the other forms of the paper's methods,
# which `all_forms` adds.
# `system` marks a figure that is drawn only where that system takes part.
# `blind` marks one that is drawn only for the benchmark, or if false only for the other test sets.
# `without_run` marks a figure that needs no corpus, and so no run.json.

fig01_filters:
  group: paper
  rule: plot_anatomy
  draw: reproduction.anatomy.plots.filters
  tables: [filters]
  caption: >-
    Figure 1. The pitch filters, drawn for 12 an octave.

fig02_window:
  group: paper
  rule: plot_parameters
  draw: reproduction.parameters.plots.spectrogram_study
  tables: [study_stft]
  songs: "Snippets of {study} songs."
  caption: >-
    Figure 2. How the spectrogram's maxima (a) and the patches about them (b) survive five attacks.

fig03_patterns:
  group: paper
  rule: plot_anatomy
  draw: reproduction.anatomy.plots.patterns
  tables: [patterns, clusters]
  songs: "Learned from {database} songs."
  caption: >-
    Figure 3. The dictionary's patterns, each with the size of its cluster.

fig04_tempo:
  group: paper
  rule: plot_robustness
  draw: reproduction.robustness.plots.robustness
  with: {kind: tempo}
  tables: [robustness]
  songs: "{robustness}."
  caption: >-
    Figure 4. Correct matches (a, b), right scales (c, d) and points that match at all (e, f) under a change of tempo.

fig05_pitch:
  group: paper
  rule: plot_robustness
  draw: reproduction.robustness.plots.robustness
  with: {kind: pitch}
  tables: [robustness]
  songs: "{robustness}."
  caption: >-
    Figure 5. Correct matches (a, b), right scales (c, d) and points that match at all (e, f) under a pitch shift.

fig06_speed:
  group: paper
  rule: plot_robustness
  draw: reproduction.robustness.plots.robustness
  with: {kind: speed}
  tables: [robustness]
  songs: "{robustness}."
  caption: >-
    Figure 6. Correct matches (a, b), right scales (c, d) and points that match at all (e, f) under a change of speed.

fig07_noise:
  group: paper
  rule: plot_robustness
  draw: reproduction.robustness.plots.robustness
  with: {kind: noise}
  tables: [robustness]
  songs: "{robustness}."
  caption: >-
    Figure 7. Correct matches (a), right scales (b) and points that match at all (c) in white noise.

robustness_stricter:
  group: paper
  rule: plot_robustness
  draw: reproduction.robustness.plots.other_readings
  tables: [robustness]
  songs: "{robustness}."
  caption: >-
    Figures 4 to 7 without the condition on the scale. The matches that have the right place and
    type are counted over all matches (a, c, e, g) and over the original's points (b, d, f, h).

fig08_intervals:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.intervals
  tables: [intervals]
  songs: "The mash-up's first snippets, in a database of {database} songs."
  caption: >-
    Figure 8. Where the mash-up's first songs play, and where the method finds them. A missed song
    would have only a black bar.

fig10_identification_tempo:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.identification
  with: {kind: tempo}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    Figure 10. Snippets whose song (a), tempo (b) and pitch (c) are found under a change of tempo.

fig11_identification_pitch:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.identification
  with: {kind: pitch}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    Figure 11. Snippets whose song (a), tempo (b) and pitch (c) are found under a pitch shift.

fig12_identification_speed:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.identification
  with: {kind: speed}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    Figure 12. Snippets whose song (a), tempo (b) and pitch (c) are found under a change of speed.

example:
  group: paper
  rule: plot_anatomy
  draw: reproduction.anatomy.plots.example
  tables: [example_images, example_points]
  songs: "One song."
  caption: >-
    The middle of one clip's time-chroma image and its feature points, before (a) and after (b) an
    attack. A number marks the two points of a match. The clip has the median number of matches
    among those of up to seven songs.

study_image:
  group: paper
  rule: plot_parameters
  draw: reproduction.parameters.plots.image_study
  tables: [study_image]
  songs: "Snippets of {study} songs."
  caption: >-
    The parameter study on the time-chroma image: the share of its maxima that survive five
    attacks, and how well the patches about them correlate. Lighter is better.

dictionary_stability:
  group: paper
  rule: plot_anatomy
  draw: reproduction.anatomy.plots.stability
  tables: [dictionary_stability]
  songs: ""
  caption: >-
    How each pattern correlates with its partner in other dictionaries, when only the songs change
    and when only the seed of k-means does.

other_attacks:
  group: paper
  rule: plot_robustness
  draw: reproduction.robustness.plots.other_attacks
  tables: [robustness]
  songs: "{robustness}."
  caption: >-
    Robustness under the attacks that have no figure in the paper: the share of matches that are
    correct (a), and of the original's points that have a match in the right place (b).

identification:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.songs_found_at_rate
  tables: [identification_at_rate]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The share of the mash-up's snippets whose song is identified, under a change of tempo (a),
    pitch (b) and speed (c). Each system's answers are cut off where it would give more false ones an hour than the axis says. Bars are
    95% intervals over songs.

identification_other:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.identification_other
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The share of the mash-up's snippets whose song is identified (a), and whose place in the song
    is right too (b), under noise, filters and MP3. Bars are 95% intervals over songs.

identification_by_ratio:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.songs_found
  with: {name: identification_by_ratio}
  tables: [identification_by_ratio]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The share of the mash-up's snippets whose song is identified, when every method matches by
    equation 1. Bars are 95% intervals over songs.

identification_tuned:
  group: paper
  rule: plot_identification
  draw: reproduction.identification.plots.songs_found
  methods: [proposed, audiosift, proposed_tuned, audiosift_tuned]
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The share of the mash-up's snippets whose song is identified, by each method and by its tuned
    form if the run has one. Bars are 95% intervals over songs.

specification:
  group: paper
  draw: reproduction.verdicts.plots.specification_curves
  tables: [readings, claims]
  songs: ""
  caption: >-
    Each claim that the primary reading misses, under every combination of the readings that bear on
    it. Values rise from left to right, with 95% intervals. The marks under a value are its changes
    to the primary reading. The table says in how many readings the other claims hold.

ideas:
  group: paper
  draw: reproduction.readings.plots.ideas
  tables: [ablation]
  songs: "Snippets of {ablation} songs, against those whole songs."
  caption: >-
    The method with each of its ideas taken out. Bars are 95% intervals of the paired difference.

identification_detector:
  group: paper
  system: detector
  draw: reproduction.identification.plots.songs_found
  methods: [proposed, proposed_tuned, detector]
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    This project's own detector, which is no part of the paper, beside the paper's method on the
    same mash-up. Bars are 95% intervals over songs.

walk_method:
  group: paper
  rule: plot_anatomy
  draw: reproduction.anatomy.walk_plot.method
  tables: [walk_method_image, walk_method_steps]
  songs: "Two songs."
  caption: >-
    One query on its way through the paper's method.

walk_detector:
  group: paper
  system: detector
  draw: testbed.plots.walk.detector
  tables: [walk_detector_image, walk_detector_steps]
  songs: "Two songs."
  caption: >-
    The same query on its way through this project's detector.

sweep:
  group: sweep
  draw: reproduction.sweep.plots.sweep
  tables: [sweep]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    What each setting gains. Gains are percentage points over the mean of the base's runs with all
    their seeds. Only the songs identified decide whether a setting is better.

sweep_ranking:
  group: sweep
  draw: reproduction.sweep.plots.ranking
  tables: [sweep, sweep_ranking]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The sweep's best settings, in the order of the songs that they identify. A setting that was also
    run with its points per second held is ranked by that run. Gains are percentage points over the
    mean of the base's runs.

testbed:
  group: testbed
  draw: testbed.plots.systems.scores
  tables: [testbed]
  blind: false
  all_forms: true
  without_run: true
  caption: >-
    Each system's precision (a), recall (b) and F1 (c) on the test set. Bars are 95% intervals over
    songs.

testbed_found:
  group: testbed
  draw: testbed.plots.systems.found
  tables: [testbed_found]
  blind: false
  all_forms: true
  without_run: true
  caption: >-
    The snippets that each system finds, when its threshold is set to allow so many false rows in an
    hour of queries. Bars are 95% intervals over songs.

testbed_lengths:
  group: testbed
  draw: testbed.plots.systems.found_by_length
  tables: [testbed_lengths]
  blind: true
  all_forms: true
  without_run: true
  caption: >-
    The clips that each system finds at the common threshold, by their case and length. Bars are 95%
    intervals over songs.

testbed_hits:
  group: testbed
  draw: testbed.plots.systems.hits
  tables: [testbed_hits]
  all_forms: true
  without_run: true
  caption: >-
    The queries whose first answer is the right song, by their length. No threshold applies. Bars
    are 95% intervals over songs.

detector_field:
  group: detector
  draw: testbed.plots.detector.field
  tables: [detector_field]
  songs: ""
  caption: >-
    The share of clips found in the field. Bars are 95% intervals over songs.

detector_map:
  group: detector
  draw: testbed.plots.detector.tempo_pitch
  tables: [detector_map]
  songs: ""
  caption: >-
    The share of 10 s clips found, over tempo and pitch.

detector_length:
  group: detector
  draw: testbed.plots.detector.clip_length
  tables: [detector_length]
  songs: ""
  caption: >-
    The share of clips found, by their length.

scale:
  group: benchmark
  draw: testbed.plots.detector.scale
  tables: [scale_cost, scale_accuracy]
  songs: "The rest of each library is distractors."
  caption: >-
    Time, memory and accuracy against the size of the library. Bars are 95% intervals over songs.
