"""What the real boards share. `flash` puts this package on every one of them."""
