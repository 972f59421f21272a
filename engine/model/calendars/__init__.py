"""Time on several calendars, kept to the minute."""
