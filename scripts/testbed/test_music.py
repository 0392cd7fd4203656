"""Make the music of a test set, or a part of the music that the detector is trained on."""

from pathlib import Path

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.listings import write_corpus
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.roles import SETS, development_songs, part_of, roles

job = start_job(globals())
cache, mirror = Path(job.params.downloads["cache"]), job.params.downloads["mirror"]
options = job.params.options
seconds: tuple[float, float]
name = origin = job.params.name
match name:
    case "performances":
        from timechroma.corpus import performances

        part = SETS[options["part"]]
        sources, origin = performances.performances(part, cache, mirror), performances.PIECES[part]
        seconds = performances.SECONDS / 2, 2 * performances.SECONDS
    case "versions":
        from timechroma.testbed.sets import versions

        songs = part_of(roles(Corpus(job.input.corpus).songs), SETS[options["part"]])
        scenery = Scenery.read(job.input.scenery)
        sources = versions.sources(songs.indexed + songs.absent, scenery, options["families"])
        seconds = 1, 2 * versions.SECONDS
    case "blind-2":
        from timechroma.testbed.sets import blind

        sources, seconds = blind.sources(cache, mirror), blind.SONG_SECONDS
    case "productions":
        from timechroma.testbed.sets.training import productions

        development = development_songs(Corpus(job.input.corpus).songs)
        sources = productions.productions(development, options["queries"])
        seconds, origin = (productions.SECONDS / 2, 2 * productions.SECONDS), "the development set"
    case "solos":
        from timechroma.testbed.sets.training import solos

        sources = solos.solos(Scenery.read(job.input.scenery), options["queries"])
        seconds = solos.SECONDS / 2, 2 * solos.SECONDS
    case "modules":
        from timechroma.testbed.sets.training import trackers

        sources, seconds = trackers.tracker_modules(cache, mirror), trackers.SECONDS
        origin = trackers.PACKAGE
    case "albums":
        from timechroma.testbed.sets.training import albums

        sources, seconds = albums.albums(cache, mirror), albums.SECONDS
write_corpus(
    sources, job.output.listing, job.output.audio, seconds=seconds, name=name, origin=origin
)
