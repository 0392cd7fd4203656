# The paper's whole experiment: ./run full. Only what differs from paper.yaml.
out: results/full
clip_songs: 0
shards: 20
