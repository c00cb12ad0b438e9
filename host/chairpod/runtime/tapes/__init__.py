"""What each role plays on the virtual board: `tapes(trace, settings)`."""
