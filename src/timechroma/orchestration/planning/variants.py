"""Variants: a method with its settings.

The config's `methods` and `variants` and the points of a sweep all become one. A variant has a
folder of its own in each stage. Variants that need the same image share it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from timechroma.analysis.settings import SYMBOLS, ImageSettings, Settings
from timechroma.paper.methods import METHODS

BASE = "base"
SYMBOL_OF = {name: symbol for symbol, name in SYMBOLS.items()}


@dataclass(frozen=True)
class Variant:
    """A variant is a method with settings. Tables use its `name`, and paths its `folder`.

    `settings` has every key of the config's `method`, and `choices` has the extractor's keywords.
    `attacked_role` names the songs on which robustness is measured, if it is. A variant that is
    `held_to` another one makes as many points per second as that one.
    """

    name: str
    folder: str
    label: str
    method: str
    settings: Mapping[str, Any]
    choices: Mapping[str, float]
    seed: int
    searches: bool
    attacked_role: str = ""
    held_to: str = ""

    @property
    def needs(self) -> tuple[str, ...]:
        return METHODS[self.method].needs

    @property
    def selects_stable(self) -> bool:
        """Tell whether its points are the stable ones among its settings' candidates."""
        return "dictionary" in self.needs and not self.choices

    def stage_settings(self, stage: type = Settings) -> dict[str, Any]:
        return settings_of_stage(self.settings, stage)

    @property
    def image_settings(self) -> dict[str, Any]:
        """Images are stored as energies, so the kind of pixel makes no image of its own."""
        return self.stage_settings(ImageSettings) | {"pixel": "energy"}


def settings_of_stage(settings: Mapping[str, Any], stage: type) -> dict[str, Any]:
    """Keep the keys that the settings class `stage` has, so that the others rerun nothing."""
    return {field.name: settings[field.name] for field in fields(stage)}


def name_of_changes(settings: Mapping[str, Any], base: Mapping[str, Any]) -> str:
    """Name some settings by what differs from `base`, as in "m=36,n=2"."""
    changed = (key for key in settings if settings[key] != base[key])
    return ",".join(f"{SYMBOL_OF.get(key, key)}={settings[key]}" for key in changed) or BASE
