"""What any document is made of: exact numbers, typed fields, JSON, limits and faults."""
