"""What a config asks for: batches of audio, methods, and the points of a sweep.

A batch is the audio that one job handles: songs-N (whole songs), clips-N (excerpts under every
attack), mashup-N (the mash-up under some attacks), or the small mash-ups study-0, tuning-0 and
ablation-0. The album's whole songs are album-0, and their mash-up is medley-0.
"""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import fields
from itertools import product
from pathlib import Path
from typing import Any

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL, Attack, by_other_engines
from timechroma.attacks.recorded import FOLDER_KEYS
from timechroma.attacks.study_attacks import STUDY_ATTACKS
from timechroma.audio.folders import list_audio
from timechroma.common.names import on_disk, printable
from timechroma.errors import SettingsError
from timechroma.orchestration.planning.choices import Choices
from timechroma.orchestration.planning.config import Config, typed
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.orchestration.planning.points import (
    BASE,
    changes,
    seed_step,
    sweep_points,
    with_roles,
)
from timechroma.paper.methods import METHODS

# Of these, tuning chooses only the threshold that section IV asks for and does not give.
UNTUNED = ("proposed", "proposed_orders", "proposed_unit", "audiosift")
SHORTEST_CLIP_SECONDS = 0.25  # ffmpeg does not always recognise a shorter MP3


class Plan:
    """Raises SettingsError for whatever the schema alone cannot refuse."""

    def __init__(self, config: Config) -> None:
        self.config = config
        load_methods()
        self.song_count = config["corpus"]["count"]  # at most
        self._files = self.song_count  # that a library is made of
        for name in config["methods"]:
            if name not in METHODS:
                raise SettingsError(f"methods: unknown {name!r}; known: {', '.join(METHODS)}")
        self.methods = {name: METHODS[name] for name in config["methods"]}
        self.searchable = [name for name, method in self.methods.items() if method.searchable]
        if not self.searchable:
            raise SettingsError("methods: needs one that can search a database, such as proposed")

        self.on_clips = [name for name in self.methods if name not in config["mashup_only"]]
        if not self.on_clips:
            raise SettingsError(
                "mashup_only: must leave one of methods for the robustness experiment"
            )
        self.has_album = bool(config["album"]["packages"]) and not config["songs"]

        self.choices = Choices(config["tuning"]["file"], self.methods)
        self.tunable = [
            (name, measure)
            for name, method in self.methods.items()
            for measure in ("robustness", "identification", "decisions")
            if method.choices and (method.searchable or measure == "robustness")
        ] + [(name, "threshold") for name in self.methods if name in UNTUNED]

        attacks = config["attacks"]
        scaling = [f"{k}_{value:g}" for k in ("tempo", "pitch", "speed") for value in attacks[k]]
        noise = [f"noise_{value:g}" for value in attacks["noise"]]
        self.clip_attacks = _unique([ORIGINAL, *scaling, *noise, *attacks["other"]])
        identified = config["mashup"]["attacks"] or self.clip_attacks
        self.mashup_attacks = _unique(
            [ORIGINAL, *identified, *attacks["table1"], *attacks["intervals"]]
        )
        # Further attacks have a batch of their own, so that one more of them redoes little.
        self._further_attacks = [
            name
            for name in self.mashup_attacks
            if name in attacks["other"] and name not in (ORIGINAL, *attacks["table1"])
        ]
        small = [attacks["example"], *config["tuning"]["attacks"], *config["ablation"]["attacks"]]
        for attack in [*self.clip_attacks, *self.mashup_attacks, *small]:
            for key in folder_keys([attack]):
                if not config[key]:
                    raise SettingsError(
                        f"the attack {attack} needs a folder of recordings as {key}"
                    )

        self._check_lengths()
        lists = config["sweep"] or config["vary"]
        self.swept = {key: lists[key] for key in config["method"] if key in lists}
        self.points = sweep_points(config["method"], self.swept, is_grid=bool(config["sweep"]))
        self.roles = with_roles(self.points, **config["sweep_controls"])
        study = config["study"]
        for keys in (("window_seconds", "overlap"), ("pitches_per_octave", "octaves", "lowest_hz")):
            for values in product(*(study[key] for key in keys)):
                Settings(**{**config["method"], **dict(zip(keys, values, strict=True))})
        for point in [BASE, *self.points]:
            Settings(**self.settings(point))
        for name in self.methods:
            Settings(**typed({"method": self.method_settings(name, BASE)})["method"])

    def batches(self, subject: str) -> list[str]:
        count = len(self._mashup_batches) if subject == "mashup" else self.config["shards"]
        return [f"{subject}-{shard}" for shard in range(count)]

    def attacks(self, subject: str, shard: int) -> list[str]:
        if subject == "mashup":
            return self._mashup_batches[shard]
        if subject == "ablation":
            own = self.config["ablation"]["attacks"]
            others = (name for names in by_other_engines(own).values() for name in names.values())
            return _unique([ORIGINAL, *own, *others])
        by_subject = {
            "clips": self.clip_attacks,
            "medley": self.mashup_attacks,
            "study": STUDY_ATTACKS,
            "tuning": self.config["tuning"]["attacks"],
        }
        return _unique([ORIGINAL, *by_subject.get(subject, [])])

    @property
    def _mashup_batches(self) -> list[list[str]]:
        shards = self.config["shards"]
        usual = [name for name in self.mashup_attacks if name not in self._further_attacks]
        batches = [usual[shard::shards] for shard in range(shards)]
        return [attacks for attacks in (*batches, self._further_attacks) if attacks]

    @property
    def search_shards(self) -> int:
        """Each one loads a system's whole index."""
        return int(min(self.config["shards"], 8))

    @property
    def sample(self) -> dict[str, Any]:
        """The arguments of the robustness experiment's `draw_sample`."""
        return {
            "most": self.config["clip_songs"],
            "compared_songs": self.config["compared_songs"],
            "compared_seconds": self.config["compared_seconds"],
            "tuned_on": self.choices.songs,
            "first_is_tuned": bool(self.methods[self.on_clips[0]].choices),
        }

    @property
    def dictionary_readings(self) -> dict[str, dict]:
        """The methods that need a dictionary of their own, and how they differ from the config."""
        return {
            name: dict(method.reading)
            for name, method in self.methods.items()
            if method.reading and "dictionary" in method.needs
        }

    def dictionary_seed(self, point: str) -> int:
        return int(self.config["seed"]) + seed_step(point)

    def method_settings(self, method: str, point: str) -> dict[str, Any]:
        return self.settings(point) | self.choices.decisions(method)

    def settings(self, point: str = BASE, stage: type = Settings) -> dict[str, Any]:
        """A point's settings, as far as the settings class `stage` knows them."""
        values = {**self.config["method"], **typed({"method": changes(point)})["method"]}
        return {field.name: values[field.name] for field in fields(stage)}

    def own_songs_digest(self) -> str:
        """Changes when a file in the user's folder does."""
        if not (folder := on_disk(self.config["songs"])):
            return ""
        if not os.path.isdir(folder):
            raise SettingsError(f"songs: {printable(folder)} is not a folder")
        files = list_audio([folder]).files
        if not files:
            raise SettingsError(f"songs: {printable(folder)} holds 0 audio files")
        self.song_count, self._files = min(self.song_count, len(files)), len(files)
        states = [(path, (status := Path(path).stat()).st_size, status.st_mtime) for path in files]
        return hashlib.sha256(ascii(states).encode()).hexdigest()[:16]

    def check_song_count(self) -> None:
        corpus = self.config["corpus"]
        if self.config["songs"] and self._files < corpus["fewest"]:
            raise SettingsError(
                f"songs: {printable(self.config['songs'])} holds {self._files} audio files; needed "
                f"are at least {corpus['fewest']} songs of {corpus['shortest_seconds']:g} s"
            )

    def limit_shards(self, recordings: int) -> None:
        """More shards than there are songs or recordings would only be empty jobs."""
        self.config["shards"] = min(self.config["shards"], max(self._files, recordings))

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
    """The config's keys for the user's folders that these attacks draw on."""
    kinds = {kind for name in attacks for kind, _ in Attack.parse(name).steps}
    return [key for kind, key in FOLDER_KEYS.items() if kind in kinds]


def _unique(names: list[str]) -> list[str]:
    return list(dict.fromkeys(names))
