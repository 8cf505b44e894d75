"""Which picture do two real arrays allow?

    python examples/real_arrays.py PATH ...

Try ModEM's Cascadia file (109 USArray sites; Patro & Egbert 2008), and the folder of East Tennant
(131 sites; Geoscience Australia, 2019).
"""

import sys

import mtinv

for path in sys.argv[1:]:
    survey = mtinv.read_survey(path)
    ladder = mtinv.distortion(survey)
    print(f"{path}: {len(ladder.array.names)} sites, {ladder.verdict}")
    for fit in ladder.hypotheses:
        sites, _ = ladder.breaking(fit.name)
        print(f"  {fit.name:13} χ²/dof {fit.chi2 / fit.dof:6.1f}, broken by {len(sites)} sites")
    for band in ladder.scan:
        print(f"  {band.shortest:.3g} to {band.longest:.3g} s: {band.verdict}")
    whole = mtinv.hea(survey).groups[0]
    print("  events: strike {:.0f}° (90 %: {:.0f} to {:.0f})".format(whole.strike, *whole.interval))
