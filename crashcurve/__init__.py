"""Crashcurve: the exact time-cost trade-off of a project, as a command and a service."""

__version__ = "0.1.0"
