"""Telling this computer's names from all others, without asking a name server."""

import ipaddress


def is_loopback(hostname: str) -> bool:
    try:
        return ipaddress.ip_address(hostname).is_loopback
    except ValueError:
        return hostname == "localhost"
