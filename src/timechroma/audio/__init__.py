"""This package decodes files to samples, and finds the audio files in a folder.

PyAV decodes in a process of its own (`decoding`), so that a hang or a crash costs only one file.
`decoder`, `pipes` and `tags` ask that process through `process`.

It may import only `common`.
"""
