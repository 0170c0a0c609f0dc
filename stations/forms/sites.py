"""A site's form."""

from django import forms

from stations.forms.places import PlaceForm


class SiteForm(PlaceForm):
    pass


class AntennaFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        """Number the unnamed antennas first, or two of them would be taken for duplicates."""
        antennas = [form.instance for form in self.forms if form.instance.pk or form.has_changed()]
        free = (str(n) for n in range(1, 2 * len(antennas) + 1) if str(n) not in {each.name for each in antennas})
        for form in self.forms:
            if form.instance in antennas and form.is_valid() and "name" in form.fields and not form.instance.name:
                form.instance.name = form.cleaned_data["name"] = next(free)
        super().clean()
