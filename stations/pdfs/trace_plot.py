from collections.abc import Sequence

import numpy as np

from mvdds_ops.figures import png_of
from mvdds_ops.rules import emissions


def trace_png(
    trace: Sequence[tuple[float, float]], mean_power_dbm: float, resolution_khz: float, result: emissions.MaskResult
) -> bytes:
    """An analyzer trace against the mask, at each band edge."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    pair = figure.subplots(1, 2, sharey=True)
    frequencies, levels = np.array(trace).T
    for axes, edge, outward, name in zip(pair, emissions.BAND.value, (-1, 1), ("Lower", "Upper"), strict=True):
        span = sorted([edge - outward * 28, edge + outward * (emissions.MASK_REACH_MHZ + 4)])
        shown = (frequencies >= span[0]) & (frequencies <= span[1])
        masked = edge + outward * np.linspace(0.01, emissions.MASK_REACH_MHZ, 200)
        limits = [emissions.mask_limit_dbm(mhz, mean_power_dbm, resolution_khz) for mhz in masked]
        axes.axvspan(edge, edge - outward * 28, color="#e9edf2", label="In the band")
        axes.plot(frequencies[shown], levels[shown], color="#1f3a56", linewidth=1, label="Measured")
        axes.plot(masked, limits, color="#a11d1d", linestyle="--", label="Mask")
        worst = frequencies == result.worst_mhz
        axes.plot(frequencies[worst], levels[worst], "ko", fillstyle="none", label="Worst point")
        axes.set(xlim=span, xlabel="Frequency (MHz)", title=f"{name} band edge")
        axes.locator_params(axis="x", nbins=5)
        axes.grid(color="#d5dbe2")
    pair[0].set_ylabel(f"Level (dBm in {resolution_khz:g} kHz)")
    figure.legend(*pair[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return png_of(figure, dpi=120)
