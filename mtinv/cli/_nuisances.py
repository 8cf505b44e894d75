"""The options of ``design`` and ``detect`` for what the field adds to a model's response."""

from dataclasses import dataclass
from typing import Any

from mtinv.cli import _options
from mtinv.cli._options import flag, option


@dataclass(frozen=True)
class Nuisances:
    static_shift: float = option(
        "FACTOR", "Allow for shifts of ρa, with this factor as one deviation.", 2.0
    )
    no_shifts: bool = flag("--no-shifts", "Take the static shifts as known.")
    background: str = option("NAME", "Unknown, of each profile: none, offset or trend.", "offset")

    def arguments_for(self, model: Any) -> dict[str, Any]:
        """Those of `mtinv.design` and `mtinv.detect`."""
        from mtinv.workflows._views import own_view
        from mtinv.workflows.design._allowance import Allowance

        view = own_view(model)
        if view.has_periods:
            _options.refuse(["background"], "is for profiles, but the model gives stations")
        else:
            reason = "is for stations, but the model gives profiles"
            _options.refuse(["static_shift", "no_shifts"], reason)
        if self.no_shifts:
            _options.refuse(["static_shift"], "has no effect with --no-shifts")
        static_shift = None if self.no_shifts else self.static_shift
        with _options.checking():
            return vars(Allowance.of(view, static_shift, self.background))
