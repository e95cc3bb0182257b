"""Lines, arrows and labels that are drawn over a viewport."""
