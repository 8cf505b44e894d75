"""``mtinv demo``"""

from importlib.util import find_spec
from pathlib import Path

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import Output
from mtinv.cli._options import checking, option
from mtinv.errors import InputError

_MODEL = "adam-zell-pfarre-min"
_NOISE = 0.05


def demo(
    out: Path = option("FOLDER", "Write everything here.", Path("mtinv-demo")),
    seed: int = _options.SEED,
    no_plots: bool = _options.NO_PLOTS,
    json: bool = _options.JSON,
) -> None:
    """Sample a real USArray station and one of Ádám's published models."""
    import numpy as np

    from mtinv._batch import Job
    from mtinv._batch.folder import Folder
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._survey import run
    from mtinv.report.sounding import Questions
    from mtinv.workflows.sounding import Settings

    with checking():
        settings = Settings(method="mcmc", seed=seed)
    model = mtinv.read_model(_MODEL)
    exact = mtinv.simulate(model)[0]
    error = _NOISE * np.abs(exact.z[:, :1, 1:]) * np.ones((2, 2))
    noise = np.random.default_rng(seed).standard_normal((*error.shape, 2)) @ np.array([1, 1j])
    synthetic = out / f"{_MODEL}-synthetic.edi"
    usarray = _usarray_station()
    job = Job(settings, Questions(), store=True, plots=not no_plots)
    Folder(out, job).reserve([usarray.stem, synthetic.stem], synthetic.name)
    name = f"{model.title} (synthetic)"
    mtinv.write(mtinv.Station(name, exact.period, exact.z + error * noise, error), synthetic)
    _console.note(
        f"Sampling USArray's NMX20 (New Mexico), and synthetic data with {100 * _NOISE:g} % noise "
        f"from Ádám's model {_MODEL}, whose conductor has 2500 S at 15 200 m."
    )
    run(Inputs([str(usarray), str(synthetic)]), job, Output(out, no_plots, json), in_full=True)


def _usarray_station() -> Path:
    """The file that mt_metadata ships, found without the seconds that importing it takes."""
    package = find_spec("mt_metadata")
    if package is None or package.origin is None:
        raise InputError("the demo's station comes with mt_metadata, which is not installed")
    return Path(package.origin).parent / "data" / "transfer_functions" / "NMX20.xml"
