from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from licenses.queries.division import Preview, claim_faults, county_names, division_faults
from licenses.queries.licenses import find_license
from licenses.queries.partition_parts import Division
from licenses.queries.repayment import repayment_lines
from mvdds_ops.arguments import iso_date
from mvdds_ops.core.install.commands import Command as BaseCommand
from mvdds_ops.errors import Refused
from mvdds_ops.files import write_file
from mvdds_ops.rules.partitions import BLOCK_MHZ


def percentage(text: str) -> Decimal:
    try:
        if (value := Decimal(text.removesuffix("%"))).is_finite():
            return value
    except InvalidOperation:
        pass
    raise ArgumentTypeError(f"{text!r} is not a percentage such as 25")


def _as_json(preview: Preview, warnings: list[str]) -> dict[str, Any]:
    repayment, division = preview.repayment, preview.division
    amounts = {"principal": repayment.principal_usd, "interest": repayment.interest_usd, "total": repayment.total_usd}
    return {
        "population_partitioned": preview.population_partitioned,
        "population_total": preview.population_total,
        **{f"repayment_{name}_usd": None if usd is None else float(usd) for name, usd in amounts.items()},
        "expires_on": preview.standing.term.expires_on,
        "call_sign": division.license.call_sign,
        "on": division.on,
        "counties": sorted(division.counties),
        "counties_kept": sorted(division.held - division.counties),
        "license_year": repayment.year,
        "population_sources": preview.population_sources,
        "sides": [
            vars(replace(side, seller=round(side.seller, 3), buyer=round(side.buyer, 3)))
            for side in preview.sides(None)
        ],
        "warnings": warnings,
    }


def _as_text(preview: Preview) -> list[str]:
    division = preview.division
    return [
        f"{'Sale' if division.whole else 'Partition'} of {division.license.call_sign} on {division.on}: "
        f"{county_names(division.counties)}",
        f"{'The license expires' if division.whole else 'Both licenses expire'} on {preview.standing.term.expires_on}.",
        "",
        f"{'':<20}{'Seller keeps':>14}{'Buyer takes':>14}",
        *(f"{side.label:<20}{side.seller:>14,.0f}{side.buyer:>14,.0f}" for side in preview.sides(None)),
        "",
        "Unjust enrichment (§1.2111)",
        *(f"{n:>2}  {label:<62}{value:>16}" for n, (label, value) in enumerate(repayment_lines(preview.repayment), 1)),
    ]


class Command(BaseCommand):
    help = (
        "Preview a partition or a sale: each side's figures and the repayment of a bidding credit. Nothing is changed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("call_sign", metavar="CALL_SIGN")
        sold = parser.add_mutually_exclusive_group(required=True)
        sold.add_argument("--counties", metavar="FIPS,FIPS", help="the counties that go to the buyer")
        sold.add_argument("--whole", action="store_true", help="the sale of the whole license")
        parser.add_argument("--on", required=True, type=iso_date, metavar="DATE", help="the day of closing")
        parser.add_argument("--assignee-credit", type=percentage, metavar="PCT", help="the buyer's credit (default: 0)")
        parser.add_argument("--spectrum-mhz", type=float, default=BLOCK_MHZ.value, metavar="MHZ", help="must be 500")
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("--pdf", metavar="FILE", help="write a draft of the Form 603 exhibit")
        parser.add_argument("--boundary", metavar="FILE", help="write the boundary upload: text, or a zip of several")

    def handle(
        self, *, call_sign: str, counties: str, on: date, assignee_credit: Decimal | None, **options: Any
    ) -> None:
        from mvdds_ops.atlas.county_names import find_counties

        license = find_license(call_sign)
        held, whole = frozenset(license.county_codes(on)), bool(options.get("whole"))
        found = find_counties(sorted(held) if whole else counties)
        division = Division(license, on, frozenset(found.codes), held, whole)
        if faults := division_faults(division, options["spectrum_mhz"], assignee_credit):
            raise Refused(*faults)
        preview = Preview(division, given_credit_percent=assignee_credit)
        warnings = [*found.notes, *claim_faults(division), *map(str, preview.standing.lapses), *preview.cautions]
        if options["pdf"]:
            from licenses.pdfs.partition import partition_pdf

            write_file(options["pdf"], partition_pdf(preview))
        if options["boundary"]:
            from licenses.pdfs.boundary import boundary_download

            write_file(options["boundary"], boundary_download(division).content)
        for warning in warnings:
            self.stderr.write(warning, style_func=str)
        if options["json"]:
            self.write_json(_as_json(preview, warnings))
        else:
            self.stdout.write("\n".join(_as_text(preview)))
