"""From a short guided recording to settings."""
