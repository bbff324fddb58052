"""Deciding which MLflow runs belong to a sweep folder, and so may be changed by its sync.

A parent run is tagged with its sweep's start ids and location, and each run below it with the
parent's id. Release 0.1.0 had neither: it gave all sweeps of one name the same runs. Those are
called legacy runs here.
"""

from collections import defaultdict
from collections.abc import Container
from pathlib import Path
from typing import Literal, NamedTuple

from rap_exp.errors import ServiceError
from rap_exp.results.identity import folder_at, folder_location, start_ids
from rap_exp.results.load import load_provenance
from rap_exp.results.mirror.entries import KEY_TAG, LEVEL_TAG
from rap_exp.results.mirror.experiment import (
    Experiment,
    MlflowRun,
    is_active,
    oldest_first,
    was_deleted_by_hand,
)
from rap_exp.results.tracking import former_experiments

SWEEP_TAG, LOCATION_TAG = "rap_exp.sweep", "rap_exp.place"
LEGACY_KEY_TAG = "rap_exp.key"
_STARTS_TAG, _NAME_TAG = "rap_exp.starts", "rap_exp.name"
_MAX_STARTS = 400  # as many start ids as fit in a tag

_Relation = Literal["ours", "superseded", "later", "other"]


class ExistingRuns(NamedTuple):
    """The MLflow runs that concern a sweep folder.

    Attributes:
        by_key: The folder's own runs by entry key, the oldest first.
        superseded: The runs of a deleted sweep that was at the same location, children first.
        later_copy: The parent run of a copy of the folder that has been extended further, if any.
        deleted_keys: The keys of the folder's entries whose only runs someone has deleted.
    """

    by_key: dict[str, list[MlflowRun]]
    superseded: list[MlflowRun]
    later_copy: MlflowRun | None
    deleted_keys: set[str]


class SweepOwner:
    """The identity of a sweep folder, by which its MLflow runs are recognised.

    `embedded` says whether MLflow's store is the default database beside the folder.
    """

    def __init__(self, folder: Path, embedded: bool) -> None:
        self._folder, self._embedded = folder.resolve(), embedded
        self._starts, self._place = start_ids(folder), folder_location(folder)
        self._provenance = load_provenance(folder)
        self._is_legacy = any("folder" not in record for record in self._provenance)

    def parent_tags(self) -> dict[str, str | None]:
        """Return the tags of the sweep's parent run: its provenance and its identity."""
        first = (self._provenance or [{}])[0]
        return {key: first.get(key) for key in ("command", "host", "commit")} | {
            _STARTS_TAG: " ".join(self._starts[-_MAX_STARTS:]),
            _NAME_TAG: self._folder.name,
            LOCATION_TAG: self._place,
        }

    def existing_runs(self, experiment: Experiment, keys: Container[str]) -> ExistingRuns:
        """Find the folder's MLflow runs, in this experiment and in those it used before.

        `keys` are the entry keys of the folder's cells and runs, by which legacy runs are matched.
        """
        own_name = {self._folder.name} if self._is_legacy else set()
        names = experiment.names_with(former_experiments(self._folder) | own_name)
        by_relation: dict[str, list[MlflowRun]] = defaultdict(list)
        deleted: set[str] = set()
        # A writer may have gone on adding children to a parent that another had just deleted.
        for parent in experiment.search(names, f"tags.`{LEVEL_TAG}` = 'sweep'", deleted_too=True):
            relation = self._relation(parent.data.tags)
            if relation in ("ours", "superseded"):
                where = f"tags.`{SWEEP_TAG}` = '{parent.info.run_id}'"
                below = experiment.search([parent.info.experiment_id], where, deleted_too=True)
                by_relation[relation] += filter(is_active, below)
                if relation == "ours":
                    gone = filter(was_deleted_by_hand, [parent, *below])
                    deleted |= {run.data.tags.get(KEY_TAG) for run in gone}
            if is_active(parent):
                by_relation[relation].append(parent)
        if self._is_legacy or self._embedded:
            for run in experiment.search(names, f"tags.`{LEGACY_KEY_TAG}` LIKE '%'"):
                relation = self._relation_of_legacy(run, names[run.info.experiment_id], keys)
                by_relation[relation].append(run)
        by_key: dict[str, list[MlflowRun]] = defaultdict(list)
        for run in oldest_first({run.info.run_id: run for run in by_relation["ours"]}.values()):
            by_key[run.data.tags.get(KEY_TAG) or run.data.tags[LEGACY_KEY_TAG]].append(run)
        later = [run for run in by_relation["later"] if run.info.experiment_id == experiment.id]
        return ExistingRuns(
            by_key, by_relation["superseded"], later[0] if later else None, deleted - by_key.keys()
        )

    def _relation(self, tags: dict[str, str]) -> _Relation:
        """Return how the parent run with these tags relates to the folder.

        It is "ours"; or "superseded", of a deleted sweep that was at this location; or "later", of
        a copy that has been extended further; or "other".
        """
        their_starts, our_starts = set(tags.get(_STARTS_TAG, "").split()), set(self._starts)
        name = tags.get(_NAME_TAG, "")
        home = (
            self._folder.parent / name if self._embedded else folder_at(tags.get(LOCATION_TAG, ""))
        )
        if home == self._folder or tags.get(LOCATION_TAG) == self._place:
            return "ours" if their_starts & our_starts or not their_starts else "superseded"
        if not their_starts or not our_starts:
            return "other"
        if name != self._folder.name:  # a folder that was renamed, unless it is still there
            renamed = (
                their_starts <= our_starts
                and home is not None
                and not _has_starts(home, their_starts)
            )
            return "ours" if renamed else "other"
        if their_starts <= our_starts:
            return "ours"
        return "later" if our_starts <= their_starts else "other"

    def _relation_of_legacy(
        self, run: MlflowRun, experiment: str, keys: Container[str]
    ) -> _Relation:
        """Return whether a run that release 0.1.0 wrote is ours, superseded or another's.

        `experiment` is the name of the run's experiment, and `keys` are the folder's entry keys.
        """
        tags = run.data.tags
        if KEY_TAG in tags:  # a sync stopped while adopting it, so it already has an owner
            return "other"
        if self._embedded and experiment == self._folder.name:
            return "ours" if self._is_legacy else "superseded"  # nobody else had that name here
        if not self._is_legacy:
            return "other"
        if tags[LEGACY_KEY_TAG] != "sweep":
            return "ours" if tags[LEGACY_KEY_TAG] in keys else "other"
        origins = [(None, None), *((r.get("host"), r.get("command")) for r in self._provenance)]
        return "ours" if (tags.get("host"), tags.get("command")) in origins else "other"


def _has_starts(folder: Path, wanted_ids: set[str]) -> bool:
    """Return whether the sweep in a folder has all these start ids, or cannot be read."""
    try:
        return wanted_ids <= set(start_ids(folder))
    except ServiceError:  # another user's folder, which we may not read
        return True
