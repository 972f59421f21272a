"""The report's part on risk, for a project that gives some uncertainty."""

from collections.abc import Iterator

from engine.solvers.interface import Point
from formats.document.faults import Document
from formats.project.estimates import has_estimates
from formats.results.advice import odds_of
from formats.results.result import Result
from formats.results.risk import risk_document
from formats.writers import tables
from formats.writers.charts.risk import expected_cost_chart, on_time_chart
from formats.writers.paper.blocks import WIDTH, Block, Figure, Heading, Listing, Paragraph, listing

_MOST_CRITICAL = 40


def risk_for(result: Result, chosen: Point, options: Document) -> Document | None:
    return risk_document(result, options, chosen) if has_estimates(result.case.document) else None


def odds_in_brief(risk: Document) -> Paragraph:
    """For the summary, whose dates would otherwise read as certain."""
    return Paragraph(
        "These figures hold if all goes to plan. Simulated with uncertain durations, this "
        f"plan {odds_of(risk, risk['chosen'])}."
    )


def risk_section(risk: Document | None, most_rows: int = 0) -> Iterator[Block]:
    """With `most_rows`, the points and the activities are listed too."""
    if risk is None:
        return
    yield Heading("When durations are uncertain")
    yield Paragraph(risk["summary"], "answer")
    yield Paragraph(f"{risk['note']} {_basis(risk)}")
    named = {"Best with risk": risk["optimum"], "Plain optimum": risk["plain_optimum"]}
    if risk["chosen"] not in named.values():
        named["Chosen"] = risk["chosen"]
    rows = [
        {**own, "case": name, "is_chosen": own == risk["chosen"]} for name, own in named.items()
    ]
    yield Listing(tables.odds_table(rows), "is_chosen")
    yield Paragraph("P80 is the finish that 80 % of runs meet, and so for P50 and P90.", "note")
    yield from (Paragraph(f"Note: {own}.", "note") for own in risk["warnings"])
    yield Figure(expected_cost_chart(risk, WIDTH))
    if "due" in risk:
        yield Figure(on_time_chart(risk, WIDTH))
    if most_rows:
        yield Heading("Most often critical, in the best plan with risk", 3)
        yield from listing(tables.criticality_table(risk, _MOST_CRITICAL).compact(), most_rows)
        yield Heading("Each point that was simulated", 3)
        yield from listing(tables.odds_table(risk["points"]), most_rows)


def _basis(risk: Document) -> str:
    ends = [risk[f"{end}_percent"] for end in ("optimistic", "pessimistic")]
    usual = f", from {ends[0]} to {ends[1]} % where they have no estimates of their own"
    return (
        f"Each schedule was run {risk['draws']:,} times, with seed {risk['seed']}. "
        f"{risk['uncertain_activities']:,} activities vary{usual * (ends != [100, 100])}. "
        f"The distribution is {risk['distribution'].replace('pert', 'PERT')}, and the "
        f"correlation {risk['correlation']}."
    )
