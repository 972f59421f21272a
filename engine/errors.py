"""What the engine raises."""


class SolverFaultError(RuntimeError):
    """A solver's answer failed its check, so no figure may be published."""


class UndecidedError(ValueError):
    """No choice of modes that meets every milestone exists, or none was found in time."""
