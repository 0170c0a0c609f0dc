"""The parts of an import's page that show what was understood: the mapping of its columns, and the map."""

from typing import Any

from django import forms

from mvdds_ops import geojson
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.records.kinds import Kind, Landmarks
from mvdds_ops.core.records.mappings import saved_for, saved_mapping, targets
from mvdds_ops.core.registry import added

KEEP, UNUSED = "=", "-"


def saved_choice(kind: Kind, user: Any, label: str) -> forms.ChoiceField | None:
    names = list(dict.fromkeys(saved_for(kind, user).values_list("name", flat=True)))
    choices = [("", "None"), *zip(names, names, strict=True)]
    return forms.ChoiceField(label=label, label_suffix="", choices=choices, required=False) if names else None


class MappingForm(forms.Form):
    save_as = forms.CharField(
        label="Save this mapping as",
        label_suffix="",
        max_length=100,
        required=False,
        help_text="For the next export from the same system. It replaces a mapping of the same name.",
    )

    def __init__(self, data: Any, *, upload: RecordImport, kind: Kind, user: Any) -> None:
        super().__init__(data)
        self.upload, self.kind, self.user = upload, kind, user
        self.columns = upload.summary.get("columns", [])
        others = [(name, name) for name in targets(kind)]
        for index, column in enumerate(self.columns):
            own = [(KEEP, column["field"])] if column["field"] else []
            self.fields[f"column_{index}"] = forms.ChoiceField(
                choices=[*own, (UNUSED, "Not used"), *others],
                required=False,
                widget=forms.Select({"aria-label": f"Field for {column['heading']}"}),
            )
        if saved := saved_choice(kind, user, "Or use a saved mapping"):
            self.fields["saved"] = saved

    def rows(self) -> list[tuple[dict[str, Any], Any]]:
        return [(column, self[f"column_{index}"]) for index, column in enumerate(self.columns)]

    def mapping(self) -> dict[str, str]:
        if name := self.cleaned_data.get("saved"):
            return saved_mapping(self.kind, name, self.user)
        chosen = {column["heading"]: self.cleaned_data[field.name] for column, field in self.rows()}
        kept = {heading: name for heading, name in self.upload.mapping.items() if heading in chosen}
        return kept | {key: "" if name == UNUSED else name for key, name in chosen.items() if name not in ("", KEEP)}


def preview_map(upload: RecordImport, chosen: list[Any], user: Any) -> dict[str, Any] | None:
    """The rows, with any record among the options that has a position, and whatever the apps know nearby."""
    if not (points := upload.summary.get("points")):
        return None
    features = [
        geojson.feature(
            geojson.point(latitude=latitude, longitude=longitude),
            name=f"Row {row}",
            **({"color": "#a11d1d", "legend": "Far from the rest"} if far else {"radius": 4, "legend": "Row"}),
        )
        for latitude, longitude, row, far in points
    ]
    latitudes, longitudes = [point[0] for point in points], [point[1] for point in points]
    bounds = min(longitudes), min(latitudes), max(longitudes), max(latitudes)
    own = [record for record in chosen if hasattr(record, "latitude")]
    for record in {*own, *(record for each in added(Landmarks) for record in each.near(bounds, user))}:
        look = {"color": "#1c2530", "shape": "triangle", "permanent": record in own, "fit": record in own}
        place = geojson.point(latitude=record.latitude, longitude=record.longitude)
        features.append(geojson.feature(place, name=str(record), legend=record._meta.verbose_name.title(), **look))
    return geojson.collection(features)
