"""Linear and convex costs, solved exactly as the dual of a min-cost flow."""
