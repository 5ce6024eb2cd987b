"""From a case and a target to a confirmed design."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from ..case.case import Case
from ..dynamics.modal import modes
from ..messages import Message
from ..progress import Report, silently
from . import gains
from .objective import DampingObjective, snapshot
from .options import Options
from .problem import TuningProblem
from .result import TuningResult
from .scenarios import chosen_scenarios, scenario_modes

_GAINS_SHARE = 0.1
"""The share of the budget that a search for the highest damping leaves for lowering the gains."""
_GAINS_SLACK = 1e-3


def tune(
    case: Case,
    algorithm: str = Options.algorithm,
    target: float | Literal["max"] = Options.target,
    *,
    seed: int = Options.seed,
    max_evaluations: int = Options.max_evaluations,
    settings: Mapping[str, Any] | None = None,
    scenarios: Sequence[str] = Options.scenarios,
    lower_gains: bool = False,
    place: bool = False,
    report: Report = silently,
) -> TuningResult:
    """Search the case's bounds for a design in which every eigenvalue has at least the `target` damping ratio.

    `settings` are the algorithm's own. `scenarios` names the sets that the design must also hold in: the case's
    "table", "loads" 5 % up and down, and single branch "outages". `place` adds stabilizers as they are needed.
    """
    options = Options(algorithm, target, seed, max_evaluations, settings, scenarios, lower_gains, place)
    chosen = chosen_scenarios(case, options.scenarios)
    report({"done": 0.0, "evaluations": 0, **snapshot({"": modes(case).eigenvalues})})
    return solve_problem(TuningProblem(case, chosen), options, report)


def solve_problem(problem: TuningProblem, options: Options, report: Report = silently) -> TuningResult:
    search, budget = options.search(), options.max_evaluations
    search.prepare()
    started = time.perf_counter()
    reserved = int(_GAINS_SHARE * budget) if options.lower_gains and options.ratio is None else 0
    objective = DampingObjective(problem, options.ratio, budget - reserved, report, search.logarithmic)
    search.run(objective, options.seed)
    objective.budget = budget
    x, reached = objective.design(objective.best), -objective.best_value
    if options.lower_gains and reached > (options.ratio or _GAINS_SLACK):
        x = gains.lower_gains(objective, x, reached - _GAINS_SLACK if options.ratio is None else -objective.goal)
    seconds = time.perf_counter() - started
    parameters = problem.values(x)
    tuned = problem.case.with_values(parameters)
    found = scenario_modes(tuned, problem.scenarios)
    notes = list(problem.notes)
    if left_out := [scenario.name for scenario in found if scenario.modes is None]:
        notes.append(Message("left out of tuning, for want of a load flow: {names}", names=left_out))
    return TuningResult(
        case=tuned,
        options=options,
        parameters=parameters,
        before={name: problem.case.value(name) for name in parameters},
        bounds={v.name: (v.low, v.high) for v in problem.variables} | {n: (v, v) for n, v in problem.fixed.items()},
        evaluations=objective.evaluations,
        seconds=seconds,
        history=[(count, -value) for count, value in objective.history],
        scenarios=found,
        added={},
        notes=notes,
    )
