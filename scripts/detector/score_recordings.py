"""Count the user's real recordings that the detector names."""

import os
from pathlib import Path

from timechroma.audio.folders import list_audio
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.scoring.truth import Truth
from timechroma.scoring.views import field
from timechroma.testbed.sets.recordings import truth_by_name
from timechroma.testbed.systems.detector import LIBRARY
from timechroma.testbed.systems.entries import Entry
from timechroma.testbed.systems.same_recordings import same_recordings

job = start_job(globals())
originals, recordings = (list_audio([os.path.abspath(f)]).files for f in job.params.folders)
relations = same_recordings(Path(job.input.index, LIBRARY))
truth = Truth.of(truth_by_name(originals, recordings), relations)
detector = Entry.read("detector", job.params.systems["detector"], truth)
write_table(job.output.table, field.recordings(detector.complete(), len(originals)))
