# The smallest run that still makes every figure.
clip_seconds: 6
corpus: {absent: 1}
mashup: {snippets: 3, snippet_seconds: [12, 14]}
study: {snippets: 2, dictionaries: 1, l: [0.1, 0.2], l_o: [0.75], m: [72], n: [2, 4], f0: [80]}
attacks:
  tempo: [1.2]
  pitch: [2]
  speed: [0.9]
  noise: [20]
  other: [mp3_32]
  table1: [tempo_1.2]
  intervals: [tempo_1.2]
readings: {vary_matching: true, r3_attacks: [tempo_1.2]}
ablation: {snippets: 2, attacks: [tempo_1.2]}
