"""From files to samples: the one decoder, and finding the audio in a folder.

It may import only `common`.
"""

from timechroma.released import forwarding

__getattr__ = forwarding(__name__)
