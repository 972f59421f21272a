"""Crashcurve: the exact time-cost trade-off of a project, as a command and a service."""

from crashcurve._shadowing import shadowed

__version__ = "0.1.0"

if not shadowed():
    import engine  # noqa: F401  (it keeps this package's old import paths working too)
