"""Which formats ffmpeg may read: all that it knows, but for those that open something else."""

import re
import subprocess
from functools import cache

# Most files are one of these, which spares asking ffmpeg for its list.
COMMON = "aac,aiff,flac,matroska,mov,mp3,ogg,wav"
# Playlists, scripts, patterns of file names, network sessions, and formats with files beside them.
REFUSED = re.compile(
    r"concat|dash|hls|applehttp|imf|webm_dash_manifest|avisynth|vapoursynth|sbg|lavfi|image2"
    r"|alias_pix|brender_pix|rtp|rtsp|sap|sdp|dvdvideo|libcdio|vobsub|mlv"
)


@cache
def allowed(ffmpeg: str) -> str:
    """The value for -format_whitelist. Devices cannot be reached through a file's content."""
    done = subprocess.run(
        [ffmpeg, "-hide_banner", "-demuxers"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    names = re.findall(r"^ D[ Ed]{1,2} (\w[\w,]*) ", done.stdout, re.MULTILINE)
    return ",".join(name for name in names if not any(map(REFUSED.fullmatch, name.split(","))))
