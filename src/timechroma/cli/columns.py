"""List the columns, in their printed order, of each output that is not simply a record's fields.

A row of `find` and `compare` has `COPY_COLUMNS` of `detector.reporting.rows`.
"""

# This placeholder marks where the further columns of the user's catalogue stand.
FROM_CATALOGUE = "*"

# fmt: off
LIVE_COPY_COLUMNS = [
    "query", "song", "query_start", "query_end", "song_start", "song_end", "tempo",
    "pitch_semitones", "score", "query_track", "reversed", "title", "artist", "album", "isrc",
    "event", "partial", "background", "recording", "song_seconds", "catalogue", "id", "choice",
    "song_digest", "query_digest",
]
LOG_COLUMNS = [
    "station", "start", "end", "seconds", "song", "title", "artist", "album", "isrc", "sound",
    "query", FROM_CATALOGUE, "score", "other_versions", "partial",
]
LIVE_LOG_COLUMNS = [
    "station", "start", "end", "seconds", "song", "title", "artist", "album", "isrc", "sound",
    "query", "event", "id", FROM_CATALOGUE, "score", "other_versions", "partial",
]
USAGE_COLUMNS = [
    "song", "plays", "seconds", "title", "artist", "album", "isrc", FROM_CATALOGUE,
    "partial_plays", "station",
]
DUPLICATE_COLUMNS = [
    "query", "song", "query_start", "query_end", "song_start", "song_end", "tempo",
    "pitch_semitones", "score", "query_track", "reversed", "title", "artist", "album", "isrc",
    "query_share", "song_share", "relation", "alike_share",
]
DUPLICATE_TABLE_COLUMNS = [
    "group", "query", "song", "tempo", "pitch_semitones", "score", "query_share", "song_share",
    "relation", "alike_share",
]
# fmt: on
