# Every figure: the function in timechroma.figures that draws it, its tables and its caption.
# `songs` ends the footer, and is filled from songs_used in run.json. Without it there is no footer.
# `without_run` marks a figure that needs no corpus, and so no run.json.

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
  songs: "Snippets of {study} songs."
  caption: >-
    Figure 2. How the spectrogram's local maxima (a) and the patches about them (b) survive five
    attacks, by window length and overlap. Bands are 95% intervals over songs.

fig03_patterns:
  group: paper
  draw: anatomy.patterns
  tables: [patterns]
  songs: "Learned from {database} songs."
  caption: >-
    Figure 3. The dictionary that k-means learned from the database's songs, commonest pattern
    first. Each is drawn from its q × r DCT coefficients, which are all that the method uses of it.

fig04_tempo:
  group: paper
  draw: rates.robustness
  with: {kind: tempo}
  tables: [robustness]
  songs: "{robustness}"
  caption: >-
    Figure 4. Robustness under a change of tempo. Panels (a) and (b) show the share of matches
    that have the right place and type. Panels (c) and (d) show how many of those also have the
    right scale; Shazam has no scales. Bands are 95% intervals over songs.

fig05_pitch:
  group: paper
  draw: rates.robustness
  with: {kind: pitch}
  tables: [robustness]
  songs: "{robustness}"
  caption: >-
    Figure 5. Robustness under a pitch shift. Panels (a) and (b) show the share of matches
    that have the right place and type. Panels (c) and (d) show how many of those also have the
    right scale; Shazam has no scales. Bands are 95% intervals over songs.

fig06_speed:
  group: paper
  draw: rates.robustness
  with: {kind: speed}
  tables: [robustness]
  songs: "{robustness}"
  caption: >-
    Figure 6. Robustness under a change of speed. Panels (a) and (b) show the share of matches
    that have the right place and type. Panels (c) and (d) show how many of those also have the
    right scale; Shazam has no scales. Bands are 95% intervals over songs.

fig07_noise:
  group: paper
  draw: rates.robustness
  with: {kind: noise}
  tables: [robustness]
  songs: "{robustness}"
  caption: >-
    Figure 7. Robustness in white noise. Panel (a) shows the share of matches that have the right
    place and type. Panel (b) shows how many of those also have the right scale; Shazam has no
    scales. Bands are 95% intervals over songs.

robustness_stricter:
  group: paper
  draw: rates.stricter
  tables: [robustness]
  songs: "{robustness}"
  caption: >-
    Figures 4 to 7 by two stricter rules. The upper line counts the correct matches over all the
    original's points. The lower line counts per match, and asks for the right scale too; Shazam
    is exempt from that. A method that had longer songs has a lower rate per point, so compare
    the methods in the report's paired table. Bands are 95% intervals over songs.

fig08_intervals:
  group: paper
  draw: intervals.intervals
  tables: [intervals]
  songs: "The mash-up's first snippets, in a database of {database} songs."
  caption: >-
    Figure 8. The start of the attacked mash-up, with one lane for each song. A lane shows where
    the song plays, the interval that the windows vote for, and the stretch that is left after
    refinement. A lane without an orange bar is a song that was missed.

fig10_identification_tempo:
  group: paper
  draw: rates.identification
  with: {kind: tempo}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    Figure 10. The share of the mash-up's snippets whose song (a), tempo (b) and pitch (c) come
    out right under a change of tempo. A system that gives no tempo or pitch has no curve there.
    Bands are 95% intervals over songs.

fig11_identification_pitch:
  group: paper
  draw: rates.identification
  with: {kind: pitch}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    Figure 11. The share of the mash-up's snippets whose song (a), tempo (b) and pitch (c) come
    out right under a change of pitch. Bands are 95% intervals over songs.

fig12_identification_speed:
  group: paper
  draw: rates.identification
  with: {kind: speed}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    Figure 12. The share of the mash-up's snippets whose song (a), tempo (b) and pitch (c) come
    out right under a change of speed. Bands are 95% intervals over songs.

