"""All experiments share these stages, which lead from a batch of audio to its fingerprints."""
