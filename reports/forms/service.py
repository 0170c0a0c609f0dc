from typing import Any
from zoneinfo import ZoneInfo

from django import forms

from mvdds_ops.core.tables.dates import parse_time, to_instant
from mvdds_ops.errors import InputError

TIMES = ("started_at", "ended_at")


class SitePeriodForm(forms.ModelForm):
    """Takes times as the imports do. The stock fields would read them in the server's zone, not the license's."""

    started_at = forms.CharField(
        label="Start", help_text="Such as 2026-03-04 14:30, in the license's time zone unless it has an offset."
    )
    ended_at = forms.CharField(label="End", required=False, help_text="Leave empty while it runs.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        site: Any = self.fields.get("site")
        if site:
            site.label_from_instance = lambda row: f"{row.name} ({row.license.call_sign})"
        for name in self.fields.keys() & TIMES:
            self.fields[name].widget.attrs["class"] = "vTextField"
            if moment := getattr(self.instance, name):
                self.initial[name] = moment.astimezone(ZoneInfo(self.instance.site.license.time_zone)).isoformat(" ")

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        super().clean()
        for name in TIMES:
            text = cleaned.pop(name, "")
            if "site" not in cleaned or name in self.errors:
                continue
            try:
                cleaned[name] = self._instant(text, cleaned["site"].license.time_zone) if text else None
            except InputError as error:
                self.add_error(name, str(error))
        return cleaned

    def _get_validation_exclusions(self) -> set[str]:
        excluded = super()._get_validation_exclusions()  # type: ignore[misc]
        return excluded | {name for name in TIMES if name not in self.cleaned_data}

    @staticmethod
    def _instant(text: str, time_zone: str) -> Any:
        moment, clock_change = to_instant(parse_time(text), ZoneInfo(time_zone))
        if clock_change:
            raise InputError(f"The clocks change at {text}. Add the offset that you mean, such as -05:00.")
        return moment
