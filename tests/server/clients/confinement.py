import sys
from urllib.parse import urlsplit


def confine(url):
    """From now on, looking up or connecting to anything but this server raises."""
    server = urlsplit(url)

    def check(event, arguments):
        if event in ("socket.connect", "socket.getaddrinfo"):
            host, port = (arguments[1] if event == "socket.connect" else arguments)[:2]
            if (host, port) != (server.hostname, server.port):
                raise RuntimeError(f"the SDK reached for {host}:{port}")

    sys.addaudithook(check)
