"""The columns of the kind `sites`."""

from mvdds_ops.core.tables.columns import Choice, Date, Latitude, Longitude, Number, NumberList, Text
from stations.engine.columns import ELEVATION_HINTS
from stations.models.sites import Antenna

KEY = [
    Text("call_sign", required=True, upper=True, aliases=("license",), help="Its license.", example="WQZZ901"),
    Text("site", required=True, aliases=("site_name", "name"), help="The site's name.", example="Ridge Road"),
]
POSITION = [Latitude(required=True), Longitude(required=True)]
ANTENNA = [
    Number("height_agl_m", required=True, help="The antenna's height above ground.", example="60"),
    Number("eirp_dbm_per_24mhz", required=True, help="Radiated power at the peak of the beam.", example="10"),
    Text(
        "pattern",
        required=True,
        help="sector, omni, isotropic, a name in the catalog or, with `import_records`, the path of a vendor file.",
        example="sector",
    ),
    Text(
        "antenna",
        code=True,
        aliases=("antenna_name",),
        help="The antenna's name. Empty numbers them in order.",
        example="South",
    ),
    Number(
        "azimuth_deg",
        hints="^az|azim|bearing|heading",
        help="Clockwise from true north. A sector or catalog antenna needs it.",
        example="180",
    ),
    Number(
        "downtilt_deg", aliases=("tilt",), hints="tilt|^[em]?dt", help="Down is positive. Empty means 0.", example="1"
    ),
    Number("beamwidth_az_deg", help="A sector's horizontal beamwidth.", example="90"),
    Number("beamwidth_el_deg", help="A sector's or omni's vertical beamwidth.", example="12"),
    Number(
        "occupied_bandwidth_mhz", hints="bandwidth|bwmhz|^obw", help="Of one channel. Empty means 24.", example="24"
    ),
    Text("model", aliases=("antenna_model",), help="The antenna's make and model.", example="Example SH-90"),
    Text("emission_designator", upper=True, aliases=("emission",), help="For notices.", example="24M0G7W"),
    Choice(
        "polarization",
        choices=tuple(Antenna.Polarization.values),
        synonyms={"h": "horizontal", "v": "vertical", "lhcp": "left_circular", "rhcp": "right_circular"},
        help="For notices.",
        example="vertical",
    ),
    Number("frequency_tolerance_percent", help="Empty means 0.005.", example="0.005"),
]
SITE = [
    Number(
        "ground_elevation_m",
        hints=ELEVATION_HINTS,
        help="Above sea level. Empty reads it from the terrain.",
        example="270",
    ),
    Number("haat_m", help="Height above average terrain, where terrain is missing.", example="42"),
    Text("haat_source", help="Where that height comes from.", example="Topographic map"),
    Number("lowest_frequency_mhz", help="The lower edge of the channels. Empty means 12200.", example="12200"),
    Number("highest_frequency_mhz", help="The upper edge of the channels. Empty means 12700.", example="12700"),
    Text("service_area_description", help="The area to be served, in words.", example="South Knoxville"),
    Text(
        "dish_pattern",
        help="BO.1213 (the default), BO.1443, or a measured dish, named as in `pattern`.",
        example="BO.1213",
    ),
    Number("dish_diameter_m", help="Empty means 0.45.", example="0.45"),
    NumberList(
        "satellites_deg_west", minimum=0, maximum=180, help="Empty means all that serve the US.", example="101 110 119"
    ),
    Number("interference_factor_db", help="Empty means 1.", example="1"),
    Date("planned_start_on", help="When the site is meant to go on the air.", example="2027-06-01"),
    Text("notes", help="Anything else."),
]
HISTORY = [
    Date("dbs_notified_on", help="When the DBS operators were notified. Loads as history."),
    Date("ngso_notified_on", help="When the NGSO operators were notified. Loads as history."),
    Date(
        "commenced_on", hints="commenc|onair|golive|inservice", help="When the site went on the air. Loads as history."
    ),
    Date("retired_on", hints="retir|decom|offair", help="When it went off the air for good. Loads as history."),
]
COLUMNS = [*KEY, *POSITION, *ANTENNA, *SITE, *HISTORY]
