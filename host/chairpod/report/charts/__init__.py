"""Charts, each drawn by Matplotlib as an SVG. No text of a user goes into one."""
