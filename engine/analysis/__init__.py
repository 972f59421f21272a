"""What is read off a solved curve: schedules, paths, spending, control and questions."""
