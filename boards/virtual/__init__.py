"""A board made of software: imitation chips, flash and a clock beneath the real firmware."""
