"""The agreement that a DBS customer of record signs for a level above the limit (§101.1440(a))."""

from math import ceil
from typing import Any

from django.utils.text import slugify

from mvdds_ops.core.offers import Download
from mvdds_ops.errors import Refused
from stations.models.sites import Site
from stations.queries.blockers import refuse_if_any
from stations.queries.gates import Gates
from stations.queries.studies import levels_to_waive, over_limit

MAX_LETTERS = 1000


def agreed_level(epfd_dbw_m2_4khz: float) -> float:
    """Rounded up to 0.1 dB, so that the level in the letter covers the predicted one."""
    return ceil(epfd_dbw_m2_4khz * 10) / 10


def waiver_letters(site: Site, *, user: Any = None, receiver: int | None = None) -> Download:
    """A page for each customer whom the current study finds over the limit without a waiver, or for just one."""
    from mvdds_ops.core.pdf import Pdf

    gates = Gates(site)
    refuse_if_any(gates.study_faults)
    assert gates.study is not None
    dishes = [row for row in over_limit(gates.study) if row.status == "exceeds" and receiver in (None, row.receiver_id)]
    if not dishes:
        raise Refused("The current study finds no such customer over the limit without a waiver.")
    if len(dishes) > MAX_LETTERS:
        raise Refused(
            f"{len(dishes):,} customers are over the limit. At most {MAX_LETTERS:,} letters are made at once."
        )
    name, license, licensee = site.original.name, site.license, site.license.licensee
    title = "Agreement to a signal level above the FCC's limit"
    pdf = Pdf(title, footer=f"{name} · {license.call_sign} · Study {gates.study.pk}", author=licensee.name)
    pdf.story.clear()
    levels = levels_to_waive(gates.study, [dish.index for dish in dishes])
    for number, dish in enumerate(dishes):
        level = agreed_level(levels[number])
        if number:
            pdf.page_break()
        pdf.heading(title)
        pdf.facts(
            [
                ("From", "\n".join(filter(None, [licensee.name, licensee.address, licensee.email]))),
                ("To the satellite TV customer at", dish.address or f"{dish.latitude:.5f}, {dish.longitude:.5f}"),
                ("Our reference for your dish", dish.label),
                ("Date", gates.today),
            ]
        )
        pdf.text(
            f"We plan to operate a transmitter, {name}, about {dish.distance_m:,.0f} meters from your satellite dish. "
            "It uses the same frequencies as satellite TV. The Federal Communications Commission (FCC) limits how "
            "strong our signal may be at your dish, and we predict that it would be above that limit."
        )
        pdf.text(
            "A stronger signal can make your picture break up or drop out more often, above all in heavy rain. "
            "You do not have to sign. Without your written agreement we may not begin operating this way until "
            "the signal at your dish is below the limit (47 CFR §101.1440(a))."
        )
        pdf.facts(
            [
                ("The FCC's limit", f"{dish.limit_dbw_m2_4khz:.1f} dBW/m² in 4 kHz"),
                ("The most that you agree to", f"{level:.1f} dBW/m² in 4 kHz"),
                ("Above the limit by", f"{level - dish.limit_dbw_m2_4khz:.1f} dB"),
            ]
        )
        pdf.note("Both levels are equivalent power flux density (EPFD), the FCC's measure of our signal at a dish.")
        pdf.signature(
            f"I am aware of, and agree to, my satellite TV (DBS) system receiving signal levels from the MVDDS site "
            f"{name} ({license.call_sign}) in excess of the EPFD limit in 47 CFR §101.105(a)(4)(ii), up to "
            f"{level:.1f} dBW/m² in 4 kHz. This agreement does not cover any higher level or any other site.",
            ["Signature", "Printed name", "Date"],
        )
    return Download(f"waiver-letters-{slugify(name)}.pdf", pdf.render())
