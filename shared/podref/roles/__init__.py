"""One module a role, each with `run(trace, settings) -> Events`: the pod's events, in floats."""
