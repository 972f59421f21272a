"""The second stage: from sheets to tables, with a use for every row and column."""
