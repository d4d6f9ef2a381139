"""The rbfs-plot command. Nothing here is for import.

Data passes through reports, series, figure and panels, in that order. tools/plot runs this folder
without the extension, so it must import nothing else of the package."""
