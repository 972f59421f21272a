"""Notices a user's own module that Python would load in place of one of Crashcurve's packages."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("engine", "formats")


def shadowed() -> str | None:
    """What is wrong and what to do, if anything is."""
    for name in _PACKAGES:
        ours = Path(__file__).parents[1] / name / "__init__.py"
        try:
            spec = find_spec(name)
        except ValueError:
            # A module of that name was made by hand, and has no spec.
            spec = None
        found = Path(spec.origin if spec and spec.origin else f"<module {name}>")
        if found.resolve() != ours.resolve():
            return (
                f"Crashcurve needs its own package `{name}`, but Python finds {found} first. "
                f"Rename that file or folder (to my_{name}, say), or move it out of the folder "
                "that you run from."
            )
    return None
