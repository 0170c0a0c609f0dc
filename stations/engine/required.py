"""The checks that a stored study must have. One that is absent is unmet."""

from stations.engine.checks import INCOMPLETE, Check

# By name, in the order of a study: the title and rule to show when the check is absent.
REQUIRED_CHECKS = {
    "eirp": ("EIRP", "§101.113(a)"),
    "band": ("Channels inside the band", "§101.109(c)"),
    "epfd": ("EPFD at DBS dishes", "§101.105(a)(4)(ii)"),
    "epfd_sum": ("EPFD with the licensee's other sites", "§101.105(a)(4)(ii)"),
    "pfd": ("PFD beyond 3 km", "§101.105(a)(4)(i)"),
    "ngso_spacing": ("Spacing from NGSO receivers", "§101.129(b)"),
    "border": ("Distance from Canada and Mexico", "§101.1423"),
    "licensed_area": ("Inside the licensed area", "§101.1401"),
    "survey": ("The survey covers the EPFD contour", "§101.1440(b)"),
    "quiet_zone": ("Radio quiet zones", "§1.924"),
    "rf_safety": ("RF safety", "§101.1425"),
    "coordination": ("Coordination with neighboring licensees", "§101.1421(c)"),
    "incumbents": ("Public-safety point-to-point links", "§101.105(c)(2), §101.1409"),
}


def absent_check(name: str) -> Check:
    title, rule = REQUIRED_CHECKS[name]
    remedy = "Run the study again. If the check is still absent, the installation is damaged: install it again."
    return Check(name, title, INCOMPLETE, rule, "This check was not made.", remedy=remedy)
