"""Where the service may listen."""

import ipaddress
import os
import socket

from ...core.model import Fault, InputError, SplitrouteError


def listen(host: str, port: int, *, has_token: bool) -> socket.socket:
    """A listening socket. The address is looked up once, so the one that is checked is the one bound."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError):
        raise InputError([Fault("--host", f"{host!r} is not an address or a known name")]) from None
    family, _type, _protocol, _name, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if not has_token and not is_loopback(str(address[0])):
        cause = f"other machines can reach {host!r}, so it needs a token: set SPLITROUTE_API_TOKEN"
        raise InputError([Fault("--host", cause)])
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise SplitrouteError(f"cannot listen on port {port} of {host}: {reason}") from None


def is_loopback(host: str) -> bool:
    """Whether an address, or a name that no name server can redirect, means this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
