"""The mathematics of the time-cost trade-off. No I/O and no framework."""
