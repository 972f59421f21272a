"""The cost curve on several calendars: a minimum cut for each duration."""
