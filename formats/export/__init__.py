"""Results as files: CSV and workbooks."""
