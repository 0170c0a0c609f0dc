"""Who files, and for which license. It is part of every filing's figures, so approval freezes it too."""

from typing import Any

from licenses.models.licenses import License

Figures = dict[str, Any]


def identity_of(license: License) -> Figures:
    licensee = license.licensee
    return {
        "call_sign": license.call_sign,
        "licensee": {"name": licensee.name, "address": licensee.address, "frn": licensee.frn},
        "market": " ".join(filter(None, [license.market_code, license.market_name])),
        "regulatory_status": license.get_regulatory_status_display(),
        "time_zone": license.time_zone,
    }


def identity_lines(figures: Figures) -> dict[str, str]:
    return {
        "Licensee": figures["licensee"]["name"],
        "Address": figures["licensee"]["address"],
        "Call sign": figures["call_sign"],
        "Market": figures["market"],
        "Regulatory status": figures["regulatory_status"],
    }


def identity_blockers(license: License) -> list[str]:
    licensee = license.licensee
    needed = {"address": licensee.address.strip(), "FCC registration number (FRN)": licensee.frn}
    return [
        f"A filing gives the licensee's {what}, and {licensee.name} has none on record."
        for what, value in needed.items()
        if not value
    ]
