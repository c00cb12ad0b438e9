"""The soak: weeks of typical days and mishaps, through the whole firmware and the host's client."""
