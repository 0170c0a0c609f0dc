import pytest

from mvdds_ops.core.web.network import client_network


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "198.51.100.1", "192.0.2.9"),
        (1, "203.0.113.66, 198.51.100.1", "198.51.100.1"),
        (2, "203.0.113.66, 198.51.100.1, 192.0.2.8", "198.51.100.1"),
        (1, "198.51.100.1:5544", "198.51.100.1"),
        (1, "::ffff:198.51.100.1", "198.51.100.1"),
        (1, "[2001:db8:0:1::5]:443", "2001:db8:0:1::/64"),
        (2, "198.51.100.1", "192.0.2.9"),
        (1, "nonsense", "192.0.2.9"),
        (1, "", "192.0.2.9"),
    ],
)
def test_only_our_own_proxies_are_believed(rf, settings, proxies, forwarded, expected):
    settings.MVDDS_PROXY_COUNT = proxies
    assert client_network(rf.get("/", REMOTE_ADDR="192.0.2.9", HTTP_X_FORWARDED_FOR=forwarded)) == expected
