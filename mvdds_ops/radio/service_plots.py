"""Pictures of service: one subscriber's path, and the margin or best server over an area."""

import io
import math

import numpy as np

from mvdds_ops.figures import png_of
from mvdds_ops.radio.geometry import destination, geodesic
from mvdds_ops.radio.paths import EFFECTIVE_RADIUS_M
from mvdds_ops.radio.service import SERVED, Answers
from mvdds_ops.radio.shielding import SIGHT_MODEL

MARGIN_COLORS = {0: "#fde725", 3: "#7ad151", 6: "#22a884", 10: "#2a788e", 20: "#414487"}
SERVER_COLORS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#7a4d00", "#51378c")
NEAR_END_M = 250


def path_png(answers: Answers, row: int = 0) -> bytes:
    """The whole path, and beside it the last stretch, where trees and roofs decide."""
    from matplotlib.figure import Figure

    assert answers.terrain is not None
    *site, antenna_m = answers.servers[answers.server[row]].start
    azimuth, length_m = geodesic(site[0], site[1], answers.latitude[row], answers.longitude[row])
    near_m = max(float(length_m) - NEAR_END_M, 0)
    x = np.union1d(np.linspace(0, length_m, min(math.ceil(length_m / 2), 6000) + 2), np.linspace(near_m, length_m, 500))
    places, t = destination(site[0], site[1], azimuth, x), x / max(float(length_m), 0.01)
    ground_m = answers.terrain.elevations_m(*places)
    tops_m = np.maximum(answers.surfaces.heights_at(*places), ground_m) if answers.surfaces else ground_m * np.nan
    dish_m = answers.ground_m[row] + answers.height_agl_m[row]
    ray_m = antenna_m + (dish_m - antenna_m) * t - length_m**2 * t * (1 - t) / (2 * EFFECTIVE_RADIUS_M)
    fresnel_m = np.sqrt(SIGHT_MODEL.wavelength_m * length_m * t * (1 - t))

    figure = Figure(figsize=(9, 3.3), layout="constrained")
    whole, near = figure.subplots(1, 2, width_ratios=[5, 2])
    for axes, shown, along in ((whole, x >= 0, x / 1000), (near, x >= near_m, length_m - x)):
        levels = np.array([ground_m, tops_m, ray_m - fresnel_m, ray_m + fresnel_m])[:, shown]
        (ground, tops, below, above), along, room = (
            levels,
            along[shown],
            max(np.nanmax(levels) - np.nanmin(levels), 20) / 8,
        )
        axes.fill_between(along, ground, tops, color="#5b9a68", linewidth=0, label="Trees and buildings")
        axes.fill_between(
            along, np.nanmin(levels) - room, ground, facecolor="#d9d2c0", edgecolor="#6b6250", label="Ground"
        )
        axes.fill_between(along, below, above, color="#1f5c99", alpha=0.2, linewidth=0, label="First Fresnel zone")
        axes.plot(along, ray_m[shown], color="#1f5c99", linewidth=1.2, label="Line of sight")
        axes.plot([along[-1]] * 2, [ground[-1], dish_m], "o-", markevery=[1], color="#222222", label="Dish")
        axes.set_ylim(np.nanmin(levels) - room, np.nanmax(levels) + room)
        axes.spines[["top", "right"]].set_visible(False)
    whole.plot([0, 0], [ground_m[0], antenna_m], "^-", markevery=[1], color="#222222", label="Antenna")
    whole.set(xlabel="Distance from the site (km)", ylabel="Height above sea level (m)")
    near.set(xlabel="Distance to the dish (m)", xlim=(length_m - near_m + 0.01, -0.04 * (length_m - near_m)))
    figure.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return png_of(figure, dpi=130)


def area_png(answers: Answers, shape: tuple[int, int], *, by_server: bool) -> bytes:
    """For answers at the cells of a grid. It is clear where there is no service."""
    from PIL import Image, ImageColor

    names = list(dict.fromkeys(server.name for server in answers.servers))
    if by_server:
        colors = list(SERVER_COLORS)
        index = np.array([names.index(server.name) % len(colors) for server in answers.servers])[answers.server]
    else:
        colors, index = list(MARGIN_COLORS.values()), np.digitize(answers.figures["margin_db"], list(MARGIN_COLORS)) - 1
    pixels = np.array([ImageColor.getcolor(color, "RGBA") for color in colors], dtype=np.uint8)[index]
    pixels[answers.status != SERVED] = 0
    Image.fromarray(pixels.reshape(*shape, 4)).save(image := io.BytesIO(), format="png")
    return image.getvalue()
