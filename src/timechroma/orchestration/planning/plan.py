"""Work out the variants that a config compares, and the batches of audio to run them on."""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.recorded import FOLDER_KEYS
from timechroma.common.names import printable
from timechroma.errors import SettingsError
from timechroma.orchestration.planning.batches import clip_attacks, mashup_attacks, plan_batches
from timechroma.orchestration.planning.choices import Choices
from timechroma.orchestration.planning.config import Config, check_method, typed_changes
from timechroma.orchestration.planning.plugins import load_methods, plugin_warnings
from timechroma.orchestration.planning.states import UserFiles
from timechroma.orchestration.planning.sweep import sweep_variants
from timechroma.orchestration.planning.variants import Variant, name_of_changes
from timechroma.paper.methods import METHODS

# Of these, tuning chooses only the threshold that section IV asks for and does not give.
UNTUNED = ("proposed", "proposed_orders", "proposed_unit", "audiosift")
SHORTEST_CLIP_SECONDS = 0.25  # ffmpeg does not always recognise a shorter MP3.


class Plan:
    """A plan lists the jobs that a validated config asks for.

    It raises SettingsError if the config asks the impossible.

    `searching` and `attacked` hold, by name, the variants that take part in the mash-up's
    experiments and in the robustness experiment. `variants` holds those and the sweep's, by folder.
    """

    def __init__(self, config: Config) -> None:
        load_methods()
        for warning in plugin_warnings():
            print(f"Warning: {warning}", file=sys.stderr)
        self.config, self.files = config, UserFiles(config)
        # More shards than there are songs or recordings would only be empty jobs.
        items = max(self.files.song_count or config["corpus"]["count"], len(self.files.recordings))
        config["shards"] = min(config["shards"], items)
        self.song_count = min(config["corpus"]["count"], self.files.song_count or items)
        self.has_album = bool(config["album"]["packages"]) and not config["songs"]
        self.choices = Choices(config["tuning"]["file"])
        self.clip_attacks, self.mashup_attacks = clip_attacks(config), mashup_attacks(config)
        self._check_attacks()
        self._check_lengths()
        self.batches = plan_batches(config, self.song_count)

        self.searching: dict[str, Variant] = {}
        self.attacked: dict[str, Variant] = {}
        for variant in self._listed_variants():
            self._enter(variant)
        if not self.searching:
            raise SettingsError("methods: needs one that can search a database, such as proposed")
        if not self.attacked:
            raise SettingsError(
                "mashup_only: must leave one of methods for the robustness experiment"
            )

        lists = config["sweep"] or config["vary"]
        self.swept_keys = [key for key in config["method"] if key in lists]
        self.sweep_base = next(iter(self.searching.values()))
        values = {key: lists[key] for key in self.swept_keys}
        self.sweep = sweep_variants(
            self.sweep_base, values, is_grid=bool(config["sweep"]), **config["sweep_controls"]
        )
        # The paper's own method is illustrated, even in a run that does not compare it.
        variants = [self._variant("proposed", "proposed"), *self.searching.values()]
        variants += [*self.attacked.values(), *(swept.variant for swept in self.sweep.values())]
        self.variants = {variant.folder: variant for variant in variants}
        self.images = {self.image_of(variant): variant.image_settings for variant in variants}
        self._check_settings()

    def batches_of(self, subject: str) -> list[str]:
        return [name for name in self.batches if name.rpartition("-")[0] == subject]

    def clip_batches(self, variant: Variant, subject: str) -> list[str]:
        """Name the batches of clips that hold any of the songs on which a variant is attacked."""
        return [
            name
            for name in self.batches_of(subject)
            if variant.attacked_role == "attacked" or "uncompared" not in self.batches[name].roles
        ]

    def image_of(self, variant: Variant) -> str:
        """Name the image that a variant needs."""
        return name_of_changes(variant.image_settings, self.config["method"] | {"pixel": "energy"})

    @property
    def search_shards(self) -> int:
        """Each of a system's searches loads its whole index, so there are few."""
        return int(min(self.config["shards"], 8))

    @property
    def sample(self) -> dict[str, Any]:
        """These are the arguments of the robustness experiment's `draw_sample`."""
        keys = ("clip_songs", "compared_songs", "compared_seconds")
        return {key: self.config[key] for key in keys} | {
            "tuned_on": self.choices.songs,
            "first_is_tuned": bool(next(iter(self.attacked.values())).choices),
        }

    @property
    def tunable(self) -> list[tuple[str, str]]:
        """These are the pairs of a method and a measure for which tuning chooses something."""
        names = self.config["methods"]
        return [
            (name, measure)
            for name in names
            for measure in ("robustness", "identification", "decisions")
            if METHODS[name].choices and (METHODS[name].searchable or measure == "robustness")
        ] + [(name, "threshold") for name in names if name in UNTUNED]

    def untuned_settings(self, method: str) -> dict[str, Any]:
        reading = typed_changes(METHODS[method].reading, f"{method}'s reading")
        return {**self.config["method"], **reading}

    def _listed_variants(self) -> Iterator[Variant]:
        for name in self.config["methods"]:
            yield self._variant(name, name)
        for name, entry in self.config["variants"].items():
            if name in METHODS or not re.fullmatch(r"\w+", name, re.ASCII):
                raise SettingsError(
                    f"variants: {printable(name)} must be letters, digits and _, "
                    "and no method's name"
                )
            changes = dict(entry)
            method, label = changes.pop("method", "proposed"), changes.pop("label", "")
            variant = self._variant(name, method, f"variants.{name}.method")
            yield replace(variant, label=label or name, settings={**variant.settings, **changes})

    def _variant(self, name: str, method: str, key: str = "methods") -> Variant:
        if method not in METHODS:
            raise SettingsError(f"{key}: unknown {method!r}; known: {', '.join(METHODS)}")
        return Variant(
            name=name,
            folder=name,
            label=METHODS[method].label,
            method=method,
            settings=self.untuned_settings(method) | self.choices.decisions(method),
            choices=self.choices.fingerprinting(method, "identification"),
            seed=self.config["seed"],
            searches=METHODS[method].searchable,
        )

    def _enter(self, variant: Variant) -> None:
        """One set of fingerprints serves both experiments, unless each has its own tuning."""
        if variant.name not in self.config["mashup_only"]:
            attacked = replace(
                variant,
                choices=self.choices.fingerprinting(variant.method, "robustness"),
                attacked_role="compared" if self.attacked else "attacked",
            )
            if variant.searches and attacked.choices != variant.choices:
                attacked = replace(attacked, folder=f"{variant.name}.robustness", searches=False)
            else:
                variant = attacked
            self.attacked[variant.name] = attacked
        if variant.searches:
            self.searching[variant.name] = variant

    def _check_settings(self) -> None:
        check_method(self.config["method"], "method")
        study = self.config["study"]
        for keys in (("window_seconds", "overlap"), ("pitches_per_octave", "octaves", "lowest_hz")):
            for values in product(*(study[key] for key in keys)):
                Settings(**self.config["method"] | dict(zip(keys, values, strict=True)))
        labels: dict[str, str] = {}
        for variant in self.variants.values():
            check_method(variant.settings, variant.name)
        for variant in (self.searching | self.attacked).values():
            if (other := labels.setdefault(variant.label, variant.name)) != variant.name:
                raise SettingsError(f"{other} and {variant.name} need different labels")

    def _check_attacks(self) -> None:
        config = self.config
        small = [
            *config["tuning"]["attacks"],
            *config["ablation"]["attacks"],
            *config["readings"]["r3_attacks"],
        ]
        for attack in [
            *self.clip_attacks,
            *self.mashup_attacks,
            config["attacks"]["example"],
            *small,
        ]:
            for key in folder_keys([attack]):
                if not config[key]:
                    raise SettingsError(
                        f"the attack {attack} needs a folder of recordings as {key}"
                    )

    def check_song_count(self) -> None:
        """The experiments need several songs, though a library or a scan does not."""
        corpus = self.config["corpus"]
        if self.config["songs"] and self.files.song_count < corpus["fewest"]:
            raise SettingsError(
                f"songs: {printable(self.config['songs'])} holds {self.files.song_count} audio "
                "files; needed "
                f"are at least {corpus['fewest']} songs of {corpus['shortest_seconds']:g} s"
            )

    def _check_lengths(self) -> None:
        corpus, snippet = self.config["corpus"], self.config["mashup"]["snippet_seconds"]
        if snippet[0] > snippet[1]:
            raise SettingsError("mashup.snippet_seconds must be [shortest, longest]")
        if 0 < self.config["clip_seconds"] < SHORTEST_CLIP_SECONDS:
            raise SettingsError(
                f"clip_seconds must be at least {SHORTEST_CLIP_SECONDS:g}, or 0 for whole songs"
            )
        needed = max(snippet[1], self.config["clip_seconds"])
        if not needed <= corpus["shortest_seconds"] <= corpus["longest_seconds"]:
            raise SettingsError(
                f"corpus.shortest_seconds must be from {needed:g}, to hold clip_seconds and "
                "mashup.snippet_seconds, to corpus.longest_seconds"
            )
        if corpus["count"] < corpus["fewest"]:
            raise SettingsError(f"corpus.count must be at least corpus.fewest, {corpus['fewest']}")


def folder_keys(attacks: Iterable[str]) -> list[str]:
    """Name the config's keys for the user's folders that these attacks draw on."""
    kinds = {kind for name in attacks for kind, _ in Attack.parse(name).steps}
    return [key for kind, key in FOLDER_KEYS.items() if kind in kinds]
