"""The bounds of a design search, and the choice among its options."""

from typing import Any

from django import forms

from mvdds_ops.core.offers import ActionForm
from mvdds_ops.rules.levels import EIRP_LIMIT

SPANS = {
    "height_agl_m": ("height above ground (m)", 1, 1000),
    "downtilt_deg": ("downtilt (°, down is positive)", -45, 45),
    "turn_deg": ("turn from the present azimuth (°, clockwise is positive)", -180, 180),
    "eirp_dbm_per_24mhz": ("EIRP (dBm per 24 MHz)", -60, 70),
}


def _ends(name: str) -> list[forms.FloatField]:
    label, low, high = SPANS[name]
    return [forms.FloatField(label=f"{end} {label}", min_value=low, max_value=high) for end in ("Lowest", "Highest")]


class BoundsForm(ActionForm):
    """Cleans to a lowest and a highest value for each of the things that the search may change."""

    lowest_height_agl_m, highest_height_agl_m = _ends("height_agl_m")
    lowest_downtilt_deg, highest_downtilt_deg = _ends("downtilt_deg")
    lowest_turn_deg, highest_turn_deg = _ends("turn_deg")
    lowest_eirp_dbm_per_24mhz, highest_eirp_dbm_per_24mhz = _ends("eirp_dbm_per_24mhz")
    safety_margin_db = forms.FloatField(
        label="Safety margin (dB)",
        required=False,
        initial=1,
        min_value=0,
        max_value=20,
        help_text="How far to stay under each predicted limit, for what the survey and the model may miss.",
    )

    def prepare(self) -> None:
        lead = self.record.antennas.order_by("-eirp_dbm_per_24mhz", "pk").first()
        height_m, tilt_deg = (lead.height_agl_m, lead.downtilt_deg) if lead else (30, 0)
        initial = {
            "height_agl_m": (max(round(height_m / 2), 1), max(height_m, 1)),
            "downtilt_deg": (min(tilt_deg, -2), max(tilt_deg, 8)),
            "turn_deg": (-45, 45),
            "eirp_dbm_per_24mhz": (-20, EIRP_LIMIT.value),
        }
        for name, (low, high) in initial.items():
            self.fields[f"lowest_{name}"].initial, self.fields[f"highest_{name}"].initial = low, high

    def clean(self) -> dict[str, Any]:
        data, spans = self.cleaned_data, {}
        for name in SPANS:
            low, high = spans[name] = data.get(f"lowest_{name}"), data.get(f"highest_{name}")
            if low is not None and high is not None and low > high:
                self.add_error(f"highest_{name}", "This is below the lowest value.")
        return spans | {"safety_margin_db": data.get("safety_margin_db") or 0.0}


class OptionForm(ActionForm):
    option = forms.ChoiceField(widget=forms.RadioSelect)

    def prepare(self) -> None:
        field: Any = self.fields["option"]
        field.choices = [(each["key"], each["title"]) for each in self.record.options[1:]]
