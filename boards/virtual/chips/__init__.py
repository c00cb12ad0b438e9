"""Chips imitated at register level, from their datasheets. Each has `read` and `write`."""
