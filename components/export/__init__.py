"""What a visitor takes away: the report, its tables and figures, and the state-space matrices."""
