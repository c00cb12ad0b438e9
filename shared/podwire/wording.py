"""What a setting admits, in words."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.setting import Setting


def expected(setting: "Setting") -> str:
    low, high = setting.limits
    if setting.choices:
        return " or ".join([str(choice) for choice in setting.choices])
    if setting.kind is bool:
        return "true or false"
    if setting.kind is str:
        return f"text of at most {high} characters"
    if setting.kind is list:
        sizes = " lists of ".join([str(size or "some") for size in setting.shape])
        return f"{sizes} numbers from {low} to {high}"
    return f"a {'whole ' if setting.kind is int else ''}number from {low} to {high}"
