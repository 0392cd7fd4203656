"""Name attacks, settings and measures as a reader would."""

ATTACKS = {
    "tempo": "tempo × {:g}",
    "tempo_r3": "tempo × {:g} (R3 engine)",
    "atempo": "tempo × {:g} (ffmpeg)",
    "pitch": "pitch {:+g} semitones",
    "pitch_r3": "pitch {:+g} semitones (R3 engine)",
    "speed": "speed × {:g}",
    "noise": "noise at {:g} dB SNR",
    "speech": "speech {:g} dB below the music",
    "lowpass": "low-pass {:g} Hz",
    "highpass": "high-pass {:g} Hz",
    "eq": "EQ {:g} dB",
    "mp3": "MP3 {:g} kbps",
    "reverb": "reverb {:g} s",
}
SETTINGS = {
    "l": "Window l (s)",
    "l_o": "Overlap l_o (share of l)",
    "m": "Pitches an octave, m",
    "n": "Octaves, n",
    "f0": "Lowest pitch f₀ (Hz)",
}
MEASURES = {
    "maxima_kept_percent": "Maxima kept",
    "correlation_score": "Correlation score",
    "true_positive_percent": "Correct per point",
    "precision_percent": "Correct per match",
    "scale_percent": "Right scale",
    "association_percent": "Matches in the right song",
    "nearest_percent": "Nearest in the right song",
    "identification_percent": "Songs identified",
    "false_percent": "False rows per 100 snippets",
    "points_per_second": "Fingerprints stored",
    "core_seconds_per_hour": "Time to fingerprint",
    "scaled_precision_percent": "Correct matches",
    "ratio_identification_percent": "Songs identified by equation 1",
    "operations_per_second": "Arithmetic",
}
# This maps the first word of a game's Debian package to the game's name.
GAMES = {
    "asc": "Advanced Strategic Command",
    "fretsonfire": "Frets on Fire",
    "hyperrogue": "HyperRogue",
    "planetblupi": "Planet Blupi",
    "supertux": "SuperTux",
    "ufoai": "UFO: Alien Invasion",
    "warzone2100": "Warzone 2100",
}


def attack_name(attack: str) -> str:
    steps = (step.rpartition("_") for step in attack.split("+"))
    text = ", ".join(
        ATTACKS.get(kind, kind.replace("_", " ") + " {:g}").format(float(value)) if kind else value
        for kind, _, value in steps
    ).replace(" -", " −")
    return text[:1].upper() + text[1:]


def counted(count: object, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def value_name(value: object) -> str:
    return str(value).removesuffix(".0").replace("-", "−")


def music_name(music: str) -> str:
    return GAMES.get(music, music[:1].upper() + music[1:])


def setting_name(key: str) -> str:
    return SETTINGS.get(key, key.replace("_", " ").capitalize())


def variant_name(variant: str) -> str:
    """Write a sweep's variant for a reader, as in "m = 36, l_o = 0.5"."""
    if variant == "base":
        return "The base settings"
    short = {"l_o": "l_o", "f0": "f₀"}
    parts = (part.partition("=") for part in variant.split(","))
    return ", ".join(
        f"{short.get(key, key.replace('_', ' '))} = {value.removesuffix('.0')}" if value else key
        for key, _, value in parts
    )
