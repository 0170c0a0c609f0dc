"""Annual reports' figures as an xlsx workbook."""

from mvdds_ops.core.tables.writers import xlsx_bytes
from reports.models.annual import AnnualReport
from reports.queries.annual import HEADLINES
from reports.queries.identity import Figures


def annual_workbook(entries: list[tuple[AnnualReport, Figures]]) -> bytes:
    stations, channels, outages = [], [], []
    for report, figures in entries:
        call_sign, licensee = figures["call_sign"], figures["licensee"]
        stations.append(
            [call_sign, figures["year"], report.get_status_display(), licensee["name"], licensee["address"]]
            + [figures["market"], *(figures[name] for name in HEADLINES), len(figures["outages"])]
        )
        channels += [
            [call_sign, row["channel"], row["lower_edge_mhz"], row["upper_edge_mhz"]]
            + [*(row[name] for name in HEADLINES), len(row["outages"])]
            for row in figures["channels"]
        ]
        outages += [
            [call_sign, own.get("channel"), gap["started_at"], gap["ended_at"], gap["hours"], gap["hours_in_year"]]
            for own in [figures, *figures["channels"]]
            for gap in own["outages"]
        ]
    four = [*HEADLINES.values(), "Long periods without service"]
    return xlsx_bytes(
        {
            "Stations": (["Call sign", "Year", "Status", "Licensee", "Address", "Service area", *four], stations),
            "Channels": (["Call sign", "Channel", "Lower edge (MHz)", "Upper edge (MHz)", *four], channels),
            "Periods without service": (
                ["Call sign", "Channel (empty: station)", "From (local time and offset)", "Until (empty: not ended)"]
                + ["Hours in all", "Hours in the year"],
                outages,
            ),
        }
    )
