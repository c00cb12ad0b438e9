"""Pods that are attached to the computer on which the app runs."""
