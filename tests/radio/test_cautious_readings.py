import numpy as np
import pytest

from mvdds_ops.errors import InputError
from mvdds_ops.radio.pattern_files import parse_pattern
from mvdds_ops.radio.pattern_plot import beam_of
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.trace_files import read_analyzer_file
from tests.factories.ground import heights, write_geotiff
from tests.factories.patterns import loss_db, msi_text


def cut(plane, gain_db, angles=range(-179, 181)):
    return f"PATCUT:,{plane}\nPOLARI:,V/V\n" + "".join(f"{angle},{gain_db(angle):.2f}\n" for angle in angles)


def nsma(*cuts, head=""):
    return f"REVNUM:,NSMA\n{head}\n{''.join(cuts)}ENDFIL:,EOF\n"


def beam(up_deg):
    return lambda angle: -loss_db(angle - up_deg, 4)


WIDE = cut("H", lambda angle: -loss_db(angle, 90))


def gains(text, *angles, plane="elevation"):
    pattern = parse_pattern(text.encode(), "a").pattern
    return np.interp(angles, getattr(pattern, f"{plane}_deg"), getattr(pattern, f"{plane}_db")).round(2).tolist()


@pytest.mark.parametrize(
    ("text", "down_level_up"),
    [
        (nsma(WIDE, cut("V", beam(-6)), head="ELTILT:,6"), [0, -27, -30]),
        (nsma(WIDE, cut("V", beam(6)), head="ELTILT:,6"), [0, -27, 0]),
        (nsma(WIDE, cut("V", beam(0)), head="ELTILT:,6"), [0, 0, -27]),
        (nsma(WIDE, cut("V", beam(6)), head="; as written"), [-30, -27, 0]),
        (nsma(WIDE, cut("V", beam(6)), head="; upside down"), [0, -27, -30]),
        (msi_text(width_el_deg=4, tilt_deg=-6), [0, -27, 0]),
        ("ELECTRICAL_TILT 6\n" + msi_text(width_el_deg=4), [0, 0, -27]),
    ],
    ids=range(7),
)
def test_a_beam_whose_tilt_is_in_doubt_points_both_ways(text, down_level_up):
    assert gains(text, -6, 0, 6) == down_level_up


def test_angles_that_were_not_measured_get_the_highest_side_lobe():
    lobed = {0: 0, 2: -3, 4: -30, 6: -13, 8: -31}
    assert gains(nsma(WIDE, cut("V", lambda angle: lobed[abs(angle)], range(-8, 9, 2))), -8, -12, -90, 45) == [
        -31,
        -13,
        -13,
        -13,
    ]
    assert gains(nsma(WIDE, cut("V", beam(0), range(-3, 4))), -12) == [0]
    across = cut("H", lambda angle: lobed[abs(angle) // 10], range(-80, 81, 20))
    assert gains(nsma(across), 80, 120, 180, plane="azimuth") == [-31, -13, -13]


def test_each_angle_takes_the_highest_of_the_bands_frequencies():
    sets = [
        f"PATFRE:,{mhz}\n{WIDE}{cut('V', beam(up))}"
        for mhz, up in [(11_000, -20), (12_200, -8), (12_450, -4), (12_700, 0)]
    ]
    assert gains(nsma(*sets), -20, -8, -4, 0) == [-30, 0, 0, 0]


def test_the_beam_is_put_in_words():
    pattern = parse_pattern(msi_text(tilt_deg=4, turn_deg=20).encode(), "a").pattern
    assert beam_of(pattern).in_words() == "The beam points 20° to the right, and 4.0° below the horizon."


@pytest.mark.parametrize(
    ("west_m", "land_m", "rise", "expected"),
    [
        (0, 300, 0, np.nan),
        (-1, 300, 0, np.nan),
        (-99, 300, 0, np.nan),
        (9999, 300, 0, np.nan),
        (0, 0, 0.05, 0),
        (176, 300, 0, 176),
    ],
    ids=["zeros", "minus-one", "minus-99", "9999", "sea", "lake"],
)
def test_fill_is_void_and_water_is_ground(tmp_path, west_m, land_m, rise, expected):
    values, north, west = heights(lambda _, east: np.where(east < 0, west_m, land_m + rise * east), half_deg=0.05)
    terrain = Terrain.open(write_geotiff(tmp_path / "a.tif", values, north, west))
    np.testing.assert_equal(terrain.elevations_m(36, -84.03), expected)
    assert terrain.elevations_m(36, -83.97) > 100


KEYSIGHT = "Trace\nSwept SA\nNumber of Points,2\nRBW,100000\nRBW Filter BW,3dB\nRef Level Offset,30\nExternal Gain,0\n"
KEYSIGHT += "X Axis Units,Hz\nY Axis Units,dBm\nDATA\n12150000000,-70\n12151000000,-60\n"
FIELDFOX = "! FILETYPE CSV\n! DATA Freq,SA Clear-Write\n! FREQ UNIT Hz\n! DATA UNIT dBm\n"
FIELDFOX += "BEGIN\n12150000000,-70\n12151000000,-60\nEND\n"
ROHDE = "Type;FSV;\nLevel Offset;30,0;dB\nRBW;100000,0;Hz\nx-Unit;Hz;\ny-Unit;dBµV;\nValues;2;\n"
ROHDE += "12150000000;36,99;20\n12151000000;46,99;20\n"
ANRITSU = "RBW=0.100000\nUNITS=0.000000\nUI_DATA_POINTS=2\nREFERENCE_LEVEL_OFFSET=30\n# Begin TRACE A Data\n"
ANRITSU += "P_0=-70.000000 , 12150.000000 MHz\nP_1=-60.000000 , 12151.000000 MHz\n# Data Done\n"


@pytest.mark.parametrize(
    ("text", "settings"),
    [(KEYSIGHT, (100, 30)), (FIELDFOX, (None, None)), (ROHDE, (100, 30)), (ANRITSU, (100, 30))],
    ids=range(4),
)
def test_an_analyzers_file_gives_its_own_settings(text, settings):
    trace = read_analyzer_file(text.replace("\n", "\r\n"), "t")
    assert np.allclose(trace.points, [(12_150, -70), (12_151, -60)])
    assert (trace.resolution_khz, trace.offset_db) == settings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FIELDFOX.replace("SA Clear-Write", "S11"), "not a spectrum"),
        (FIELDFOX.removesuffix("END\n"), "cut short"),
        (KEYSIGHT.replace("Units,Hz", "Units,s"), "against frequency"),
        (KEYSIGHT.replace("dBm", "dBm/Hz"), "against frequency"),
        (KEYSIGHT.replace("Points,2", "Points,3"), "cut short"),
        (KEYSIGHT.replace("-60", "nan"), "line 12"),
    ],
    ids=range(6),
)
def test_what_is_no_whole_spectrum_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_analyzer_file(text, "t")
