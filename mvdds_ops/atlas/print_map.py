"""A map for a PDF, with counties, towns, a scale and a legend. It reads in gray."""

from collections.abc import Sequence
from math import cos, floor, log10, radians
from typing import Any, Self

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike
from pyproj import Proj

from mvdds_ops.atlas.borders import Borders
from mvdds_ops.atlas.counties import County, counties_near, in_one_piece, outline_of
from mvdds_ops.atlas.files import unwrapped
from mvdds_ops.atlas.places import places_within
from mvdds_ops.figures import png_of
from mvdds_ops.fonts import ASIAN_RUN, asian_font_file
from mvdds_ops.radio.lattice import KM_PER_DEG

DPI = 200
KM_PER_MILE = 1.609344
MARGIN = 0.06
MOST_TOWNS = 25
CREDIT = "NAD83. Counties: US Census Bureau, 2016. Towns: GeoNames."

_HALO: list[patheffects.AbstractPathEffect] = [patheffects.withStroke(linewidth=2.2, foreground="white")]


class PrintMap:
    """`bounds` is west, south, east and north, or a geometry. The axes are in km from the middle, with north up."""

    def __init__(self, bounds: Any, size_in: tuple[float, float] = (6.5, 5)) -> None:
        outline = in_one_piece(bounds if isinstance(bounds, shapely.Geometry) else shapely.box(*bounds))
        west, south, east, north = outline.bounds
        self._middle = ((south + north) / 2, (west + east) / 2)
        self._projection = Proj(proj="aeqd", lat_0=self._middle[0], lon_0=self._middle[1], ellps="GRS80", units="km")
        self._named: list[tuple[str, float, float]] = []
        self._favored = outline if isinstance(bounds, shapely.Geometry) else None
        self.figure = Figure(figsize=size_in, dpi=DPI)
        self._canvas = FigureCanvasAgg(self.figure)
        self.axes = self.figure.add_axes((0.004, 0.004, 0.992, 0.992), xticks=[], yticks=[])
        left, bottom, right, top = self._projected(outline).bounds
        km_per_in = max((right - left) / size_in[0], (top - bottom) / size_in[1], 0.01) * (1 + 2 * MARGIN)
        self._tolerance_km = km_per_in / DPI
        half_x, half_y = np.array(size_in) * km_per_in / 2
        self.axes.set_xlim((left + right) / 2 - half_x, (left + right) / 2 + half_x)
        self.axes.set_ylim((bottom + top) / 2 - half_y, (bottom + top) / 2 + half_y)
        self.axes.set_autoscale_on(False)
        self._box = self._box_in_view()
        self._counties = counties_near(*self._box)
        self._draw_lines()

    @classmethod
    def around(
        cls, latitude: float, longitude: float, radius_m: float, size_in: tuple[float, float] = (6.5, 5)
    ) -> Self:
        up = radius_m / 1000 / KM_PER_DEG
        across, east = up / cos(radians(latitude)), float(unwrapped(np.array(longitude)))
        return cls((east - across, latitude - up, east + across, latitude + up), size_in)

    def xy(self, latitudes: ArrayLike, longitudes: ArrayLike) -> tuple[Any, Any]:
        return self._projection(np.asarray(longitudes, float), np.asarray(latitudes, float))

    def _projected(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, lambda points: np.column_stack(self.xy(points[:, 1], points[:, 0])))

    def _box_in_view(self) -> tuple[float, float, float, float]:
        x, y = np.meshgrid(np.linspace(*self.axes.get_xlim(), 5), np.linspace(*self.axes.get_ylim(), 5))
        east, north = self._projection(x.ravel(), y.ravel(), inverse=True)
        east = (east - self._middle[1] + 180) % 360 - 180 + self._middle[1]
        return east.min(), north.min(), east.max(), north.max()

    def _strokes(self, geometry: shapely.Geometry) -> list[np.ndarray]:
        lines = shapely.get_parts(geometry.boundary if shapely.get_dimensions(geometry) == 2 else geometry)
        return [shapely.get_coordinates(self._projected(line).simplify(self._tolerance_km)) for line in lines]

    def _draw_lines(self) -> None:
        lines = [stroke for row in self._counties for stroke in self._strokes(row.outline)]
        self.axes.add_collection(LineCollection(lines, colors="0.5", linewidths=0.5, zorder=2))
        for state in {row.state for row in self._counties}:
            codes = [row.fips for row in self._counties if row.state == state]
            self.axes.add_collection(
                LineCollection(self._strokes(outline_of(codes)), colors="0.35", linewidths=1, zorder=2)
            )
        borders = shapely.clip_by_rect(
            shapely.MultiLineString([line.points for line in Borders.built_in().lines]), *self._box
        )
        if not borders.is_empty:
            self.line(borders, label="National border (© OpenStreetMap contributors)", style="-.", width=1.4)

    def area(
        self,
        geometry: shapely.Geometry,
        label: str = "",
        fill: str = "0.8",
        hatch: str = "",
        edge: str = "black",
        width: float = 1,
    ) -> None:
        """An empty area still gets its line in the legend."""
        polygons = [part for part in shapely.get_parts(shapely.get_parts(geometry)) if part.geom_type == "Polygon"]
        rings = shapely.get_rings(shapely.orient_polygons(np.array(polygons, object)))
        paths = [
            Path(shapely.get_coordinates(self._projected(ring)), closed=True) for ring in rings if not ring.is_empty
        ]
        path = Path.make_compound_path(*paths)
        style: dict[str, Any] = {"facecolor": fill or "none", "edgecolor": edge or "none", "linewidth": width}
        self.axes.add_artist(patch := PathPatch(path, hatch=hatch or None, label=label, zorder=1, **style))
        patch.set_hatch_linewidth(0.3)

    def line(self, geometry: Any, label: str = "", style: Any = "-", color: str = "black", width: float = 1) -> None:
        """A shapely geometry, or a list of (longitude, latitude)."""
        strokes = self._strokes(geometry if isinstance(geometry, shapely.Geometry) else shapely.LineString(geometry))
        joined = np.vstack([np.empty((0, 2)), *(part for stroke in strokes for part in (stroke, [[np.nan, np.nan]]))])
        self.axes.plot(*joined.T, linestyle=style, color=color, linewidth=width, label=label, zorder=4)

    def points(
        self,
        latitudes: ArrayLike,
        longitudes: ArrayLike,
        label: str = "",
        marker: str = "o",
        color: str = "black",
        size: float = 36,
        names: Sequence[str] = (),
    ) -> None:
        """`size` is the marker's area in square points."""
        x, y = map(np.atleast_1d, self.xy(latitudes, longitudes))
        style: dict[str, Any] = {"marker": marker, "markersize": size**0.5, "color": color, "linestyle": "none"}
        if marker in Line2D.filled_markers:
            style |= {"markeredgecolor": "black", "markeredgewidth": 0.6 if size >= 20 else 0}
        self.axes.plot(x, y, label=label, zorder=5, **style)
        self._named += zip(names, x, y, strict=False)

    def _write(self, text: str, x: float, y: float, offsets_pt: Sequence[tuple[int, int]], **style: Any) -> bool:
        """Put a label at the first offset where it is on the map and clear of those already written."""
        if ASIAN_RUN.search(text) and (font := asian_font_file()):
            style["font"] = font
        for right, up in offsets_pt:
            align: dict[str, Any] = {"ha": "left" if right > 0 else "right" if right else "center", "va": "center"}
            label = self.axes.annotate(
                text, (x, y), (right, up), textcoords="offset points", parse_math=False, zorder=6, **align, **style
            )
            box = label.get_window_extent(self._canvas.get_renderer()).padded(3)
            if all(self.axes.bbox.contains(*corner) for corner in box.corners()) and not box.count_overlaps(
                self._taken
            ):
                label.set_path_effects(_HALO)
                self._taken.append(box)
                return True
            label.remove()
        return False

    def _draw_scale(self) -> None:
        (left, right), (bottom, top) = self.axes.get_xlim(), self.axes.get_ylim()
        longest = (right - left) / 4
        power = 10 ** floor(log10(longest))
        length_km = max(step * power for step in (1, 2, 5) if step * power <= longest)
        x, y = left + 0.03 * (right - left), bottom + 0.03 * (top - bottom)
        (bar,) = self.axes.plot([x, x + length_km], [y, y], "k|-", linewidth=1.6, zorder=7)
        text = f"{length_km:g} km ({length_km / KM_PER_MILE:.3g} mi)"
        self._write(text, x, y, [(1, 9)], fontsize=8)
        self._taken.append(bar.get_window_extent().padded(4))
        self._write(CREDIT, right, bottom, [(-4, 7)], fontsize=5.5, color="0.25")
        self._write("↑\nN", right, top, [(-8, -18)], fontsize=10, weight="bold", multialignment="center")

    def _is_favored(self, row: County) -> bool:
        spot = (float(unwrapped(np.array(row.longitude))), row.latitude)
        return self._favored is None or bool(shapely.contains_xy(self._favored, *spot))

    def _name_county(self, row: County) -> None:
        (left, right), (bottom, top) = self.axes.get_xlim(), self.axes.get_ylim()
        shown = shapely.clip_by_rect(self._projected(row.outline), left, bottom, right, top)
        if shown.area < 0.004 * (right - left) * (top - bottom) and not (self._favored and self._is_favored(row)):
            return
        largest = shapely.make_valid(max(shapely.get_parts(shown), key=lambda part: part.area, default=shown))
        if largest.is_empty:
            return
        x, y = (largest.centroid if largest.contains(largest.centroid) else largest.point_on_surface()).coords[0]
        name = row.name if row.kind == "city" else row.short_name
        style = {"color": "0.1", "weight": "bold"} if self._is_favored(row) else {"color": "0.35"}
        offsets = [(0, 0), (0, 10), (0, -10), (0, 20), (0, -20), (0, 32), (0, -32)]
        self._write(name.upper(), x, y, offsets, fontsize=7 if len(self._counties) < 60 else 5, **style)

    def _draw_labels(self) -> None:
        """The most important first, since a label that does not fit is left out."""
        self._taken: list[Any] = []
        self._draw_scale()
        for name, x, y in self._named:
            self._write(name, x, y, [(6, 0), (-6, 0), (0, 10), (0, -10), (6, 9), (-6, -9)], fontsize=7, weight="bold")
        for row in sorted(self._counties, key=lambda row: not self._is_favored(row)):
            self._name_county(row)
        for town in places_within(*self._box)[:MOST_TOWNS]:
            x, y = self.xy(town.latitude, town.longitude)
            if self._write(town.name, x, y, [(4, 0), (-4, 0)], fontsize=6, color="0.2", style="italic"):
                self.axes.plot(x, y, "s", markersize=2, color="0.2", zorder=3)

    def png(self) -> bytes:
        """Call it once, last."""
        self._draw_labels()
        if labels := self.axes.get_legend_handles_labels()[1]:
            columns = 3 if max(map(len, labels)) < 32 else 2
            place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, 0), "ncols": columns}
            legend = self.axes.legend(frameon=False, fontsize=7.5, handleheight=1.3, **place)
            for text in legend.get_texts():
                text.set_parse_math(False)
        return png_of(self.figure, bbox_inches="tight", pad_inches=0.02, metadata={"Software": None})
