"""The checks on the transmitter itself: power, band and RF safety."""

from functools import partial

from mvdds_ops.rules.emissions import BAND, studied_bandwidth_mhz
from mvdds_ops.rules.levels import EIRP_BANDWIDTH, EIRP_LIMIT, MAX_BANDWIDTH, RF_SAFETY_THRESHOLD
from stations.engine.checks import ATTENTION, FAIL, PASS, Check
from stations.engine.inputs import SiteSpec
from stations.engine.limits import Limits


def narrowed_note(antenna: str, designator: str, occupied_mhz: float) -> str:
    return (
        f"{antenna} is given as {occupied_mhz:g} MHz wide, but its emission designator {designator} allows only "
        f"{studied_bandwidth_mhz(occupied_mhz, designator):g} MHz. It is studied at the narrower, which is denser."
    )


def eirp_check(site: SiteSpec, limits: Limits) -> Check:
    value, limit = site.strongest.eirp_dbm_per_24mhz, limits.value("eirp")
    check = partial(Check, "eirp", "EIRP", rule=limits.cite("eirp"), value=value, limit=limit, unit=EIRP_LIMIT.unit)
    check = partial(check, margin=limit - value, margin_unit="dB")
    over = [site.antenna_label(i) for i, antenna in enumerate(site.antennas) if not antenna.eirp_dbm_per_24mhz <= limit]
    if over:
        summary = f"{', '.join(over)} {'is' if len(over) == 1 else 'are'} above the limit."
        return check(FAIL, summary=summary, remedy=f"Lower the EIRP to {limit:g} {EIRP_LIMIT.unit} or less.")
    return check(PASS, summary="No antenna is above the limit.")


def band_check(site: SiteSpec) -> Check:
    (band_low, band_high), low, high = BAND.value, site.lowest_frequency_mhz, site.highest_frequency_mhz
    widest = max(antenna.occupied_bandwidth_mhz for antenna in site.antennas)
    check = partial(Check, "band", "Channels inside the band", rule=f"{MAX_BANDWIDTH.citation}, {BAND.citation}")
    check = partial(check, unit="MHz", margin_unit="MHz")
    span, band = f"{low:,g} to {high:,g} MHz", f"{band_low:,g} to {band_high:,g} MHz"
    value, limit, margin = min((high, band_high, band_high - high), (low, band_low, low - band_low), key=lambda e: e[2])
    if margin < 0:
        summary, remedy = f"The channels span {span}, and the band is {band}.", f"Keep every channel inside {band}."
        return check(FAIL, summary=summary, value=value, limit=limit, margin=margin, remedy=remedy)
    if widest > high - low:
        summary, remedy = f"A channel of {widest:g} MHz does not fit in {span}.", "Use a narrower channel."
        return check(FAIL, summary=summary, value=widest, limit=high - low, margin=high - low - widest, remedy=remedy)
    return check(PASS, summary=f"The channels span {span}, inside the band.", value=value, limit=limit, margin=margin)


def rf_safety_check(site: SiteSpec) -> Check:
    channels = max((site.highest_frequency_mhz - site.lowest_frequency_mhz) / EIRP_BANDWIDTH.value, 1)
    total_w = channels * sum(10 ** (antenna.eirp_dbm_per_24mhz / 10) for antenna in site.antennas) / 1000
    limit_w = RF_SAFETY_THRESHOLD.value
    check = partial(Check, "rf_safety", "RF safety", rule=RF_SAFETY_THRESHOLD.citation, value=total_w, limit=limit_w)
    check = partial(check, unit="W", margin=limit_w - total_w, margin_unit="W")
    total = "The EIRP of all antennas, with every channel in use,"
    if total_w < limit_w:
        return check(PASS, summary=f"{total} is below the threshold for a routine environmental evaluation.")
    return check(ATTENTION, summary=f"{total} reaches the threshold.", remedy="Evaluate RF exposure under §1.1307.")
