"""Fixed-point algorithms, one a file: integers in, integers out, no I/O and no allocation.

Qn means n bits after the binary point. Angles are Q16 turns: 65536 is 360 degrees.
"""
