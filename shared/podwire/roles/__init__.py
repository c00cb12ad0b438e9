"""One module a role, each with its own `RECORDS` and `SETTINGS`."""

from podwire import ROLES, common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.schema import Record
    from podwire.setting import Setting, Settings


class Declarations:
    """All that a pod in one role logs and can be told. A pod loads no other role's module."""

    def __init__(self, role: str) -> None:
        if role not in ROLES:
            raise ValueError(f"role must be {' or '.join(ROLES)}")
        own = getattr(__import__("podwire.roles." + role).roles, role)
        self.role = role
        self.records: tuple[Record, ...] = common.RECORDS + own.RECORDS
        self.settings: tuple[Setting, ...] = common.SETTINGS + own.SETTINGS

    def complete(self, chosen: "Settings") -> "Settings":
        """This role's settings, with defaults for those not chosen. Raises ValueError."""
        settings = {}
        for setting in self.settings:
            value = chosen.get(setting.key, setting.default)
            if not setting.admits(value):
                raise ValueError(f"{setting.key} must be {setting.expected()}")
            settings[setting.key] = value
        return settings
