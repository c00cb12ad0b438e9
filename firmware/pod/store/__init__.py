"""What the pod keeps in flash: its log and its settings."""
