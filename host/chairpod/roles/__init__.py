"""What each role needs of a recording: `prepare(trace, settings, init)`."""
