"""Simulated chairs and sitters, whose truth is known exactly."""
