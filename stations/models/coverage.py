"""A site's served area, and the link budget that a license's served areas rest on."""

from dataclasses import fields

from django.contrib.gis.db import models

from mvdds_ops.core.models.base import NAD83, Record, Row
from mvdds_ops.radio import rain
from mvdds_ops.radio.link_budget import DEFAULT_BUDGET, LinkBudget
from stations.models.places import between
from stations.models.sites import Site

BUDGET_FIELDS = [field.name for field in fields(LinkBudget)]


class SubscriberLink(Record):
    """A license with no row uses the defaults."""

    licensee_path = "license__licensee"

    license = models.OneToOneField("licenses.License", on_delete=models.CASCADE, related_name="subscriber_link")
    dish_diameter_m = models.FloatField(
        "subscriber dish diameter (m)", default=DEFAULT_BUDGET.dish_diameter_m, validators=between(0.1, 3)
    )
    dish_height_agl_m = models.FloatField(
        "dish height above ground (m)", default=DEFAULT_BUDGET.dish_height_agl_m, validators=between(1, 50)
    )
    noise_figure_db = models.FloatField(
        "receiver noise figure (dB)", default=DEFAULT_BUDGET.noise_figure_db, validators=between(0, 20)
    )
    antenna_noise_k = models.FloatField(
        "antenna noise temperature (K)", default=DEFAULT_BUDGET.antenna_noise_k, validators=between(10, 1000)
    )
    required_cn_db = models.FloatField(
        "required carrier-to-noise ratio (dB)", default=DEFAULT_BUDGET.required_cn_db, validators=between(-5, 40)
    )
    rain_margin_db = models.FloatField(
        "rain margin (dB)", default=DEFAULT_BUDGET.rain_margin_db, validators=between(0, 40)
    )
    max_range_km = models.FloatField(
        "farthest distance counted (km)", default=DEFAULT_BUDGET.max_range_km, validators=between(0.5, 80)
    )
    rain_rate_mm_h = models.FloatField(
        "rain rate (mm/h)",
        null=True,
        blank=True,
        validators=between(*rain.RATE_MM_H),
        help_text="The rate that is exceeded for 0.01% of the year. With it, the flat rain margin is not used.",
    )
    availability_percent = models.FloatField(
        "availability (%)",
        default=DEFAULT_BUDGET.availability_percent,
        validators=between(*rain.AVAILABILITY_PERCENT),
        help_text="The share of the year for which the link must hold. It needs a rain rate.",
    )
    polarization = models.CharField(
        max_length=10,
        choices=[(name, name.capitalize()) for name in rain.TILTS_DEG],
        default=DEFAULT_BUDGET.polarization,
    )

    class Meta:
        verbose_name = "link budget"

    def __str__(self) -> str:
        return f"Link budget of {self.license.call_sign}"

    @property
    def budget(self) -> LinkBudget:
        return LinkBudget(**{name: getattr(self, name) for name in BUDGET_FIELDS})


class Coverage(Row):
    """The ground that a site serves, inside its license or not. Each study of the site replaces it."""

    licensee_path = "site__license__licensee"

    site = models.OneToOneField(Site, editable=False, on_delete=models.CASCADE, related_name="coverage")
    area = models.MultiPolygonField(srid=NAD83, null=True, editable=False, spatial_index=False)
    area_km2 = models.FloatField("area (km²)", editable=False)
    population = models.PositiveIntegerField(editable=False)
    population_source = models.TextField(editable=False)
    terrain_source = models.TextField(editable=False, help_text="Empty if level ground was assumed.")
    cell_m = models.FloatField("terrain cell size (m)", null=True, editable=False)
    unknown_km2 = models.FloatField("not counted for lack of terrain (km²)", editable=False)
    surface_source = models.TextField(editable=False, default="", help_text="Empty if it is all on bare earth.")
    bare_km2 = models.FloatField("served on bare earth alone (km²)", null=True, editable=False)
    homes = models.PositiveIntegerField("homes passed", null=True, editable=False)
    link_budget = models.JSONField(editable=False)
    inputs_sha256 = models.CharField("SHA-256 of the inputs", max_length=64, editable=False)
    computed_at = models.DateTimeField("computed", auto_now=True)

    class Meta:
        verbose_name = "served area"
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"Served area of {self.site}"

    @property
    def level_ground(self) -> bool:
        return not self.terrain_source

    @property
    def surface_statement(self) -> str:
        if not self.surface_source:
            return "None: bare earth only"
        return f"{self.surface_source}. Served with bare earth on some of the path: {self.bare_km2:,.1f} km²."

    @property
    def budget(self) -> LinkBudget:
        return LinkBudget(**self.link_budget)
