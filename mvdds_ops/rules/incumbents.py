"""Protection of the public-safety point-to-point stations that were in the band first (§101.1409)."""

from mvdds_ops.rules.figure import Figure

CO_CHANNEL_CI_DB = Figure(90.0, "dB", "§101.105(c)(2)(i)")
ADJACENT_CHANNEL_CI_DB = Figure(56.0, "dB", "§101.105(c)(2)(ii)")
WIDEST_BANDWIDTH_MHZ = Figure(20.0, "MHz", "§101.109(c), note 8")
# Category B, the poorer of the two antennas that an incumbent may lawfully have.
SUPPRESSION_DB_FROM_DEG = Figure(
    {5: 20.0, 10: 25.0, 15: 28.0, 20: 30.0, 30: 32.0, 100: 37.0, 140: 47.0}, "dB below the main beam", "§101.115(b)"
)

# Low-power, limited-coverage systems, whose antennas need not meet §101.115.
LOW_POWER_FREQUENCIES = Figure(
    (12_220, 12_260, 12_300, 12_340, 12_460, 12_500, 12_540, 12_580), "MHz", "§101.147(q)(2)"
)
LOW_POWER_EIRP = Figure(55.0, "dBm", "§101.147(q)(2)(i)")
LOW_POWER_FRONT_TO_BACK = Figure(38.0, "dB", "§101.147(q)(2)(iv)")
LOW_POWER_BANDWIDTH = Figure(12.0, "MHz", "§101.147(q)(2)(v)")
LOW_POWER_CO_CHANNEL_LEVEL = Figure(-90.0, "dBm", "§101.147(q)(2)(vii)")
LOW_POWER_ADJACENT_LEVEL = Figure(-70.0, "dBm", "§101.147(q)(2)(vii)")


def may_be_low_power(frequency_mhz: float, eirp_dbm: float | None, bandwidth_mhz: float | None) -> bool:
    """The FCC's records do not mark these systems, so a link counts as one unless its own figures rule that out."""
    return (
        any(abs(frequency_mhz - each) < 1 for each in LOW_POWER_FREQUENCIES.value)
        and (eirp_dbm or 0) <= LOW_POWER_EIRP.value
        and (bandwidth_mhz or 0) <= LOW_POWER_BANDWIDTH.value
    )
