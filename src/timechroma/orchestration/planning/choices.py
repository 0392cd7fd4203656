"""Read the choices that tuning made, and the songs that it made them on."""

from collections.abc import Iterable
from typing import Any

from timechroma.common.files import PathLike, read_json
from timechroma.common.names import printable
from timechroma.errors import SettingsError
from timechroma.orchestration.planning.config import WORKFLOW_ROOT
from timechroma.paper.methods import METHODS

SHIPPED = WORKFLOW_ROOT / "config/tuning.json"


def _read(path: PathLike) -> tuple[list[str], dict[tuple[str, str], dict[str, float]]]:
    """Read the songs' titles, and the choices by method and measure."""
    try:
        tuned = read_json(path)
        return [str(title) for title in tuned["songs"]], {
            (method, measure): {key: +value for key, value in values.items()}
            for method, measures in tuned["chosen"].items()
            for measure, values in measures.items()
        }
    except OSError as error:
        raise SettingsError(f"tuning.file: {printable(path)}: {error.strerror}") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise SettingsError(
            f"tuning.file: {printable(path)} is not as ./run tune writes it ({error})"
        ) from error


class Choices:
    def __init__(self, file: str) -> None:
        self.songs, chosen = _read(file or SHIPPED)
        # A user's file may lack a method's threshold, and another method's would cripple it.
        thresholds = {
            key: values for key, values in _read(SHIPPED)[1].items() if key[1] == "threshold"
        }
        self.chosen = thresholds | chosen

    def fingerprinting(self, method: str, measure: str) -> dict[str, float]:
        """Return the keywords of a method's extractor. Each has its first choice until tuned."""
        chosen = self.chosen.get((method, measure), {})
        return {key: chosen.get(key, tried[0]) for key, tried in METHODS[method].choices.items()}

    def decisions(self, name: str) -> dict[str, Any]:
        """Return the settings of song identification in which a method differs from the config."""
        method = METHODS[name]
        options = {key: getattr(method, key) for key in ("neighbour_radians", "neighbour_ratio")}
        stated = {key: value for key, value in options.items() if value}
        # The config's own threshold is that of the proposed method.
        threshold = {} if name == "proposed" else self.chosen.get((name, "threshold"), {})
        return stated | threshold | self.chosen.get((name, "decisions"), {})

    def described(self, names: Iterable[str]) -> dict[str, dict[str, dict]]:
        """Say what tuning chose for each of the run's methods, by measure."""
        return {
            name: {
                measure: values
                for (method, measure), values in self.chosen.items()
                if method == name
            }
            for name in names
            if METHODS[name].choices
        }
