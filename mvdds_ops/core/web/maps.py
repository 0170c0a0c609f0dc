"""Form widgets that show a map."""

from typing import Any

from django import forms


class PointPicker(forms.Widget):
    """A map tied to a form's latitude and longitude inputs, by their ids. It submits nothing itself."""

    template_name = "core/point_picker.html"
    use_fieldset = True

    def __init__(
        self, layers: Any = None, latitude_input: str = "id_latitude", longitude_input: str = "id_longitude"
    ) -> None:
        super().__init__()
        self.layers, self.latitude_input, self.longitude_input = layers, latitude_input, longitude_input

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "picker": self, "map_id": f"{name}-map"}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> None:
        return None

    def id_for_label(self, id_: str) -> str:
        return ""


class CountyPicker(forms.Textarea):
    """A list of counties as text, which a map and a search box add to."""

    template_name = "core/county_picker.html"

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "map_id": f"{name}-map"}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        """A program may send a list, of which a plain text area would keep only the last."""
        return "\n".join(data.getlist(name)) if hasattr(data, "getlist") else data.get(name)
