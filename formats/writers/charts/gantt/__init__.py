"""The Gantt chart: rows grouped by WBS, a calendar axis, and the normal plan as a baseline."""
