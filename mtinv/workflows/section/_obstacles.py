"""Why an inversion missed its target, and which data hold most of the misfit."""

import numpy as np

from mtinv._interface import option
from mtinv.inverse.optimise.smoothest import OUT_OF_REACH
from mtinv.workflows.section.fit import SectionFit, VlfSectionFit


def of_stations(fit: SectionFit) -> tuple[str, ...]:
    transect = fit.transect
    chi2 = (fit.residuals**2).sum(axis=1)
    curve = transect.mode * transect.y.size + transect.site
    listed = []
    totals = np.bincount(curve, chi2)
    for index in np.argsort(-totals)[:3].tolist():
        own = np.flatnonzero(curve == index)
        worst = transect.period[own[chi2[own] >= np.percentile(chi2[own], 80)]]
        mode, site = divmod(index, transect.y.size)
        listed.append(
            f"{transect.names[site]} {('TE', 'TM', 'tipper')[mode]} "
            f"({100 * totals[index] / chi2.sum():.0f} %, "
            f"most at {worst.min():.3g}–{worst.max():.3g} s)"
        )
    return (f"{fit.history.reason} (RMS {fit.rms:.2f}). Most of χ² is in {', '.join(listed)}",)


def of_profiles(fit: VlfSectionFit) -> tuple[str, ...]:
    transect = fit.transect
    chi2 = transect.split(fit.residuals**2)
    index = int(np.argmax([each.sum() for each in chi2]))
    profile = transect.profiles[index]
    share = chi2[index].sum() / (fit.residuals**2).sum()
    message = (
        f"{fit.history.reason} (RMS {fit.rms:.2f}). Most of χ² is in {profile.label} "
        f"({100 * share:.0f} %, worst at {profile.y[chi2[index].argmax()]:g} m)"
    )
    if fit.history.reason == OUT_OF_REACH and not profile.mode:
        message += f"; check the errors, the instrument's {option('sign')}, and for outliers"
    return (message,)
