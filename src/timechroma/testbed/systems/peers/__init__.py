"""These adapters run other open fingerprinters. Each calls a copy that the user has installed.

`command` starts the program, and `options` replace the settings that are given here. Each program
runs with its threshold lowered, and a row that its default would have dropped is a guess.
"""

from timechroma.testbed.systems.peers.audfprint import Audfprint
from timechroma.testbed.systems.peers.olaf import Olaf
from timechroma.testbed.systems.peers.panako import Panako

__all__ = ["Audfprint", "Olaf", "Panako"]
