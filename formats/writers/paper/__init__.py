"""Documents for people, as blocks that are set either as HTML or as PDF."""
