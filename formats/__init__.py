"""Documents in and out: validation, spreadsheets, results, charts and the report."""

import engine  # noqa: F401  (it keeps this package's old import paths working too)
