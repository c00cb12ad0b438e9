"""Sharing a pod's secret over USB, which is what switches its Bluetooth on."""

import secrets

from chairpod.device.ble import keys
from chairpod.device.pod import Pod, Values
from chairpod.errors import InputError
from podwire import link

UNENCRYPTED = (
    "This board cannot bond, so its Bluetooth is not encrypted: anyone nearby with a sniffer can "
    "read a download or take over a connection. `chairpod pair --off` switches it off."
)


def pair(pod: Pod, *, unencrypted: bool = False, renew: bool = False) -> keys.Key:
    """Other computers keep their access, unless the secret is renewed."""
    state = _state(pod)
    access, can_bond = state["access"], state["can_bond"]
    if not (can_bond or unencrypted or access.get("unencrypted")):
        raise InputError(
            f"{pod.name} cannot bond, so anyone nearby could listen in on its log. Download over "
            "USB, or accept that with `chairpod pair --unencrypted`."
        )
    secret = (not renew and access.get("secret")) or secrets.token_hex(keys.SECRET_BYTES)
    wanted = {"secret": secret, "unencrypted": not can_bond}
    if wanted != access:
        pod.request(link.PAIR, wanted)
    key = keys.Key(state["name"], bytes.fromhex(secret), can_bond)
    keys.save(key)
    return key


def unpair(pod: Pod) -> None:
    """No computer has access afterwards."""
    name = _state(pod)["name"]
    pod.request(link.PAIR, {"secret": "", "unencrypted": False})
    keys.forget(name)


def _state(pod: Pod) -> Values:
    if "bluetooth" not in pod.status():
        raise InputError(f"{pod.name} has no Bluetooth. Use it over USB.")
    return pod.request(link.PAIR)
