"""Define the errors that timechroma raises on purpose."""


class TimechromaError(Exception):
    """Root of every error whose message is meant for the user."""


class AudioError(TimechromaError):
    """A recording cannot be used. The message names the file and the cause."""


class SettingsError(TimechromaError, ValueError):
    """A setting is unknown or out of range. The message names its key."""


class LibraryError(TimechromaError):
    """A library is missing, damaged, too new, or cannot be written."""


class ToolError(TimechromaError):
    """The decoder, ffmpeg, rubberband or a package download failed. No file is at fault."""


class DecoderKilled(ToolError):
    """Something ended the decoder's process while it read a file. The file may be intact."""

    CAUSE = "the decoder (PyAV) was stopped before the end"
