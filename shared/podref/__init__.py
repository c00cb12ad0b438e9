"""Float references: the readable form of each kernel, under the same name and sharing no code."""
