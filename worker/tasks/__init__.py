"""The kinds of work that a claim can be for: a sweep, a risk analysis or a view."""
