from dataclasses import asdict, replace

import pytest

from mvdds_ops.rules.modification import AntennaDesign, StationDesign, major_changes

ANTENNA = AntennaDesign("1", 60.1, 7.1, 359.5, 24, 90, 12, 0.005, "G7W", "vertical")
STATION = StationDesign(36.3, -84.2, 400.2, 12_300, 12_600, (ANTENNA,))


def changed(**values):
    site = {name: values.pop(name) for name in vars(STATION) if name in values}
    return replace(STATION, antennas=(replace(ANTENNA, **values),), **site)


@pytest.mark.parametrize(
    ("name", "minor", "major", "words"),
    [
        ("latitude", 36.3 + 5 / 3600, 36.3 + 5.01 / 3600, "latitude moves 5.01″"),
        ("longitude", -84.2 - 5 / 3600, -84.2 - 5.01 / 3600, "longitude moves 5.01″"),
        ("eirp_dbm_per_24mhz", 10.1, 10.11, "EIRP rises 3.01 dB"),
        ("height_agl_m", 63.1, 63.11, "rises 3.01 m"),
        ("ground_elevation_m", 403.2, 403.21, "rises 3.01 m"),
        ("azimuth_deg", 0.5, 0.51, "turns 1.01°"),
        ("azimuth_deg", 358.5, None, "omnidirectional"),
        ("lowest_mhz", 12_301, 12_299, "frequencies"),
        ("highest_mhz", 12_599, 12_601, "frequencies"),
        ("bandwidth_mhz", 20, 24.1, "bandwidth rises"),
        ("beamwidth_az_deg", 60, 91, "horizontal beamwidth rises"),
        ("beamwidth_el_deg", 11, 13, "vertical beamwidth rises"),
        ("beamwidth_el_deg", 12, None, "unknown"),
        ("frequency_tolerance_percent", 0.001, 0.0051, "tolerance rises"),
        ("emission", "G7W", "D7W", "emission type changes"),
        ("polarization", "vertical", "horizontal", "polarization changes"),
    ],
)
def test_each_limit_is_minor_at_the_limit_and_major_past_it(name, minor, major, words):
    assert major_changes(STATION, changed(**{name: minor})) == []
    [reason] = major_changes(STATION, changed(**{name: major}))
    assert words in reason


def test_height_is_above_sea_level_so_lower_ground_offsets_a_taller_mast():
    assert major_changes(STATION, changed(ground_elevation_m=390.2, height_agl_m=72)) == []


def test_less_power_and_height_are_minor_by_any_amount():
    assert major_changes(STATION, changed(eirp_dbm_per_24mhz=-20, height_agl_m=5)) == []


def test_a_small_move_over_unknown_ground_is_major():
    assert major_changes(STATION, changed(ground_elevation_m=None)) == []
    [reason] = major_changes(STATION, changed(ground_elevation_m=None, latitude=36.3001))
    assert "ground elevation is unknown" in reason


def test_adding_an_antenna_is_major_and_removing_one_is_not():
    two = replace(STATION, antennas=(ANTENNA, replace(ANTENNA, name="2")))
    assert major_changes(STATION, two) == ["Antenna 2 is added."]
    assert major_changes(two, STATION) == []


def test_a_stored_design_reads_back():
    assert StationDesign.from_json(asdict(STATION)) == STATION
