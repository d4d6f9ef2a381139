"""tools/plot. Data passes through reports, series, figure and panels, in that order."""
