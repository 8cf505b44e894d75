"""``mtinv models``"""

from mtinv.cli import _console, _options
from mtinv.report.blocks import Table


def models(json: bool = _options.JSON) -> None:
    """List the published models, whose names serve wherever a model file does."""
    from mtinv.io.model_file import model_names, read_model

    found = {name: read_model(name) for name in model_names()}
    if json:
        for name, model in found.items():
            about = {key: getattr(model, key) for key in ("title", "source", "assumed")}
            _console.emit({"name": name, **about})
        return
    rows = tuple((name, model.title, model.source.split(",")[0]) for name, model in found.items())
    _console.say(
        Table(("name", "model", "after"), rows, text_columns=(0, 1, 2)),
        "--json gives each model's full source, and the values that are assumed.",
    )
