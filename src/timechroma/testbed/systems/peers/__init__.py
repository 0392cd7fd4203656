"""These adapters run other open fingerprinters. Each calls a copy that the user has installed.

`command` starts the program, and `options` are its settings. A peer gets the files as they are, and
its answers are the lines that its own command prints.
"""

from timechroma.testbed.systems.peers.audfprint import Audfprint, MirexAudfprint
from timechroma.testbed.systems.peers.olaf import Olaf, TwoPeakOlaf
from timechroma.testbed.systems.peers.panako import Panako

__all__ = ["Audfprint", "MirexAudfprint", "Olaf", "Panako", "TwoPeakOlaf"]
