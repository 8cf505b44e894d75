"""How well are the depth and conductance of Ádám's crustal conductor known?

His Table 1 gives them without errors. The measured curves are not published as numbers, so this
samples synthetic minimum curves of his models, with 5 % noise in ρa. The sampler is blind: it is
given no model and no count of layers.

    python examples/adam_sites.py [FOLDER] [SITE ...]
"""

import sys
from pathlib import Path

import numpy as np

import mtinv

NOISE = 0.025  # of ln|Z|, and of the phase in radians

# The model of each site's minimum curve, and which of its layers is the conductor.
SITES = {
    "ebriach": ("adam-ebriach-min", 2),
    "zell-pfarre": ("adam-zell-pfarre-min", 2),
    "blasnitzen": ("adam-blasnitzen-min", 1),
    "klein-st-paul": ("adam-klein-st-paul-min", 2),
    "schlanitzen": ("adam-schlanitzen-min-1", 1),
    "sittmoos": ("adam-sittmoos-min", 2),
    "weissensee": ("adam-weissensee-min", 2),
}


def spread(draws):
    low, median, high = np.percentile(draws, (5, 50, 95))
    return f"{median:.4g} ({low:.4g} to {high:.4g})"


folder = next((Path(word) for word in sys.argv[1:] if word not in SITES), None)
if folder and not folder.is_dir():
    sys.exit(f"{folder} is neither a folder nor one of {', '.join(SITES)}")
for site in [word for word in sys.argv[1:] if word in SITES] or SITES:
    name, layer = SITES[site]
    model = mtinv.read_model(name)
    exact = mtinv.simulate(model)[0].sounding()
    noise = np.random.default_rng(list(SITES).index(site)).standard_normal((len(exact), 2))
    curve = mtinv.Sounding(
        exact.period, exact.z * np.exp(NOISE * noise @ [1, 1j]), NOISE, name=site
    )
    fit = mtinv.invert(curve, "transd", floor=0, max_layers=8)
    posterior = fit.posterior
    top, base = model.depth[layer : layer + 2]
    limit = np.sqrt(model.resistivity[layer] * model.resistivity[layer - 1])
    depth = posterior.conductor_depth(limit, below=top / 2)
    window = np.linspace(top / 2, 2 * base, 100_001)
    true = np.trapezoid(1 / model.resistivity_at(window), window)
    print(f"{site}: published {model.conductance[layer]:.0f} S at {top / 1e3:g} km")
    print(
        f"  rock under {limit:.3g} Ωm from {top / 2e3:g} to {2 * base / 1e3:g} km: "
        f"probability {posterior.conductor_probability(limit, top / 2, 2 * base):.2f}, "
        f"top at {spread(depth[depth < 2 * base] / 1e3)} km"
    )
    found = spread(posterior.conductance(top / 2, 2 * base))
    print(f"  conductance between those depths: {found} S; the model has {true:.0f} S")
    if folder:
        # His Fig. 5: both curves of the site, with their models.
        other = name.replace("min-1", "min-2") if site == "schlanitzen" else f"adam-{site}-max"
        figure = mtinv.plot.layered_curves([model, mtinv.read_model(other)])
        figure.savefig(folder / f"{site}.png")
        fit.plot().savefig(folder / f"{site}-posterior.png")

first, second = (mtinv.read_model(f"adam-schlanitzen-min-{n}") for n in (1, 2))
ratio = np.log(mtinv.simulate(first)[0].z[:, 0, 1] / mtinv.simulate(second)[0].z[:, 0, 1])
for shortest in (15, 100, 1000):
    gap = ratio[first.periods >= shortest]
    rms = np.sqrt(np.mean(np.abs(gap) ** 2) / 2) / 0.05
    print(f"Schlanitzen's two models, from {shortest} s up: they differ by RMS {rms:.1f} at 5 %")
