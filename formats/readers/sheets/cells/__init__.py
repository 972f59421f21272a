"""The third stage: from a table's cells to times, amounts, dates and links."""
