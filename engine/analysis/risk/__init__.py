"""Monte Carlo simulation of a curve's schedules, all with the same draws."""
