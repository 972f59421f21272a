"""A valid project document together with the engine's view of it."""

from functools import cached_property

import numpy as np

from engine.model.actuals import Actual, settled
from engine.model.costs import Option, Options
from engine.model.network import Network
from engine.model.progress import Recovery, recover
from engine.model.project import Project, Terms
from engine.model.rigid_progress import unsettled
from engine.model.units import NEVER
from engine.solvers.interface import Extent, grid_size
from engine.sweep import extent_of
from formats.document.faults import Document
from formats.document.numbers import exact, ticks
from formats.project.clock import Clock
from formats.project.costs import options_of
from formats.project.links import Wiring, wire
from formats.project.progress import actuals_of

_NODE: Options = (Option(0, 0),)


class Case:
    """`plan` is the project as planned; `project` is what is solved, after any progress."""

    def __init__(
        self,
        document: Document,
        warnings: list[str],
        extent: Extent | None = None,
        wiring: Wiring | None = None,
        rigid: bool = False,
    ) -> None:
        """A `rigid` case follows format 1's rules for progress, to match its stored curve."""
        self.rigid = rigid
        self.document, self.warnings = document, warnings
        self._extent, self._wiring = extent, wiring
        self.clock = Clock(document)

    @cached_property
    def plan(self) -> Project:
        document = self.document
        activities, wiring = document["activities"], self._wiring or wire(document)
        size = len(activities) + len(wiring.node_ids)
        limits = {"not_before": np.zeros(size, np.int64), "finish_by": np.full(size, NEVER)}
        for name, times in limits.items():
            for place, activity in enumerate(activities):
                if name in activity:
                    times[place] = max(self.clock.time(activity[name], name), 0)
        network = Network(
            wiring.tail,
            wiring.head,
            wiring.lag,
            finish_after=np.zeros(size, np.int64),
            started=np.zeros(size, bool),
            **limits,
        )
        deadline = document.get("deadline", {})
        terms = Terms(
            exact(document.get("indirect_cost_per_period", 0)),
            exact(document.get("fixed_indirect_cost", 0)),
            self.clock.time(deadline["due"]) if deadline else None,
            exact(deadline.get("penalty_per_period", 0)),
            exact(deadline.get("bonus_per_period", 0)),
        )
        options = [*map(options_of, activities), *[_NODE] * len(wiring.node_ids)]
        ids = [activity["id"] for activity in activities]
        return Project(
            ids, network, options, terms, ticks(document.get("step", 1)), wiring.node_ids
        )

    @property
    def status_time(self) -> int:
        return self.clock.time(self.document["progress"]["status_time"])

    @cached_property
    def actuals(self) -> list[Actual]:
        return self.actuals_in(self.document["progress"])

    def actuals_in(self, progress: Document) -> list[Actual]:
        reported = actuals_of(progress, self.plan, self.clock)
        if self.rigid and progress is self.document.get("progress"):
            return unsettled(self.plan, reported)
        return settled(self.plan, self.clock.time(progress["status_time"]), reported)

    @cached_property
    def recovery(self) -> Recovery | None:
        if "progress" not in self.document:
            return None
        return recover(self.plan, self.status_time, self.actuals, may_wait=not self.rigid)

    @property
    def project(self) -> Project:
        return self.recovery.project if self.recovery else self.plan

    @cached_property
    def extent(self) -> Extent:
        return self._extent or extent_of(self.project)

    @property
    def point_count(self) -> int:
        return grid_size(self.extent, ticks(self.document.get("step", 1)))

    @cached_property
    def names(self) -> list[str | None]:
        return [activity.get("name") for activity in self.document["activities"]]

    def heading(self) -> Document:
        """The fields that say which project a result belongs to."""
        heading = {key: self.document.get(key) for key in ("name", "reference", "currency")}
        unit = self.document.get("time_unit", "day" if self.clock.calendar else None)
        return {**heading, "time_unit": unit}
