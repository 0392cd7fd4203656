# Which version of a song aired: ./run versions. It is laid over paper.yaml, whose songs it mixes.
out: results/versions
shards: 4
