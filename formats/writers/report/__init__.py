"""What the report and the printed acceleration statement say."""
