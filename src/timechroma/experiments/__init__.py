"""The experiments of the paper and of the detector: music, attacks, mash-ups and scoring."""
