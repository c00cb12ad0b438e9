"""`make bench`: speed, memory and wear. Each module in `suites` has `measure(bench)`."""
