"""One subject a module. Its docstring is its title, then its method."""
