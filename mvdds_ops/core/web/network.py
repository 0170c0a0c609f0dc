"""Who sent a request, as far as a rate limit needs to know."""

from ipaddress import IPv6Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest


def _network(text: str) -> str | None:
    """An IPv4 address, or the /64 of an IPv6 one, since one household has all of it. A port is dropped."""
    text = text.strip()
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text)
    except ValueError:
        return None
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or ip_network((int(address), 64), strict=False))
    return str(address)


def client_network(request: HttpRequest) -> str:
    """Each of our proxies appends one address to X-Forwarded-For. Whatever stands before those, the client wrote."""
    proxies = settings.MVDDS_PROXY_COUNT
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    behind_proxies = _network(forwarded[-proxies]) if 0 < proxies <= len(forwarded) else None
    return behind_proxies or _network(request.META.get("REMOTE_ADDR", "")) or "unknown"
