"""Protection of the public-safety point-to-point stations that were in the band first (§101.1409)."""

from mvdds_ops.rules.figure import Figure

CO_CHANNEL_CI_DB = Figure(90.0, "dB", "§101.105(c)(2)(i)")
ADJACENT_CHANNEL_CI_DB = Figure(56.0, "dB", "§101.105(c)(2)(ii)")
WIDEST_BANDWIDTH_MHZ = Figure(20.0, "MHz", "§101.109(c), note 8")
# Category B, the poorer of the two antennas that an incumbent may lawfully have.
SUPPRESSION_DB_FROM_DEG = Figure(
    {5: 20.0, 10: 25.0, 15: 28.0, 20: 30.0, 30: 32.0, 100: 37.0, 140: 47.0}, "dB below the main beam", "§101.115(b)"
)
