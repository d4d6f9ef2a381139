"""The rbfs-plot command. Nothing here is for import.

Data passes through reports, series, figure and panels, in that order. tools/plot runs this folder
without the rest of the package, so it must import none of that."""
