"""From result documents to files: tables, CSV, workbooks, charts and the report."""
