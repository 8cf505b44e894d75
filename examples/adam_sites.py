"""How well are the depth and conductance of Ádám's crustal conductor known?

His Table 1 gives them without errors. The measured curves are not published as numbers, so this
samples synthetic curves of his models (minimum curves, 5 % errors), with the layer count left open.

    python examples/adam_sites.py [SITE ...]
"""

import sys

import numpy as np

import mtinv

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


for site in sys.argv[1:] or SITES:
    name, layer = SITES[site]
    model = mtinv.read_model(name)
    posterior = mtinv.invert(mtinv.simulate(model)[0], "transd").posterior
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

first, second = (mtinv.read_model(f"adam-schlanitzen-min-{n}") for n in (1, 2))
ratio = np.log(mtinv.simulate(first)[0].z[:, 0, 1] / mtinv.simulate(second)[0].z[:, 0, 1])
for shortest in (15, 100, 1000):
    gap = ratio[first.periods >= shortest]
    rms = np.sqrt(np.mean(np.abs(gap) ** 2) / 2) / 0.05
    print(f"Schlanitzen's two models, from {shortest} s up: they differ by RMS {rms:.1f} at 5 %")
