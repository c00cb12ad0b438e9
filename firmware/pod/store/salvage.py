"""The log says which settings it was made with, so it is a third copy of them."""

from podwire import blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.store.archive import Archive


def last_description(archive: "Archive") -> bytes:
    """The newest sound one in the newest segment, as a block. Empty if there is none."""
    found = b""
    for segment, _ in archive.segments()[-1:]:
        offset = 0
        try:
            while size := blocks.size(archive.read(segment, offset, blocks.HEADER_BYTES)):
                data = archive.read(segment, offset, size)
                if (block := blocks.unpack(data)) and block.kind == blocks.ABOUT:
                    found = data
                offset += size
        except OSError:
            pass
    return found
