"""Every chart as SVG, drawn here once for the page, the report and the API."""
