"""How a reader turns a file down, and the limits past which it does."""

MAX_BYTES = 32 * 2**30
MAX_SAMPLES = 300_000_000  # a month at 100 Hz
MAX_LINE_BYTES = 64 * 2**10
MAX_MEMBERS = 10_000
# A sensor at rest compresses several hundred times, so the ratio binds only large contents.
MAX_EXPANSION = 500
FREE_EXPANSION_BYTES = 256 * 2**20

NO_GRAVITY = (
    "gravity has been removed from the acceleration, and angles are measured by it. "
    "Record or export acceleration with gravity."
)
EPOCH_COUNTS = (
    "it holds epoch counts, not raw samples. Use the device's .gt3x file, or export that from "
    "ActiLife with File > Import/Export/Convert > Raw to Raw > GT3X to CSV."
)


class Refusal(Exception):
    """The cause and the cure. `read_trace` adds the file's name and raises `InputError`."""


def quoted(text: str) -> str:
    """A piece of the user's file, short and safe to print."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def limit_samples(count: int) -> None:
    if count > MAX_SAMPLES:
        raise Refusal(f"it has over {MAX_SAMPLES:,} samples, the limit. Export it in parts.")


def limit_bytes(size: int, packed_size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(f"it holds over {MAX_BYTES // 2**30} GiB, the limit. Export it in parts.")
    if size > max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed_size):
        raise Refusal(
            f"it expands more than {MAX_EXPANSION} times, the limit. If you trust it, unpack it."
        )
