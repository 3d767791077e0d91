"""Listening on a port, and running the routes there."""

import errno
import os
import socket
from ipaddress import ip_address

import uvicorn
from starlette.types import ASGIApp

from noisychannel_core.errors import InputError


def listen(host: str, port: int) -> socket.socket:
    """Port 0 is any that is free."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # the latter for a name that cannot be encoded
        code = getattr(error, "errno", 0)
        if code == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from None
        cause = os.strerror(code) if code in errno.errorcode else "No such host"
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None
    # Connections inherit this. Without it, a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    return f"http://{_host_of(listener)}:{listener.getsockname()[1]}/"


def is_local(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


def trusted_hosts(listener: socket.socket) -> list[str]:
    """A foreign site can point its own name at loopback, and its scripts could then read ours."""
    return ["localhost", "127.0.0.1", "[::1]", _host_of(listener)] if is_local(listener) else ["*"]


def run(app: ASGIApp, listener: socket.socket) -> None:
    """Until Ctrl-C."""
    config = uvicorn.Config(app, log_level="error", access_log=False, lifespan="off", ws="none")
    uvicorn.Server(config).run([listener])


def _host_of(listener: socket.socket) -> str:
    address = listener.getsockname()[0]
    return f"[{address}]" if listener.family == socket.AF_INET6 else address
