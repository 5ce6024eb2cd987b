"""Tuning as a long run. Its options are the keywords of `tune`."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import Field

from ...case.case import Case
from ...progress import Report
from ...tuning import options as tuning
from ...tuning.problem import TuningProblem
from ...tuning.tune import tune
from ..kind import RunOptions

Settings = dict[str, bool | float | str | None]


class SearchOptions(RunOptions):
    """What one search and a comparison of several have in common."""

    target: float | Literal["max"] = tuning.Options.target
    max_evaluations: int = tuning.Options.max_evaluations
    scenarios: list[str] = Field(default=list(tuning.Options.scenarios), max_length=10)


class Options(SearchOptions):
    algorithm: str = tuning.Options.algorithm
    seed: int = tuning.Options.seed
    settings: Settings | None = None
    lower_gains: bool = False
    place: bool = False

    def budget(self) -> int:
        return self.max_evaluations


def check(case: Case, options: Options) -> None:
    tuning.Options(**options.model_dump())
    if not options.place:
        TuningProblem(case)


def run(case: Case, options: Options, report: Report) -> dict[str, Any]:
    return tune(case, **options.model_dump(), report=report).to_json()
