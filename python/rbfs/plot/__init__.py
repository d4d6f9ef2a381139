"""The rbfs-plot command. Nothing here is public API.

`reports` reads the JSON into rows, `series` groups and styles the rows, `figure` lays out the
panels, and `panels` draws each one. tools/plot runs this folder without the compiled extension, so
it must import nothing else from the package."""
