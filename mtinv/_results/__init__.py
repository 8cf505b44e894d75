"""The one table of results. Python and the commands both show and write a result through it."""

from pathlib import Path
from typing import Any

from mtinv._results import (
    arrays,
    estimates,
    fits,
    folder,
    plans,
    processed,
    sections,
    stations,
    validation,
    volumes,
)
from mtinv._results.view import View
from mtinv.errors import InputError
from mtinv.io._ownership.claim import claiming

__all__ = ["View", "view_of", "write"]

# By the name of the class, so that showing one result imports no other's solvers.
_VIEWS: dict[str, type[View]] = {
    "SoundingFit": fits.SoundingView,
    "SurveyFit": fits.SurveyView,
    "SectionFit": sections.SectionView,
    "VlfSectionFit": sections.VlfSectionView,
    "VolumeFit": volumes.VolumeView,
    "ModelFit": fits.ModelView,
    "Station": stations.StationView,
    "Processed": processed.ProcessedView,
    "Survey": stations.StationsView,
    "Ladder": arrays.LadderView,
    "Events": arrays.EventsView,
    "Design": plans.DesignView,
    "Detection": plans.DetectionView,
    "Decomposition": estimates.DecompositionView,
    "Solution": estimates.SolutionView,
    "Samples": estimates.SamplesView,
    "Validation": validation.ValidationView,
}


def view_of(result: object, **options: Any) -> View:
    for base in type(result).__mro__:
        if base.__name__ in _VIEWS:
            return _VIEWS[base.__name__](result, options)
    raise InputError(f"result is a {type(result).__name__}, but must be one that mtinv gave")


def write(
    result: object, path: Path, *, plots: bool = True, force: bool = False, **options: Any
) -> Path:
    """The work of `mtinv.report`, which describes it."""
    view = view_of(result, **options)
    if folder.is_page(path):
        if not plots:
            raise InputError(f"plots=False leaves out the page, but {path} is one")
        folder.write_page(path, view.page())
        return path
    view.describe_in_full()  # What is wrong with the options shows before any file is replaced.
    with claiming(view.verb, force=force):
        view.prepare(path)
        view.write(path, plots=plots)
        return folder.report_in(path) if plots else path
