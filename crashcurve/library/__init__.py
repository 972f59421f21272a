"""The Python interface. Its names are used from the top package, as in `crashcurve.solve`."""

from crashcurve._shadowing import shadowed

if _advice := shadowed():
    raise ImportError(_advice)
