"""What pod and host say to each other during a bench. A pod loads it only then."""

# What the first byte of a `DATA` message announces.
BENCH_BLOCK = b"B"
BENCH_NEED = b"N"
NEED = "<IH"  # an offset in the job's arena, and a size; a `FEED` opens with the same
NEED_BYTES = 6
