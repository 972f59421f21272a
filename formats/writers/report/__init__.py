"""The report: one self-contained HTML file that prints on A4."""
