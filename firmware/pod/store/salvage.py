"""The best settings that the flash still holds. It runs once a boot, and is then unloaded.

The log says which settings it was made with, so it is a third copy of them.
"""

from pod.store.settings import Store, json_in
from podwire import ROLES, blocks
from podwire.roles import Declarations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.store.archive import Archive
    from podwire.setting import Settings


def best_settings(store: Store, archive: "Archive") -> "tuple[str, Settings, bool]":
    """The role, what was chosen for it, and whether anything was damaged, which is then mended."""
    stored = store.load()
    damaged = store.damaged
    if stored is None:
        stored = json_in(_last_description(archive), blocks.ABOUT)
        damaged = damaged or stored is not None
    if not stored or stored.get("role") not in ROLES:
        return "", {}, damaged
    role, chosen = stored["role"], {}
    # A value that another release allowed must not cost the others.
    for setting in Declarations(role).settings:
        value = stored["settings"].get(setting.key, setting.default)
        if not setting.admits(value):
            damaged = True
        elif setting.key in stored["settings"]:
            chosen[setting.key] = value
    if damaged:
        try:
            store.save({"role": role, "settings": chosen})
        except OSError:
            pass  # they are mended at the next boot
    return role, chosen, damaged


def _last_description(archive: "Archive") -> bytes:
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
