"""The last stage: from typed rows to the activities, links and progress of a project."""
