"""Whether every operator who must be notified is on record."""

from stations.models.operators import Operator, OperatorList, Service

# Names only, since addresses for notices change. Each held US authority in the band at that time.
KNOWN_AS_OF = "January 2021"
KNOWN_OPERATORS = {
    "DIRECTV": Service.DBS,
    "DISH Network": Service.DBS,
    "SpaceX (Starlink)": Service.NGSO,
    "OneWeb": Service.NGSO,
    "Kepler Communications": Service.NGSO,
}


def operators_confirmed() -> OperatorList | None:
    """The latest confirmation, unless an operator that it covered has since been deleted or marked inactive."""
    if (latest := OperatorList.objects.first()) is None:
        return None
    active = Operator.objects.filter(active=True, pk__in=latest.operator_ids).count()
    return latest if active == len(latest.operator_ids) else None


def known_but_missing() -> dict[str, Service]:
    """By the first word of its name, an operator may be on record under another form of it."""
    on_record = [(name.casefold(), kind) for name, kind in Operator.objects.values_list("name", "kind")]
    return {
        name: kind
        for name, kind in KNOWN_OPERATORS.items()
        if not any(name.split()[0].casefold() == stored.partition(" ")[0] and kind == its for stored, its in on_record)
    }
