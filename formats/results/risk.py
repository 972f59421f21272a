"""The risk document: the curve's schedules when durations are uncertain."""

from collections.abc import Sequence
from fractions import Fraction

from marshmallow import Schema

from engine.analysis.risk.simulator import PERCENTILES, Forecast, Simulator
from engine.analysis.risk.study import Study, closed_in, first_points, study_of
from engine.solvers.interface import Point
from formats.document.faults import Document, refuse
from formats.document.fields import Count, about
from formats.document.limits import Limits
from formats.document.numbers import Number, periods, rounded
from formats.project.case import Case
from formats.project.estimates import has_estimates, uncertainty_of
from formats.results.advice import METHOD, NO_ESTIMATES, advice, confident
from formats.results.curve import fixed_times, point_documents
from formats.results.dates import finish_dates
from formats.results.result import Result

DRAWS, SEED = 4000, 0
RISK_CHARTS = ("expected-cost", "on-time")
_OF_POINT = ("duration", "finish_date", "direct_cost", "total_cost")


class SimulationSchema(Schema):
    draws = Count(least=2, most=1_000_000, load_default=DRAWS, **about("Risk: runs of each point."))
    seed = Count(most=2**63, load_default=SEED, **about("Risk: the same gives the same answer."))


def study_key(options: Document) -> tuple[int, int]:
    return options.get("draws", DRAWS), options.get("seed", SEED)


def check_risk(case: Case, options: Document, limits: Limits) -> None:
    """Refuses what cannot be answered, before anything is simulated."""
    count, draws = len(case.document["activities"]), study_key(options)[0]
    if count * draws > limits.activity_draws:
        raise refuse(
            "/draws",
            f"{draws:,} draws of {count:,} activities pass the limit of {limits.activity_draws:,} "
            f"for their product: set draws to {limits.activity_draws // count:,} or fewer",
        )
    if "confidence" in options and "deadline" not in case.document:
        raise refuse(
            "/confidence", "confidence is the chance of meeting a due time: set the due option"
        )


def simulator_of(case: Case, draws: int, seed: int) -> Simulator:
    return Simulator(case.project, case.extent, uncertainty_of(case), draws, seed)


def study_in(result: Result, options: Document) -> Study:
    check_risk(result.case, options, result.limits)
    if (key := study_key(options)) not in result.studies:
        simulator, curve = simulator_of(result.case, *key), result.curve
        first = simulator.forecasts(first_points(result.case.project, curve, key[0]))
        result.studies = {key: study_of(simulator, curve, first)}
    return result.studies[key]


def risk_document(result: Result, options: Document, chosen: Point | None = None) -> Document:
    """A `chosen` point is simulated too, even where it lies between the curve's."""
    case, curve, study = result.case, result.curve, study_in(result, options)
    (draws, seed), forecasts = study_key(options), study.forecasts

    def sure_enough(among: Sequence[Forecast]) -> list[Forecast]:
        return [own for own in among if 100 * (own.on_time or 0) >= options["confidence"] * draws]

    if "confidence" in options:
        simulator = simulator_of(case, draws, seed)
        forecasts = closed_in(
            simulator, curve, forecasts, lambda own: max(sure_enough(own), default=None)
        )
    simulated = [own.duration for own in forecasts]
    plain = list(map({own.duration: own for own in curve.points}.__getitem__, simulated))
    points = dict(zip(simulated, _points(result, plain, forecasts, draws), strict=True))
    given = case.document.get("uncertainty", {})
    document = {
        **case.heading(),
        **{name: own for name, own in fixed_times(case).items() if name.startswith("due")},
        "draws": draws,
        "seed": seed,
        "optimistic_percent": given.get("optimistic_percent", 100),
        "pessimistic_percent": given.get("pessimistic_percent", 100),
        "distribution": given.get("distribution", "triangular"),
        "correlation": given.get("correlation", 0),
        "uncertain_activities": len(uncertainty_of(case).activities),
        "curve_points": len(curve.points),
        "optimum": points[study.best.duration],
        "plain_optimum": points[curve.optimum.duration],
        "note": METHOD,
        "warnings": _warnings(result, len(points)),
        "points": list(points.values()),
        "activities": [
            {"id": key, "name": name, "criticality": _share(Fraction(share))}
            for key, name, share in zip(
                case.project.ids, case.names, study.criticality, strict=True
            )
        ],
    }
    if "confidence" in options:
        enough = [points[own.duration] for own in sure_enough(forecasts)]
        document["confidence"] = _confidence(document, options["confidence"], enough[::-1])
    if chosen:
        document["chosen"] = points.get(chosen.duration) or _point_at(result, chosen, draws, seed)
    return {"summary": advice(document, has_estimates(case.document)), **document}


def _point_at(result: Result, point: Point, draws: int, seed: int) -> Document:
    forecasts = list(simulator_of(result.case, draws, seed).forecasts([point]))
    return _points(result, [point], forecasts, draws)[0]


def _confidence(risk: Document, percent: Number, enough: list[Document]) -> Document:
    found = {
        "percent": percent,
        "cheapest": min(enough, key=lambda own: own["direct_cost"], default=None),
        "least_total": min(enough, key=lambda own: own["expected_total_cost"], default=None),
    }
    return {**found, "summary": confident(risk, found)}


def _warnings(result: Result, simulated: int) -> list[str]:
    warnings = [] if has_estimates(result.case.document) else [NO_ESTIMATES]
    if simulated < (count := len(result.curve.points)):
        warnings.append(
            f"only the {simulated:,} points listed, of the curve's {count:,}, were simulated: "
            "evenly spaced ones, and more near the best"
        )
    if 0 < (least := result.case.document.get("uncertainty", {}).get("optimistic_percent", 0)) <= 1:
        warnings.append(f"optimistic_percent is {least} % of a duration: for 85 %, give 85")
    if any("finish_by" in own for own in result.case.document["activities"]):
        warnings.append("a draw may miss a finish_by, at no cost: to price that, make it a due")
    return warnings


def _points(
    result: Result, plain: list[Point], forecasts: list[Forecast], draws: int
) -> list[Document]:
    case, rows = result.case, []
    for own, point in zip(forecasts, point_documents(case, result.curve, plain), strict=True):
        row = {name: point[name] for name in _OF_POINT if name in point}
        row["mean_finish"] = periods(own.mean_finish)
        row |= {
            f"p{at}": periods(time) for at, time in zip(PERCENTILES, own.percentiles, strict=True)
        }
        if calendar := case.clock.calendar:
            days = finish_dates(calendar, list(own.percentiles), case.document.get("progress", {}))
            row |= {f"p{at}_date": day for at, day in zip(PERCENTILES, days, strict=True)}
        chance = None if own.on_time is None else _share(Fraction(own.on_time, draws))
        error = rounded(Fraction(own.standard_error))
        cost = {"expected_total_cost": rounded(own.expected_cost), "standard_error": error}
        rows.append({**row, "probability_by_due": chance, **cost})
    return rows


def _share(share: Fraction) -> float:
    return round(float(share), 6)
