# Every figure: the function in timechroma.figures that draws it, its tables and its caption.

fig01_filters:
  group: paper
  draw: anatomy.filters
  tables: [filters]
  caption: >-
    Figure 1. The pitch filters, drawn for 12 an octave over three octaves. Each is flat on top
    and crosses its neighbours at one half.

fig02_window:
  group: paper
  draw: parameters.spectrogram_study
  tables: [study_stft]
  caption: >-
    Figure 2. How the spectrogram's local maxima (a) and the patches about them (b) survive five
    attacks, by window length and overlap.

fig03_patterns:
  group: paper
  draw: anatomy.patterns
  tables: [patterns]
  caption: >-
    Figure 3. The dictionary that k-means learned from the database's songs, commonest pattern
    first.

fig04_tempo:
  group: paper
  draw: rates.scaling
  with: {kind: tempo}
  tables: [robustness]
  caption: >-
    Figure 4. Under a change of tempo: the share of the original's points that find their true
    partner (a, b), and the share of those with the right scale (c, d). Shazam has no scales.

fig05_pitch:
  group: paper
  draw: rates.scaling
  with: {kind: pitch}
  tables: [robustness]
  caption: >-
    Figure 5. Under a change of pitch: the share of the original's points that find their true
    partner (a, b), and the share of those with the right scale (c, d). Shazam has no scales.

fig06_speed:
  group: paper
  draw: rates.scaling
  with: {kind: speed}
  tables: [robustness]
  caption: >-
    Figure 6. Under a change of speed: the share of the original's points that find their true
    partner (a, b), and the share of those with the right scale (c, d). Shazam has no scales.

fig07_noise:
  group: paper
  draw: rates.noise
  tables: [robustness]
  caption: >-
    Figure 7. The same two rates in white noise.

fig08_intervals:
  group: paper
  draw: intervals.intervals
  tables: [intervals]
  caption: >-
    Figure 8. Each song's true stretch in the attacked mash-up, and the stretch that the proposed
    method gives it before and after refinement.

fig10_identification_tempo:
  group: paper
  draw: rates.identification
  with: {kind: tempo}
  tables: [identification]
  caption: >-
    Figure 10. The share of the mash-up's snippets whose song (a), tempo (b) and pitch (c) come
    out right under a change of tempo. The detector is this project's own design, not the paper's.

fig11_identification_pitch:
  group: paper
  draw: rates.identification
  with: {kind: pitch}
  tables: [identification]
  caption: >-
    Figure 11. The share of the mash-up's snippets whose song (a), tempo (b) and pitch (c) come
    out right under a change of pitch. The detector is this project's own design, not the paper's.

fig12_identification_speed:
  group: paper
  draw: rates.identification
  with: {kind: speed}
  tables: [identification]
  caption: >-
    Figure 12. The share of the mash-up's snippets whose song (a), tempo (b) and pitch (c) come
    out right under a change of speed. The detector is this project's own design, not the paper's.

example:
  group: paper
  draw: anatomy.example
  tables: [example_images, example_points]
  caption: >-
    One clip's time-chroma image and feature points, before (a) and after (b) an attack. Lines
    join some of the matches.

study_image:
  group: paper
  draw: parameters.image_study
  tables: [study_image]
  caption: >-
    The parameter study on the time-chroma image, by m, n and f0.

dictionary_stability:
  group: paper
  draw: anatomy.stability
  tables: [dictionary_stability]
  caption: >-
    How each pattern correlates with its partner in dictionaries learned from random subsets of
    the songs.

other_attacks:
  group: paper
  draw: rates.other_attacks
  tables: [robustness]
  caption: >-
    True positive rates under the attacks that have no figure in the paper.

sweep:
  group: sweep
  draw: parameters.sweep
  tables: [sweep]
  caption: >-
    Every point of the sweep, by each setting that varies.

sweep_ranking:
  group: sweep
  draw: parameters.sweep_ranking
  tables: [sweep, sweep_ranking]
  caption: >-
    The sweep's best points, in the order of their true positive rates.

detector_map:
  group: detector
  draw: limits.tempo_pitch
  tables: [detector_map]
  caption: >-
    The share of 10 s clips found, over tempo and pitch.

detector_length:
  group: detector
  draw: limits.clip_length
  tables: [detector_length]
  caption: >-
    The share of clips found, by their length.
