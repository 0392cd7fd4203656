"""The paper's parameter study has five attacks: ±2 semitones, tempo 1.1^±3 and 40 dB SNR."""

STUDY_ATTACKS = ("pitch_2", "pitch_-2", "tempo_1.331", "tempo_0.751", "noise_40")
