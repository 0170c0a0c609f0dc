from argparse import ArgumentParser
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path
from typing import Any

from licenses.models.licenses import License
from mvdds_ops.core.install import commands
from mvdds_ops.core.tables.writers import csv_bytes
from mvdds_ops.errors import InputError
from mvdds_ops.files import draft_of
from stations.actions.plans import designs_of, new_plan, result_of
from stations.engine.plan.designs import MODES
from stations.pdfs.plans import plan_pdf
from stations.queries.plan_market import PIECE, Settings
from stations.queries.plan_result import SITES_HEADER, Goal, headline_facts, site_rows, tower_rows


class Command(commands.Command):
    help = "Choose the towers and designs that serve the most people. It adds no site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add, goal = parser.add_argument, parser.add_mutually_exclusive_group(required=True).add_argument
        add("call_sign", metavar="CALL_SIGN")
        add("--candidates", metavar="F", type=Path, help="a list of towers, or the FCC's zip (default: high ground)")
        goal("--sites", metavar="N", type=int, help="the most people for this many new sites")
        goal("--budget-usd", metavar="USD", type=float, help="the most people for this cost")
        goal("--target-percent", metavar="P", type=float, help="the fewest sites for this share of the people")
        goal("--benchmark", action="store_true", help="just enough sites for four per million")
        add("--pin", metavar="ID", action="append", default=[], help="a tower that must be in; may be repeated")
        add("--bar", metavar="ID", action="append", default=[], help="a tower that must be out; may be repeated")
        add("--dishes", dest="mode", choices=MODES, default=Settings.mode, help="what to assume where no survey is")
        add("--safety-margin-db", metavar="DB", type=float, default=Settings.safety_margin_db)
        add("--pattern", metavar="NAME", default="", help="a sector antenna from the catalog")
        add("--sites-out", metavar="F.csv", type=Path, help="write the sites, ready to import")
        add("--pdf", metavar="F", type=Path)
        add("--json", action="store_true")

    def handle(self, *args: Any, call_sign: str, **options: Any) -> None:
        if not (license := License.objects.filter(call_sign__iexact=call_sign).first()):
            raise InputError(f"There is no license {call_sign}.")
        paths = [path.resolve() for name in ("candidates", "sites_out", "pdf") if (path := options[name])]
        if len(set(paths)) < len(paths):
            raise InputError("The candidates, the sites and the PDF each need a file of their own.")
        settings, goal = ({each.name: options[each.name] for each in fields(kind)} for kind in (Settings, Goal))
        plan = new_plan(license, None, options["candidates"], Settings(**settings), Goal(**goal))
        with ExitStack() as drafts:
            sites, pdf = (
                options[name] and drafts.enter_context(draft_of(options[name])) for name in ("sites_out", "pdf")
            )
            pieces = (designs_of(plan, first) for first in range(0, len(plan.candidates), PIECE))
            result = result_of(plan, {tower: found for piece in pieces for tower, found in piece.items()})
            if sites:
                sites.write_bytes(csv_bytes(SITES_HEADER, site_rows(license, result)))
            if pdf:
                pdf.write_bytes(plan_pdf(license, result))
        if options["json"]:
            return self.write_json(result)
        lines = [f"{label}: {text}" for label, text in headline_facts(result)]
        lines += [
            f"{tower}: {design}. Adds {adds:,}. {limit} limits it."
            for tower, design, adds, _, limit in tower_rows(result)[1]
        ]
        lines += [f"Rejected {each['id']}. {each['reason']}" for each in result["rejected"]]
        self.stdout.write("\n".join([*lines, *result["notes"]]))
