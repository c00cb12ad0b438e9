"""Taking the log out of an image of a pod's flash."""

from chairpod.dump.scan import scan
from chairpod.errors import InputError
from podwire import blocks

_BLOCK_BYTES = 4096
_FOLDER = "/log"


def is_image(data: bytes) -> bool:
    """littlefs names itself in its first two blocks, of which one may be half erased."""
    return b"littlefs" in (data[8:16], data[_BLOCK_BYTES + 8 : _BLOCK_BYTES + 16])


def log_of_image(image: bytes, name: str, folder: str = _FOLDER) -> bytes:
    from littlefs import LittleFS, LittleFSError, UserContext

    files = {}
    try:
        context = UserContext(buffer=bytearray(image))
        count = len(image) // _BLOCK_BYTES
        fs = LittleFS(context, mount=False, block_size=_BLOCK_BYTES, block_count=count)
        fs.mount()
        for entry in fs.scandir(folder):
            with fs.open(f"{folder}/{entry.name}", "rb") as file:
                files[entry.name] = file.read(min(entry.size, len(image)))
    except (LittleFSError, OSError, ValueError) as error:
        raise InputError(
            f"{name} is a littlefs image without a readable log. Copy the pod's whole filesystem "
            "partition, or use `chairpod download`."
        ) from error
    return log_of_files(files)


def log_of_files(files: dict[str, bytes]) -> bytes:
    """The blocks in the files of a pod's log folder, in order."""
    data = b"".join(files[name] for name in sorted(files) if name != "tail")
    tail = blocks.unpack(files.get("tail", b""))
    if tail and all(block.sequence < tail.sequence for block in scan(data)[0]):
        return data + files["tail"]
    return data
