"""One command a module, as a function named `command`."""
