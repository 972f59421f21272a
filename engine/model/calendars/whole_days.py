"""On several calendars, an activity is shortened by whole days or not at all."""

from dataclasses import replace

from engine.model.costs import Options, through_points
from engine.model.project import Project
from engine.model.units import TICKS, Money


def shortened_by_whole_days(project: Project) -> Project:
    options = [
        _sampled(own) if any(width % TICKS for one in own for width, _ in one.steps) else own
        for own in project.options
    ]
    return project if options == project.options else replace(project, options=options)


def _sampled(pieces: Options) -> Options:
    """The same cost at each whole day below the longest duration, and straight between."""
    longest, shortest = pieces[0].duration, pieces[-1].shortest

    def cost_at(duration: int) -> Money:
        return next(own for own in pieces if own.shortest <= duration).cost_at(duration)

    # Only the days next to a corner can be corners.
    near = {
        longest - TICKS * days
        for piece in pieces
        for corner, _ in piece.corners()
        for days in ((longest - corner) // TICKS, -((corner - longest) // TICKS))
    }
    return through_points((own, cost_at(own)) for own in near if own >= shortest)
