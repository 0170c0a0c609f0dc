"""The demo's terrain ends 15 km from its sites, so every county beyond it stays in doubt and needs an agreement."""

from licenses.demo.licenses import demo_license, neighbor_license
from licenses.models.counties import County
from mvdds_ops.core.documents import new_file
from mvdds_ops.radio.lattice import Box
from mvdds_ops.rules.dates import add_days
from stations.demo.sites import PASSING
from stations.models.consents import IncumbentAgreement
from stations.models.coordination import CoordinationAgreement
from stations.models.incumbents import Incumbent, IncumbentList

_LETTER = b"Fictional coordination agreement, made for the demo. It binds nobody.\n"


def add_demo_neighbors() -> None:
    from mvdds_ops.atlas.counties import counties_near

    license, neighbor = demo_license(), neighbor_license()
    box = Box.around(36.3, -84.25, 220_000)
    around = {county.fips for county in counties_near(box.west, box.south, box.east, box.north)}
    others = around - {*license.county_codes(), *neighbor.county_codes()}
    for counterparty, codes in [
        (str(neighbor.licensee), neighbor.county_codes()),
        ("Example Appalachian Spectrum Pool (fictional)", others),
    ]:
        agreement = CoordinationAgreement.objects.create(
            license=license,
            counterparty=counterparty,
            signed_on=add_days(license.granted_on, 60),
            document=new_file("fictional-agreement.txt", _LETTER),
        )
        agreement.counties.set(County.objects.filter(pk__in=codes))

    # In the Tennessee Valley, facing away from the sites.
    link = Incumbent.objects.create(
        call_sign="WZZZ900",
        licensee_name="Example County Emergency Services (fictional)",
        frequency_mhz=12_450,
        bandwidth_mhz=20,
        latitude=35.72,
        longitude=-83.8,
        ground_elevation_m=600,
        height_agl_m=30,
        transmitter_latitude=35.64,
        transmitter_longitude=-83.74,
        transmitter_eirp_dbm=68,
    )
    IncumbentList.objects.create(source="Example list (fictional)", listed_on=add_days(license.today(), -300))
    IncumbentAgreement.objects.create(
        site=license.sites.get(name=PASSING),
        incumbent=link,
        signed_on=add_days(license.today(), -45),
        agreed_ci_db=75,
        document=new_file("fictional-agreement.txt", _LETTER),
    )
