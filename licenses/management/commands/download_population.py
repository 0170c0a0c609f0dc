import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any
from urllib.request import getproxies, proxy_bypass

import urllib3

from mvdds_ops.atlas.state_codes import STATES
from mvdds_ops.core.install.commands import Command as BaseCommand
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.errors import InputError

CENSUS_FOLDER = "https://www2.census.gov/geo/docs/reference/cenpop2020/blkgrp"
MAX_MB = 100
RETRIES = urllib3.Retry(total=3, backoff_factor=2, status_forcelist=(429, 500, 502, 503, 504))
TIMEOUT_S = 60


def download(url: str, path: Path) -> None:
    try:
        address = urllib3.util.parse_url(url)
        proxy = not proxy_bypass(address.host or "") and getproxies().get(address.scheme or "")
        with urllib3.ProxyManager(proxy) if proxy else urllib3.PoolManager() as pool, path.open("wb") as file:
            response = pool.request("GET", url, retries=RETRIES, timeout=TIMEOUT_S, preload_content=False)
            if response.status != 200:
                raise InputError(f"Could not download {url}: the server answered {response.status}.")
            for chunk in response.stream(2**20):
                file.write(chunk)
                if file.tell() > MAX_MB * 2**20:
                    raise InputError(f"{url} is larger than {MAX_MB} MB, so it is not a file of block groups.")
    except urllib3.exceptions.HTTPError as error:
        raise InputError(
            f"Could not download {url}: {getattr(error, 'reason', error)}. Nothing was imported."
        ) from None


class Command(BaseCommand):
    help = "Download the 2020 Census centers of population by block group, and import them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--state", default="", help="a postal code, such as TN (default: the nation, about 11 MB)")
        parser.add_argument("--url", default=CENSUS_FOLDER, help="a mirror of the Census Bureau's folder")

    def handle(self, *, state: str, url: str, **options: Any) -> None:
        codes = {"": "", **{known.code: fips for fips, known in STATES.items()}}
        if state.upper() not in codes:
            raise InputError(f"{state} is not the postal code of a state or territory.")
        name = f"CenPop2020_Mean_BG{codes[state.upper()]}.txt"
        self.stderr.write(f"Downloading {name}...", style_func=str)
        with tempfile.TemporaryDirectory() as folder:
            download(f"{url.rstrip('/')}/{name}", Path(folder) / name)
            outcome = import_file("population", Path(folder) / name)
        self.stdout.write("\n".join([f"{name}: {outcome}.", *outcome.notes]))
