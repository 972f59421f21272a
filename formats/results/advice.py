"""The risk analysis in sentences."""

from formats.document.faults import Document
from formats.document.numbers import Number
from formats.results.wording import amount, when

METHOD = "This is the best of the curve's schedules by simulation, and not a proven optimum."
NO_ESTIMATES = (
    "no uncertainty is given, so every run follows the plan: set the optimistic_percent option and "
    "the pessimistic_percent option, such as 85 and 140, or give activities an "
    "optimistic_duration and a pessimistic_duration"
)


def percent(share: Number | float) -> str:
    """No chance is rounded to a certainty."""
    whole = round(100 * share)
    if whole in (0, 100) and share not in (0, 1):
        return "over 99 %" if whole else "under 1 %"
    return f"{whole} %"


def estimated(risk: Document, value: Number) -> str:
    """An estimate's cents would be noise."""
    return amount(risk, value if -1000 < value < 1000 else round(value))


def advice(risk: Document, has_estimates: bool) -> str:
    best, plain = risk["optimum"], risk["plain_optimum"]
    if not has_estimates:
        return f"No uncertainty is given, so the best duration is still {when(risk, best)}."
    cost = f"is expected to cost {estimated(risk, best['expected_total_cost'])} in all"
    odds, others = odds_of(risk, best), ""
    if best["duration"] == plain["duration"]:
        return f"Keep to the plain optimum, {when(risk, best)}: it {cost}, and {odds}."
    saving = estimated(risk, plain["expected_total_cost"] - best["expected_total_cost"])
    if plain["probability_by_due"] is not None:
        chance = percent(plain["probability_by_due"])
        others = f" instead of {chance}" * (chance != percent(best["probability_by_due"]))
    return (
        f"Plan for {when(risk, best)}: it {cost}, {saving} less than the plain optimum of "
        f"{when(risk, plain)}, and {odds}{others}."
    )


def odds_of(risk: Document, point: Document) -> str:
    if point["probability_by_due"] is not None:
        return f"meets the due date in {percent(point['probability_by_due'])} of runs"
    day = {"finish_date": point["p80_date"]} if "p80_date" in point else {}
    return f"ends within {when(risk, {'duration': round(point['p80'], 1), **day})} in 80 % of runs"


def confident(risk: Document, found: Document) -> str:
    often = f"meets the due date in {found['percent']} % of runs"
    if (cheapest := found["cheapest"]) is None:
        surest = max(risk["points"], key=lambda own: (own["probability_by_due"], own["duration"]))
        chance = percent(surest["probability_by_due"])
        return f"No plan {often}: the surest, {when(risk, surest)}, does in {chance}."
    text = (
        f"The cheapest plan that {often} is {when(risk, cheapest)}, at a direct cost of "
        f"{amount(risk, cheapest['direct_cost'])}."
    )
    if (best := found["least_total"])["duration"] == cheapest["duration"]:
        return text
    return f"{text} {when(risk, best)} does too, and is expected to cost less in all."
