"""Polar plots of an antenna's two cuts, and the figures that an engineer checks against the data sheet."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvdds_ops.figures import png_of
from mvdds_ops.radio.geometry import wrap_deg
from mvdds_ops.radio.transmit import TwoCut

FLOOR_DB = -40
HALF_POWER_DB = -3
_STEP_DEG = 0.05
_LINE_COLOR = "#0b5cad"


@dataclass(frozen=True)
class Beam:
    """Half-power widths are None where the cut never falls 3 dB. Tilt is positive downward."""

    peak_azimuth_deg: float
    width_az_deg: float | None
    tilt_deg: float
    width_el_deg: float | None
    front_to_back_db: float

    def in_words(self) -> str:
        side = f"{abs(self.peak_azimuth_deg):.0f}° to the {'right' if self.peak_azimuth_deg > 0 else 'left'}"
        across = "all around" if self.width_az_deg is None else "ahead" if abs(self.peak_azimuth_deg) < 1 else side
        slope = f"{abs(self.tilt_deg):.1f}° {'below' if self.tilt_deg > 0 else 'above'} the horizon"
        up = "at every elevation" if self.width_el_deg is None else "level" if abs(self.tilt_deg) < 0.05 else slope
        return f"The beam points {across}, and {up}."


def _peak_and_width(angle_deg: tuple[float, ...], gain_db: tuple[float, ...]) -> tuple[float, float | None]:
    peak_deg = min(
        (angle for angle, gain in zip(angle_deg, gain_db, strict=True) if gain == 0),
        key=lambda angle: (abs(angle), angle),
    )
    around_db = np.interp(peak_deg + np.arange(0, 360, _STEP_DEG), angle_deg, gain_db, period=360)
    off_peak, below = around_db < -1e-9, around_db < HALF_POWER_DB
    # Rounded values leave a flat top, whose middle is the peak.
    peak_deg += round(float(off_peak[1:].argmax() - off_peak[::-1].argmax()) * _STEP_DEG / 2, 2)
    return peak_deg, float((below.argmax() + below[::-1].argmax()) * _STEP_DEG) if below.any() else None


def beam_of(pattern: TwoCut) -> Beam:
    azimuth_deg, width_az_deg = _peak_and_width(pattern.azimuth_deg, pattern.azimuth_db)
    elevation_deg, width_el_deg = _peak_and_width(pattern.elevation_deg, pattern.elevation_db)
    if abs(elevation_deg) > 90:
        elevation_deg = float(wrap_deg(180 - elevation_deg))
    behind_db = float(np.interp(azimuth_deg + 180, pattern.azimuth_deg, pattern.azimuth_db, period=360))
    return Beam(azimuth_deg, width_az_deg, 0 - elevation_deg, width_el_deg, 0 - behind_db)


def _draw(axes: Any, title: str, angle_deg: Any, gain_db: Any, labels: dict[int, str]) -> None:
    radius = np.maximum(gain_db, FLOOR_DB)
    axes.plot(np.radians(angle_deg), radius, color=_LINE_COLOR, linewidth=1.6)
    axes.fill_between(np.radians(angle_deg), FLOOR_DB, radius, color=_LINE_COLOR, alpha=0.12, linewidth=0)
    axes.set_thetagrids(range(0, 360, 30), [labels[angle] for angle in range(0, 360, 30)], fontsize=8)
    axes.set_rgrids([-30, -20, -10, 0], ["−30", "−20", "−10", "0 dB"], angle=135, fontsize=7.5, color="#444")
    axes.set_ylim(FLOOR_DB, 2)
    axes.spines["polar"].set_visible(False)
    axes.grid(color="#c9ced4", linewidth=0.6)
    axes.set_title(title, fontsize=10, y=1.09)


def pattern_figure(pattern: TwoCut) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.4, 4.2))
    figure.subplots_adjust(left=0.05, right=0.95, bottom=0.08, top=0.85, wspace=0.2)
    above, side = figure.subplots(1, 2, subplot_kw={"projection": "polar"})
    above.set_theta_zero_location("N")
    above.set_theta_direction(-1)
    around = np.linspace(-180, 180, 1441)
    azimuths = {angle: f"{angle}°" for angle in range(0, 360, 30)}
    horizontal_db = np.interp(around, pattern.azimuth_deg, pattern.azimuth_db, period=360)
    _draw(above, "Horizontal cut, from above", around, horizontal_db, azimuths)
    has_rear = max(map(abs, pattern.elevation_deg)) > 90
    over = around if has_rear else around / 2
    vertical_db = np.interp(over, pattern.elevation_deg, pattern.elevation_db, period=360 if has_rear else None)
    tilts = {angle: f"{np.degrees(np.arcsin(np.sin(np.radians(angle)))):+.0f}°".replace("-", "−") for angle in azimuths}
    _draw(
        side, "Vertical cut, from the side", over, vertical_db, tilts | {0: "Front", 90: "Up", 180: "Back", 270: "Down"}
    )
    return figure


def pattern_png(pattern: TwoCut) -> bytes:
    return png_of(pattern_figure(pattern), dpi=150)
