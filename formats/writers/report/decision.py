"""The report's opening: the chosen finish, and its price against the plan and the contract."""

from collections.abc import Iterator

from engine.solvers.interface import Point
from formats.document.faults import Document, shown
from formats.document.numbers import rounded
from formats.results.curve import curve_document, point_document
from formats.results.result import Result
from formats.results.schedule import unhurried_document
from formats.results.statement import statement_figures
from formats.results.wording import against_due, amount, holding, some, span, unhurried, when
from formats.writers import tables
from formats.writers.charts.by_name import chart_of
from formats.writers.paper.blocks import WIDTH, Block, Figure, Heading, Listing, Paragraph
from formats.writers.report.risk import odds_in_brief


def decision(result: Result, point: Point, risk: Document | None) -> Iterator[Block]:
    curve = curve_document(result.case, result.curve)
    chosen = point_document(result.case, result.curve, point)
    yield Heading("Summary")
    price = statement_figures(result, result.curve.points[-1], point)
    anyway = _for_milestones(result, curve)
    yield Paragraph(_headline(curve, chosen, price, bool(anyway)), "answer")
    if "due" in curve:
        yield Paragraph(_contract(curve, chosen))
    if anyway:
        yield Paragraph(anyway)
    if risk:
        yield odds_in_brief(risk)
    if not chosen["proven_optimal"]:
        least = amount(curve, chosen["lower_bound"])
        yield Paragraph(f"Its direct cost is the best found. None can be below {least}.")
    yield Listing(tables.overview_table(curve, chosen).compact(), "is_chosen")
    if len(curve["points"]) == 1:
        yield Paragraph(curve["summary"])
        return
    dearer = chosen["total_cost"] - curve["optimum"]["total_cost"]
    against = f" The chosen finish costs {amount(curve, dearer)} more than that." * bool(dearer)
    yield Paragraph(f"{curve['summary']}{against} {holding(curve)}")
    yield figure(result, "total-cost", chosen, "The cost axis does not start at zero.")


def figure(result: Result, chart: str, chosen: Document, caption: str = "") -> Figure:
    options = {"chart": chart, "width": WIDTH, "duration": chosen["duration"]}
    return Figure(chart_of(result, options), caption)


def _headline(curve: Document, chosen: Document, price: Document, is_hurried: bool) -> str:
    day = f"on {chosen['finish_date']}, " if "finish_date" in chosen else ""
    finish = f"Finishing {day}in {span(curve, chosen['duration'])}{',' * bool(day)}"
    total, plan = amount(curve, chosen["total_cost"]), curve["points"][-1]
    if chosen["duration"] == plan["duration"]:
        return f"{finish} costs {total} in all.{' Nothing is shortened.' * (not is_hurried)}"
    net = price["net_cost"]
    outcome = f"{amount(curve, abs(net))} {'more' if net > 0 else 'less'}" if net else "the same"
    return (
        f"{finish} adds {amount(curve, price['additional_direct_cost'])} of direct cost to the "
        f"{unhurried(curve)} {when(curve, plan)}. In all it costs {total}, which is {outcome}."
    )


def _for_milestones(result: Result, curve: Document) -> str:
    """What is shortened even at the longest duration, and so is in no acceleration's price."""
    normal, project = result.curve.points[-1], result.case.project
    if not any(own.keys() & {"due", "finish_by"} for own in result.case.document["activities"]):
        return ""
    rows = [own for own in unhurried_document(result)["activities"] if own["shortened_by"]]
    if not rows:
        return ""
    names = [
        f"{shown(own['name'] or own['id'])} by {span(curve, own['shortened_by'])}" for own in rows
    ]
    extra = amount(curve, rounded(normal.direct - project.normal_costs.base))
    return (
        f"Even for the {unhurried(curve)} finish, {extra} is spent to keep milestones or lessen "
        f"their penalties, by shortening {some(names)}."
    )


def _contract(curve: Document, chosen: Document) -> str:
    plan, sentences = curve["points"][-1], [f"That is {against_due(curve, chosen)}."]
    if plan["duration"] != chosen["duration"]:
        late = against_due(curve, plan).partition(",")[0]
        sentences.append(f"Without acceleration the project ends {late}.")
    for name, words in (("penalty", "pays a penalty"), ("bonus", "earns a bonus")):
        if chosen[name]:
            sentences.append(f"The chosen finish {words} of {amount(curve, chosen[name])}.")
    if curve["due"] < curve["crash_duration"]:
        sentences.append(
            f"Nothing meets it: the earliest finish is {when(curve, curve['points'][0])}."
        )
    return " ".join(sentences)
