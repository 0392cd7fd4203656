"""Define the errors that timechroma raises on purpose."""


class TimechromaError(Exception):
    """This is the root of `AudioError`, `LibraryError`, `SettingsError` and `ToolError`.

    Its message is meant for the user, and names the file or key, and the cause. Warnings are not
    raised: they go to the `timechroma` logger.

    Examples
    --------
    >>> import timechroma
    >>> try:
    ...     timechroma.Library("absent.library")
    ... except timechroma.TimechromaError as error:
    ...     print(error)
    absent.library: no such library
    """


class AudioError(TimechromaError):
    """A recording cannot be used. The message names the file and the cause.

    Examples
    --------
    >>> import timechroma
    >>> timechroma.load_audio("absent.wav")
    Traceback (most recent call last):
    timechroma.errors.AudioError: absent.wav: No such file...
    """


class SettingsError(TimechromaError, ValueError):
    """A setting is unknown or out of range. The message names its key.

    It is a `ValueError` too.

    Examples
    --------
    >>> import timechroma
    >>> timechroma.repeats("my-music", shortest=1)
    Traceback (most recent call last):
    timechroma.errors.SettingsError: the shortest repeat must last at least 2 s
    """


class LibraryError(TimechromaError):
    """A library is missing, damaged, too new, or cannot be written.

    The message names the library or the song, and the cause.

    Examples
    --------
    >>> import timechroma
    >>> timechroma.Library("my-music")
    Traceback (most recent call last):
    timechroma.errors.LibraryError: my-music: not a timechroma library
    """


class ToolError(TimechromaError):
    """The decoder, ffmpeg, rubberband or a package download failed. No file is at fault.

    Examples
    --------
    >>> import timechroma
    >>> issubclass(timechroma.ToolError, timechroma.TimechromaError)
    True
    """


class DecoderKilled(ToolError):
    """Something ended the decoder's process while it read a file. The file may be intact."""

    CAUSE = "the decoder (PyAV) was stopped before the end"
