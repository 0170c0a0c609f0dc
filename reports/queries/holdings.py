"""Which license held a site when. A site points to its present license, and partitions lead back from there."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from licenses.models.licenses import License
from stations.models.sites import Site


def successors(licenses: Iterable[License]) -> dict[int, dict[int, date | None]]:
    """For each license: itself and those partitioned from it, with the first day that their sites were not its own."""
    children = defaultdict(list)
    for pk, parent, day in License.objects.exclude(parent=None).values_list("pk", "parent", "partitioned_on"):
        children[parent].append((pk, day))

    def family(pk: int, until: date | None) -> Iterator[tuple[int, date | None]]:
        yield pk, until
        for child, day in children[pk]:
            yield from family(child, until or day)

    return {license.pk: dict(family(license.pk, None)) for license in licenses}


def sites_ever_held(license: License) -> dict[Site, date | None]:
    """Each site, with the day that a partition took it away."""
    until = successors([license])[license.pk]
    sites = Site.objects.real().filter(license__in=list(until)).order_by("name", "pk")
    return {site: until[site.license_id] for site in sites}


def sites_held_on(license: License, day: date) -> list[Site]:
    return [site for site, until in sites_ever_held(license).items() if until is None or day < until]
