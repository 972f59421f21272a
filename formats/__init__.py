"""Documents in and out: validation, spreadsheets, results, charts and the report."""
