"""The errors that timechroma raises on purpose."""


class TimechromaError(Exception):
    """Root of every error whose message is meant for the user."""


class AudioError(TimechromaError):
    """A recording cannot be used. The message names the file and the cause."""


class SettingsError(TimechromaError, ValueError):
    """A setting is unknown or out of range. The message names its key."""


class LibraryError(TimechromaError):
    """A library is missing, damaged, too new, or cannot be written."""


class ToolError(TimechromaError):
    """ffmpeg, rubberband or a package download failed."""