example:
  group: paper
  draw: anatomy.example
  tables: [example_images, example_points]
  songs: "One song."
  caption: >-
    The middle of one clip's time-chroma image and its feature points, before (a) and after (b) an
    attack. A number marks the two points of a match. The clip has the median number of matches
    among those of up to seven songs.

study_image:
  group: paper
  draw: parameters.image_study
  tables: [study_image]
  songs: "Snippets of {study} songs."
  caption: >-
    The parameter study on the time-chroma image. The upper line shows the maxima that survive
    five attacks, and the lower line how well the patches about them correlate.

dictionary_stability:
  group: paper
  draw: anatomy.stability
  tables: [dictionary_stability]
  songs: ""
  caption: >-
    How each pattern correlates with its partner in other dictionaries, when only the songs change
    (a) and when only the seed of k-means does (b).

other_attacks:
  group: paper
  draw: rates.other_attacks
  tables: [robustness]
  songs: "{robustness}"
  caption: >-
    Robustness under the attacks that have no figure in the paper, per match (a) and per point
    (b). Bars are 95% intervals over songs.

identification:
  group: paper
  draw: rates.songs_found
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The share of the mash-up's snippets whose song is identified, under a change of tempo (a),
    pitch (b) and speed (c). Bands are 95% intervals over songs.

identification_other:
  group: paper
  draw: rates.identification_other
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The share of the mash-up's snippets whose song is identified (a), and whose place in the song
    is right too (b), under noise, filters and MP3. Bars are 95% intervals over songs.

ideas:
  group: paper
  draw: ideas.ideas
  tables: [ablation]
  songs: "Snippets of {ablation} songs, against those whole songs."
  caption: >-
    The method with each of its ideas taken out. Bars are 95% intervals of the paired difference.

identification_detector:
  group: paper
  draw: rates.songs_found
  with: {methods: [proposed, proposed_tuned, detector]}
  tables: [identification]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    This project's own detector, which is no part of the paper, beside the paper's method on the
    same mash-up. Bands are 95% intervals over songs.

walk_method:
  group: paper
  draw: walk.method
  tables: [walk_method_image, walk_method_steps]
  songs: "Two songs."
  caption: >-
    One query on its way through the paper's method.

walk_detector:
  group: paper
  draw: walk.detector
  tables: [walk_detector_image, walk_detector_steps]
  songs: "Two songs."
  caption: >-
    The same query on its way through this project's detector.

sweep:
  group: sweep
  draw: sweeps.sweep
  tables: [sweep]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    What changing one setting does to robustness, discrimination and cost. Bars are intervals of
    the gain in percentage points, which hold all at once with 95% confidence. Faint dots are a
    full grid's other points.

sweep_ranking:
  group: sweep
  draw: sweeps.ranking
  tables: [sweep, sweep_ranking]
  songs: "{snippets} snippets of {mashup} songs, in a database of {database}."
  caption: >-
    The sweep's best points, in the order of their correct matches per point. Bars are intervals
    of the gain, which hold all at once with 95% confidence.

testbed:
  group: testbed
  draw: rates.testbed
  tables: [testbed]
  without_run: true
  caption: >-
    Each system's precision (a), recall (b) and F1 (c) on the test set. Bars are 95% intervals
    over songs.

detector_field:
  group: detector
  draw: limits.field
  tables: [detector_field]
  songs: ""
  caption: >-
    The share of clips found in the field. Bars are 95% intervals over songs.

detector_map:
  group: detector
  draw: limits.tempo_pitch
  tables: [detector_map]
  songs: ""
  caption: >-
    The share of 10 s clips found, over tempo and pitch.

detector_length:
  group: detector
  draw: limits.clip_length
  tables: [detector_length]
  songs: ""
  caption: >-
    The share of clips found, by their length.

scale:
  group: benchmark
  draw: limits.scale
  tables: [scale_cost, scale_accuracy]
  songs: "The rest of each library is distractors."
  caption: >-
    Time, memory and accuracy against the size of the library. Bands are 95% intervals over songs.
