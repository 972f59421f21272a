"""Modes and non-convex costs: an integer program chooses, and the flow model prices."""
