"""Which classes are stored, and the dimensions and unit of each of their arrays.

This is the file format. What is stored under a name here must load in every later version.
"""

from typing import Any, NamedTuple


class Layout(NamedTuple):
    """Arrays are given as "dimensions; unit". Fields under `inline` share their owner's group."""

    module: str
    arrays: dict[str, str]
    inline: dict[str, str] = {}  # noqa: RUF012 (never changed)


_TENSOR = "station_period electric magnetic"

LAYOUTS = {
    "SoundingFit": Layout(
        "workflows.sounding", {}, inline={"sounding": "Sounding", "model": "LayeredEarth"}
    ),
    "SurveyFit": Layout("workflows.sounding", {}),
    "Settings": Layout("workflows.sounding", {}),
    "LayerCounts": Layout("workflows.sounding", {"rms": "count", "criterion": "count"}),
    "Station": Layout(
        "data",
        {
            "period": "station_period; s",
            "z": f"{_TENSOR}; ohm",
            "z_error": f"{_TENSOR}; ohm",
            "phase_error": f"{_TENSOR}; degree",
            "tipper": "station_period magnetic",
            "tipper_error": "station_period magnetic",
            "rotation": "station_period; degree",
        },
    ),
    "Sounding": Layout(
        "data",
        {
            "period": "period; s",
            "z": "period; ohm",
            "relative_error": "period",
            "phase_error": "period; degree",
        },
    ),
    "LayeredEarth": Layout(
        "earth",
        {
            "resistivity": "layer; ohm m",
            "thickness": "finite_layer; m",
            "periods": "survey_period; s",
            "sites": "survey_site; m",
        },
    ),
    "Solution": Layout(
        "inverse.optimise.marquardt",
        {
            "values": "parameter",
            "covariance": "parameter other_parameter",
            "singular_values": "combination",
            "singular_vectors": "combination parameter",
        },
    ),
    "Smoothing": Layout("inverse.layered.occam", {}),
    "Sheets": Layout("inverse.layered.dplus", {"depth": "sheet; m", "conductance": "sheet; S"}),
    "ProfileFit": Layout(
        "workflows.section",
        {
            "start": "row column; ohm m",
            "reference": "row column; ohm m",
            "predicted": "datum",
            "static_shift": "polarisation station",
            "sensitivity": "row column",
            "deviation": "row column; decade",
        },
        inline={"model": "GriddedSection"},
    ),
    "ProfileSettings": Layout("workflows.section", {}),
    "GriddedSection": Layout(
        "earth",
        {
            "y_edges": "y_edge; m",
            "z_edges": "z_edge; m",
            "resistivity": "row column; ohm m",
            "topography": "ground_point y_and_elevation; m",
            "periods": "survey_period; s",
            "sites": "survey_site; m",
        },
    ),
    "Transect": Layout(
        "data.transect",
        {
            "y": "station; m",
            "elevation": "station; m",
            "mode": "datum",
            "site": "datum",
            "period": "datum; s",
            "value": "datum",
            "error": "datum part",
        },
    ),
    "History": Layout(
        "inverse.grid.occam",
        dict.fromkeys(("rms", "roughness", "multiplier", "target"), "iteration"),
    ),
    "ModelFit": Layout(
        "workflows.parametric",
        {"values": "parameter", "predicted": "datum", "data": "datum", "error": "datum"},
    ),
    "Ladder": Layout("workflows.distortion", {}),
    "Band": Layout("workflows.distortion.ladder", {}),
    "Array": Layout(
        "data.array",
        {
            "positions": "site north_and_east; m",
            "period": "site column; s",
            "z": "site column electric magnetic; ohm",
            "z_error": "site column electric magnetic; ohm",
            "tipper": "site column magnetic",
            "tipper_error": "site column magnetic",
            "rotation": "site column; degree",
        },
    ),
    "Decomposition": Layout(
        "inverse.distortion.decomposition",
        {
            **dict.fromkeys(("chi2_by", "dof_by"), "site column"),
            **dict.fromkeys(("sites", "sites_sd"), "site parameter"),
            **dict.fromkeys(("regional", "regional_sd"), "site column response"),
            "scan": "scanned_strike",
        },
    ),
    "Events": Layout("workflows.events", {}),
    "Tippers": Layout(
        "analysis.events",
        {"period": "period; s", **dict.fromkeys(("tipper", "error"), "site period magnetic")},
    ),
    "Group": Layout(
        "workflows.events",
        {
            "sites": "member",
            **dict.fromkeys(("gradient", "correlation", "offset", "regional"), "period"),
        },
    ),
    "Profile": Layout("data.profile", {"y": "reading; m", "value": "reading", "error": "reading"}),
    "Schlumberger": Layout(
        "data.profile",
        {
            "ab2": "reading; m",
            "mn2": "reading; m",
            "rho": "reading; ohm m",
            "relative_error": "reading",
        },
    ),
    "Design": Layout(
        "workflows.design",
        {
            **dict.fromkeys(("expected_sd", "uniform_sd", "prior_sd"), "target"),
            **dict.fromkeys(("sites", "uniform_sites"), "site; m"),
            "periods": "period; s",
            "gain": "site_count",
            "candidates": "candidate; m",
            "measured": "measured_site; m",
        },
    ),
    "Detection": Layout(
        "workflows.design", {"sites": "site; m", "periods": "period; s", "signal": "site band"}
    ),
    "FitSettings": Layout("workflows.parametric", {}),
    "Samples": Layout(
        "inverse.sampling.ensembles", {"values": "chain draw parameter", "chi2": "chain draw"}
    ),
    "Convergence": Layout("inverse.sampling.convergence", {}),
    "LayeredPosterior": Layout(
        "inverse.layered.posterior",
        {
            "resistivity": "chain draw drawn_layer; ohm m",
            "thickness": "chain draw drawn_finite_layer; m",
            "static_shift": "chain draw",
            "error_scale": "chain draw",
            "chi2": "chain draw",
        },
    ),
}


def arrays_of(value: object, *only: str) -> dict[str, tuple[str, Any]]:
    """The "dimensions; unit" and the values of each stored array, or of those named."""
    layouts = LAYOUTS[type(value).__name__].arrays
    return {name: (layouts[name], getattr(value, name)) for name in only or layouts}
