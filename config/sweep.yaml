# ./run sweep. Lists on the command line or in a file of your own replace the ones here.
sweep:
  l: [0.1, 0.2]
  l_o: [0.5, 0.75]
  m: [36, 72]
  n: [2, 4]
  f0: [80, 160]

# Every point pays for these, so they are smaller than the quick run's.
out: results/sweep
keep: [signals]
methods: [proposed]
corpus:
  count: 12
  absent: 2
  longest_seconds: 60
mashup:
  snippets: 8
study:
  snippets: 6
attacks:
  tempo: [0.8, 1.2]
  pitch: [2]
  speed: [1.2]
  noise: [20]
  other: [eq_40]
  table1: [tempo_0.8, tempo_1.2, pitch_2, speed_1.2, eq_40]
  intervals: [tempo_0.8]
