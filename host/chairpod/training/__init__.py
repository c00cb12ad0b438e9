"""Fitting the seat pod's weight shift models, and the files that hold them."""
