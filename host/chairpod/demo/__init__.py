"""One simulated outing with known truth, as each role records it: `recording(outing)`."""
