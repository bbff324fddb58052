"""Which of MLflow's runs are a folder's to write.

A parent run is tagged with its sweep's starts and its place, and each run below it with the
parent's id. Release 0.1.0 had neither: it gave all sweeps of one name the same runs.
"""

from collections import defaultdict
from collections.abc import Container
from pathlib import Path
from typing import Literal, NamedTuple

from rap_exp.errors import ServiceError
from rap_exp.results.identity import folder_at, place, starts
from rap_exp.results.load import load_provenance
from rap_exp.results.mirror.entries import KEY, LEVEL
from rap_exp.results.mirror.experiment import Experiment, Run, is_active, oldest_first
from rap_exp.results.tracking import former_experiments

SWEEP, PLACE = "rap_exp.sweep", "rap_exp.place"
RELEASED_KEY = "rap_exp.key"
_STARTS, _NAME = "rap_exp.starts", "rap_exp.name"
_MOST_STARTS = 400  # fit in a tag

_Relation = Literal["ours", "superseded", "later", "other"]


class Holdings(NamedTuple):
    by_key: dict[str, list[Run]]  # ours, the oldest first
    superseded: list[Run]  # of a deleted sweep that lay where this one does; children first
    later_copy: Run | None  # the parent of a copy of the folder that has gone further


class Owner:
    def __init__(self, folder: Path, embedded: bool) -> None:
        self._folder, self._embedded = folder.resolve(), embedded
        self._starts, self._place = starts(folder), place(folder)
        self._provenance = load_provenance(folder)
        self._released = any("folder" not in record for record in self._provenance)

    def parent_tags(self) -> dict[str, str | None]:
        first = (self._provenance or [{}])[0]
        return {key: first.get(key) for key in ("command", "host", "commit")} | {
            _STARTS: " ".join(self._starts[-_MOST_STARTS:]),
            _NAME: self._folder.name,
            PLACE: self._place,
        }

    def holdings(self, experiment: Experiment, keys: Container[str]) -> Holdings:
        """`keys` are those of the folder's cells and runs."""
        own_name = {self._folder.name} if self._released else set()
        names = experiment.names_with(former_experiments(self._folder) | own_name)
        found: dict[str, list[Run]] = defaultdict(list)
        # A writer may have gone on adding children to a parent that another had just deleted.
        for parent in experiment.search(names, f"tags.`{LEVEL}` = 'sweep'", deleted_too=True):
            relation = self._relation(parent.data.tags)
            if relation in ("ours", "superseded"):
                where = f"tags.`{SWEEP}` = '{parent.info.run_id}'"
                found[relation] += experiment.search([parent.info.experiment_id], where)
            if is_active(parent):
                found[relation].append(parent)
        if self._released or self._embedded:
            for run in experiment.search(names, f"tags.`{RELEASED_KEY}` LIKE '%'"):
                relation = self._relation_of_released(run, names[run.info.experiment_id], keys)
                found[relation].append(run)
        by_key: dict[str, list[Run]] = defaultdict(list)
        for run in oldest_first({run.info.run_id: run for run in found["ours"]}.values()):
            by_key[run.data.tags.get(KEY) or run.data.tags[RELEASED_KEY]].append(run)
        later = [run for run in found["later"] if run.info.experiment_id == experiment.id]
        return Holdings(by_key, found["superseded"], later[0] if later else None)

    def _relation(self, tags: dict[str, str]) -> _Relation:
        theirs, ours = set(tags.get(_STARTS, "").split()), set(self._starts)
        name = tags.get(_NAME, "")
        home = self._folder.parent / name if self._embedded else folder_at(tags.get(PLACE, ""))
        if home == self._folder or tags.get(PLACE) == self._place:
            return "ours" if theirs & ours or not theirs else "superseded"
        if not theirs or not ours:
            return "other"
        if name != self._folder.name:  # a folder that was renamed, unless it is still there
            renamed = theirs <= ours and home is not None and not _holds(home, theirs)
            return "ours" if renamed else "other"
        if theirs <= ours:
            return "ours"
        return "later" if ours <= theirs else "other"

    def _relation_of_released(self, run: Run, experiment: str, keys: Container[str]) -> _Relation:
        tags = run.data.tags
        if KEY in tags:  # it was being taken over when its writer stopped, and has its owner
            return "other"
        if self._embedded and experiment == self._folder.name:
            return "ours" if self._released else "superseded"  # nobody else had that name here
        if not self._released:
            return "other"
        if tags[RELEASED_KEY] != "sweep":
            return "ours" if tags[RELEASED_KEY] in keys else "other"
        origins = [(None, None), *((r.get("host"), r.get("command")) for r in self._provenance)]
        return "ours" if (tags.get("host"), tags.get("command")) in origins else "other"


def _holds(folder: Path, these: set[str]) -> bool:
    try:
        return these <= set(starts(folder))
    except ServiceError:  # somebody else's, which we may not read
        return True
