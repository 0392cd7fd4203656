# The benchmark: ./run blind. It is laid over paper.yaml, whose 260 songs are its distractors.
out: results/blind
test_set: blind-2
shards: 4
methods: [proposed]
mashup_only: []
systems: [detector, detector_quick]

corpus:
  longest_seconds: 60

# Install the peers yourself. Each `command` must be on the PATH, or be changed here.
programs:
  olaf: {command: olaf, version: commit e5d89fb}
  olaf_two_peaks: {command: olaf, version: commit e5d89fb}
  audfprint: {command: audfprint, version: commit cb03ba9}
  audfprint_mirex: {command: audfprint, version: commit cb03ba9}
  panako: {command: panako, version: commit b602429}
