"""The columns of the receiver lists, for the `study` command and the stored imports alike."""

from mvdds_ops.core.tables.addresses import Address
from mvdds_ops.core.tables.columns import Choice, Date, Latitude, Longitude, Number, NumberList, Text

GROUND_ELEVATION_RANGE_M = (-100, 6200)
ELEVATION_HINTS = "(ground|site|base|gnd)el|elev(ation)?(ft|feet|m$|meter)|amsl|asl"
MOST_POSITION_ERROR_M = 1000
_HAS_ADDRESS = ("address", "street")

DBS_COLUMNS = (
    Latitude(required=True, unless=_HAS_ADDRESS, help="NAD83. Not needed in a row that has an address."),
    Longitude(required=True, unless=_HAS_ADDRESS),
    Text(
        "id", aliases=("dish_id", "receiver_id"), max_length=100, help="The survey's own name for it.", example="D-17"
    ),
    Text("operator", aliases=("provider",), max_length=200, help="The DBS operator's name.", example="Example DBS"),
    Address(
        "address",
        aliases=("street_address", "service_address", "install_address", "full_address", "address_1", "address_line_1"),
        max_length=300,
        help="Locates a row that has no position.",
        example="12 Example Road",
    ),
    Date(
        "installed_on",
        aliases=("install_date", "installation_date"),
        help="If empty, the customer counts as of record.",
        example="2021-06-14",
    ),
    Number(
        "height_agl_m",
        hints="height|hgt|agl|^ht|ht(m|ft)$",
        minimum=0,
        maximum=600,
        help="The dish above ground. Default: 5 m.",
        example="5",
    ),
    Number(
        "ground_elevation_m",
        minimum=GROUND_ELEVATION_RANGE_M[0],
        maximum=GROUND_ELEVATION_RANGE_M[1],
        ambiguous=("elevation", "altitude"),
        hints=ELEVATION_HINTS,
        help="Above sea level. Default: the terrain's, or else the site's.",
        example="312",
    ),
    NumberList(
        "satellites_deg_west",
        aliases=("satellites",),
        minimum=0,
        maximum=180,
        help="The satellites that the dish uses. Default: all that the study assumes.",
        example="101 110 119",
    ),
    Number("shielding_db", minimum=0, maximum=60, help="Surveyed building loss toward the site.", example="0"),
    Date("waiver_signed_on", help="When the customer agreed in writing to a level above the limit."),
    Number(
        "position_error_m",
        minimum=0,
        maximum=MOST_POSITION_ERROR_M,
        help="How far off the position may be. The dish is judged at the worst place within it.",
    ),
    Choice(
        "located_by",
        choices=("address_point", "geocoder", "map"),
        help="Where the position came from. Empty means a survey.",
    ),
)

NGSO_COLUMNS = (
    Latitude(required=True),
    Longitude(required=True),
    Text("id", aliases=("receiver_id",), max_length=100, help="The operator's own name for it.", example="N-4"),
    Text("operator", aliases=("provider",), max_length=200, help="The NGSO operator's name.", example="Example NGSO"),
    Choice(
        "use",
        choices=("subscriber", "test", "monitoring"),
        synonyms={"customer": "subscriber", "testing": "test", "monitor": "monitoring"},
        help="If empty, it counts as a subscriber's.",
        example="subscriber",
    ),
    Date("construction_started_on", help="If empty, it counts as under construction in time."),
    Date("in_service_on", help="If empty, it counts as in service in time.", example="2025-11-03"),
    Date("agreement_signed_on", help="When its operator agreed to a shorter spacing."),
)
