"""What is cross-checked in each role: `compare(pod, reference)`."""
