# Whole songs, and all 260 for the method: ./run full. Only what differs from paper.yaml.
out: results/full
clip_seconds: 0
clip_songs: 0
compared_songs: 60
shards: 20
