"""The stages that all experiments share, from a batch of audio to its fingerprints."""
