"""The HTTP interface: a Flask app with thin routes, and the web page."""
