"""The table of `broken_code.py`: each break, with the quickest test that it must fail."""

import re
from typing import NamedTuple


class Break(NamedTuple):
    """`file` is in mtinv/, and `test` in tests/."""

    file: str
    text: str
    replacement: str
    test: str


# What may become of a term. Of the factors that a unit can bring, 2 is the hardest to notice.
NEGATED, CONJUGATED, DOUBLED, DROPPED = "(-({}))", "np.conj({})", "(2 * ({}))", "(0 * ({}))"
REAL = NEGATED, DOUBLED
COMPLEX = CONJUGATED, DOUBLED


def breaks(file, test, *rows):
    """Each row is a text with one «term» marked in it, and then what that term is to become."""
    for marked, *ways in rows:
        before, term, after = re.split("[«»]", marked)
        for way in ways:
            yield Break(file, before + term + after, before + way.format(term) + after, test)


def case(name):
    return f"test_scripts.py::test_forward_case[{name}.py]"


LAYERS = "forward/test_layered.py::test_"
SECTION = "forward/test_section.py::test_"
ARRAY = "forward/test_array.py::test_"
HOST = "forward/test_varying_host.py::test_"
UNITS = "forward/test_signs_and_units.py::test_"
PROFILES = "workflows/test_near_surface.py::test_"
MODES = "inverse/test_modes.py::test_"
MOVES = "inverse/test_layered_moves.py::test_"
RULES = "inverse/test_acceptance.py::test_"
LEAST_SQUARES = "inverse/test_least_squares.py::test_"

LAYERED = [
    *breaks("units.py", case("layered_exact"), ("«2 * np.pi» * MU0 /", "1"), ("«4e-7» *", "4e-4")),
    *breaks(
        "forward/_layered_kernels.py",
        LAYERS + "thin_sheet_over_an_insulator_gives_one_over_its_conductance",
        (
            "real[p], imag[p], _, _ = _through_layer(real[p], imag[p], root, m_real, «m_imag»)",
            NEGATED,
        ),
        ("_climb_layer(root[layer], «thickness[layer]»,", DOUBLED),
    ),
    *breaks(
        "forward/_layered_kernels.py",
        LAYERS + "half_space",
        ("«0.5 * w[p] * (real[p] + imag[p])»", NEGATED),
        ("np.sqrt(«2 * omega_mu»)", DOUBLED),
    ),
    *breaks(
        "forward/_layered_kernels.py",
        LAYERS + "jacobian_against_finite_differences[2]",
        ("«real[p] * scale», -imag[p] * scale", DOUBLED),
        ("real[p] * scale, «-imag[p] * scale»", NEGATED),
    ),
    *breaks(
        "inverse/layered/_sounding_kernels.py",
        LEAST_SQUARES + "compiled_normal_equations_equal_the_plain_ones",
        ("= «gram[n, i]»", *REAL),
    ),
    *breaks(
        "inverse/layered/_sounding_kernels.py",
        LEAST_SQUARES + "the_compiled_misfit_equals_the_plain_one",
        ("(curve[2, p] - «phase»)", NEGATED),
        ("= «_total(work)»", DOUBLED),
    ),
    *breaks(
        "forward/kinds/anisotropic.py",
        "forward/test_anisotropic.py::test_any_axes_agree_with_matrix_exponentials",
        ("z = «z.reshape(*batch, 1, period.size, 2, 2)»", *COMPLEX),
        ("«np.radians(strike)»", *REAL),
    ),
]

MESHED = [
    *breaks(
        "forward/section/_batch.py",
        case("section_layered"),
        ('"te"] *= «1j * units.omega_mu(period)»', NEGATED, DOUBLED),
    ),
    *breaks("forward/section/_probes.py", case("section_layered"), ("(«y / total»,", *COMPLEX)),
    *breaks(
        "forward/section/_probes.py",
        case("ritter_section"),
        ("(«tipper», (by_z", NEGATED, *COMPLEX),
    ),
    *breaks(
        "forward/section/_probes.py",
        SECTION + "w_and_the_tipper_are_a_hilbert_pair",
        ('"w": («y»,', *COMPLEX),
    ),
    *breaks(
        "forward/section/_batch.py",
        SECTION + "sensitivities_pass_the_taylor_and_adjoint_tests",
        ("{kind: «by» for", *REAL),
    ),
    *breaks(
        "forward/section/fields.py",
        SECTION + "fields_and_meshes",
        ("«1j * units.omega_mu(period) * u»", *COMPLEX),
        ("= «slope[:, 1]»,", *REAL),
    ),
    *breaks(
        "units.py",
        UNITS + "a_dielectric_has_the_impedance_of_maxwells_equations",
        ("«2j * np.pi» * EPSILON0", NEGATED, "1j"),
    ),
    *breaks(
        "forward/cylinder/_order_one.py",
        UNITS + "the_rim_of_a_wide_disc_is_a_section",
        ("[«te», tm,", *COMPLEX),
        ("[te, «tm»,", *COMPLEX),
        ("tipper = «on_lines(vertical) / outward»", NEGATED, *COMPLEX),
        ("tipper, «outward / induction»,", *COMPLEX),
        ("«on_lines(around) / induction»]", *REAL),
    ),
    *breaks(
        "forward/blocks.py",
        "workflows/test_design.py::test_simpegs_blocks_come_in_our_conventions",
        ("«values[:, :4]».reshape", *COMPLEX),
        ("«-values[:, 4:]»", *REAL),
    ),
]

METHODS = "forward/test_volume_methods.py::test_"
VOLUMES = [
    *breaks(
        "forward/volume/_sites.py",
        METHODS + "a_contrast_of_a_million_agrees_with_simpegs_direct_solution",
        ("(found + «1j / omega_mu» * (self._curl @ smooth))", NEGATED, DOUBLED),
    ),
    *breaks(
        "forward/volume/_potentials.py",
        METHODS + "the_two_methods_agree",
        ("across *= «along_x.top» *", DOUBLED),
    ),
    *breaks(
        "forward/volume/sensitivity.py",
        METHODS + "taylor_and_adjoint",
        ("upper = «weights.conj()» @", CONJUGATED),
        ("found += «at_once.real».reshape", DROPPED),
    ),
    *breaks(
        "forward/volume/_cutting.py",
        "forward/test_blocks.py::test_a_ridge_along_y_gives_the_section",
        ("under_x = «-model.elevation(middles(x)[:, None, None], middles(across_y.T).T)»", NEGATED),
    ),
]

NEAR_SURFACE = [
    *breaks(
        "forward/near_surface/vlf.py",
        case("line_currents"),
        ("«strength * induction / k» *", NEGATED, DOUBLED),
        ("return horizontal, «vertical»\n", CONJUGATED),
        ("return «horizontal», vertical\n", *REAL),
    ),
    *breaks(
        "forward/near_surface/vlf.py",
        PROFILES + "a_line_current_has_the_published_field",
        ("(«line.current»,", *COMPLEX),
        ("(«conductor.current»,", *COMPLEX),
        ("current * gradient.imag / «(2 * np.pi)»", NEGATED, "1"),
    ),
    *breaks(
        "forward/near_surface/vlf.py",
        PROFILES + "tilt_and_ellipticity_describe_the_fields_path",
        ("«np.degrees(tilt)»", *REAL),
        ("«np.tan(opening)»", *REAL),
    ),
    *breaks(
        "forward/near_surface/geobattery.py",
        case("geobattery"),
        ("«2 * potential[2 * n :]»", *REAL),
        ("*= «(resistance / rho)»", DOUBLED),
    ),
    *breaks(
        "forward/near_surface/geobattery.py",
        case("geobattery_sealed"),
        ("[-integral, «angle[:, sealed]»]", *REAL),
    ),
    *breaks(
        "forward/near_surface/geobattery.py",
        UNITS + "a_slow_electrode_passes_the_current_of_butler_and_volmer",
        ("sealed, «thermal», model.redox", DOUBLED),
    ),
    *breaks(
        "forward/near_surface/_contacts.py",
        HOST + "a_contact_weighs_the_image_by_its_contrast",
        ("(«(plus - minus)» /", *REAL),
    ),
    *breaks(
        "forward/near_surface/geobattery.py",
        UNITS + "a_classical_source_is_a_negative_pole_above_a_positive_one",
        ("«source.strength» * np.log", *REAL),
        ("«source.strength» * (along", *REAL),
        ('"cylinder" else «2»', "3"),
    ),
    *breaks(
        "forward/near_surface/readings.py",
        UNITS + "readings_are_in_millivolts_and_per_cent",
        ("«1e3» * geobattery", NEGATED, "1"),
        ("«100» * (ratio.real", NEGATED, "1"),
        ("«100» * ellipticity", NEGATED, "1"),
    ),
    *breaks(
        "forward/near_surface/magnetics.py",
        UNITS + "a_magnetised_cylinder_is_a_line_of_dipoles",
        (".real / «(2 * np.pi)»", NEGATED, "1"),
        ("«1e9» * units.MU0", NEGATED, "1e6"),
    ),
    *breaks(
        "forward/schlumberger.py",
        case("schlumberger"),
        ("«rows.T» /", *REAL),
        ("wavenumber * «h[..., layer, None]»", DOUBLED),
    ),
]

DISTORTION = [
    *breaks(
        "forward/distortion.py",
        UNITS + "galvanic_distortion_is_groom_and_baileys_product",
        ("«np.radians([twist + shear, twist - shear])»", *REAL),
        ("return «gain» *", DOUBLED),
    ),
    *breaks(
        "forward/distortion.py",
        UNITS + "distorted_transfer_functions_relate_the_distorted_fields",
        ("np.eye(2) + «added[:, :2]»", *REAL),
        ("station.tipper + «added[:, 2]»", *REAL),
    ),
    *breaks(
        "forward/distortion.py",
        UNITS + "a_channel_has_the_field_of_biot_and_savart",
        ("«4 * np.pi» * square", "2 * np.pi"),
        ("(«horizontal» * across)", NEGATED),
        ("across), «vertical»]", NEGATED),
    ),
    *breaks(
        "forward/distortion.py",
        ARRAY + "the_inductance_is_that_of_neumanns_integral",
        ("«2j * np.pi» / period", NEGATED, "1j"),
    ),
    *breaks(
        "forward/distortion.py",
        ARRAY + "a_lens_meets_the_conditions_on_its_rim",
        ("«(a + b)» / (s * (w + s))\n", *REAL),
    ),
]

MARQUARDT = [
    *breaks(
        "inverse/optimise/_marquardt_kernels.py",
        LEAST_SQUARES + "a_step_is_kept_only_if_it_lowers_the_misfit",
        ("taken[row] = «gain > 0»", "True", "gain < 0"),
        ("x.shape[1] if «taken[row]» else", "True"),
        ("damping[start] «*=» _DAMPING_FACTOR", "/="),
    ),
]

ENSEMBLES = [
    *breaks(
        "inverse/sampling/_ensemble_kernels.py",
        RULES + "metropolis_keeps_each_temperatures_target",
        ("if «gain > log_uniform[row]»:", "True", "gain > 0"),
        ("gain = «0.5» * beta", *REAL),
        ("«beta[walker]» * (state", "1"),
        ("«prior[row]» + weight[row] - state[walker, n + 1]", "state[walker, n + 1]"),
        ("state[walker, n] = «chi2[row]»", "state[walker, n]"),
    ),
    *breaks(
        "inverse/sampling/_ensemble_kernels.py",
        RULES + "an_exchange_keeps_them",
        ("if «0.5» * (beta[cold]", DROPPED, *REAL),
    ),
    *breaks(
        "inverse/sampling/moves.py",
        RULES + "a_lopsided_jump_keeps_them",
        ("x, x, x, «hastings»)", DROPPED, *REAL),
        ("«self.state[:, -1] = 0.0»", "pass"),
    ),
    *breaks(
        "inverse/sampling/moves.py",
        RULES + "a_curved_chart_keeps_them_whatever_it_has_learnt[leaps]",
        ("-= «self._log_density(y)»", DROPPED),
        ("volume - «self._log_density(fresh)»", DROPPED),
        ("return «np.concatenate(list(map(Mixture.log_density, self._mixtures, parts)))»", DROPPED),
        ("x, «volume» - self", DROPPED),
    ),
    *breaks(
        "inverse/sampling/moves.py",
        RULES + "a_curved_chart_keeps_them_whatever_it_has_learnt[differences]",
        ("«*self._chart.leave(step)»", "self._chart.leave(step)[0], walkers.state[:, -1].copy()"),
        ("«step» += y", "step[:] = np.abs(step); step"),
    ),
    *breaks(
        "inverse/sampling/_mixture.py",
        RULES + "the_mixture_has_the_density_of_its_draws",
        ("«np.log(members)» -", DROPPED),
        ('- «np.log(np.einsum("kii->ki", root))»', DROPPED),
        ("normal, component, «stretch»,", "stretch**0"),
    ),
    *breaks(
        "inverse/sampling/_mixture_kernels.py",
        RULES + "the_mixture_has_the_density_of_its_draws",
        ("(FREEDOM + «n») * log", DROPPED),
    ),
]

IMPORTANCE = [
    *breaks(
        "inverse/sampling/surrogate.py",
        MODES + "the_surrogate_reaches_tails_that_the_linearisation_hides[False]",
        ("_weights(chi2 - «guessed[: chi2.size]»)", DROPPED),
    ),
    *breaks(
        "inverse/sampling/surrogate.py",
        MODES + "importance_weights_restore_what_no_interpolation_follows[True]",
        ("_weights(«chi2 - guessed[: chi2.size]»)", DROPPED),
        ("np.exp(«-0.5 * (gap - gap.min())»)", "0.5 * (gap - gap[np.isfinite(gap)].max())"),
    ),
    *breaks(
        "inverse/sampling/surrogate.py",
        RULES + "the_efficiency_of_lognormal_weights",
        ("np.exp(«-0.5» * (gap", DROPPED, DOUBLED),
        ("float(«weight.sum() ** 2 / (weight**2).sum()» /", "weight.size", "weight.sum()"),
    ),
    *breaks(
        "inverse/sampling/surrogate.py",
        RULES + "resampling_repeats_each_draw_by_its_weight",
        ("np.cumsum(«weight[chain::_CHAINS]» +", DROPPED),
    ),
]

FIXED_COUNT = [
    *breaks(
        "inverse/layered/_layer_move_kernels.py",
        MOVES + "jumps_of_a_fixed_count_keep_the_prior[plain]",
        ("return out, «hastings»", DROPPED),
        ("hastings[row] += «0.5» * (contrast", DROPPED),
        ("product *= «thickness[row, i] / depth»", "1.0"),
    ),
    *breaks(
        "inverse/layered/_layer_move_kernels.py",
        MOVES + "the_volume_of_the_chart_is_its_determinant[plain]",
        ("return «volume»", DROPPED),
    ),
    *breaks(
        "inverse/layered/_shifted.py",
        MOVES + "jumps_of_a_fixed_count_keep_the_prior[shifted]",
        ("- «0.5» * (x[..., -1] / self._spread)", DOUBLED),
    ),
]

# Each of these compiles the whole trans-dimensional sampler again.
WEIGHTED = MOVES + "jumps_between_counts_give_the_weighted_prior"
ANY_COUNT = [
    *breaks(
        "inverse/layered/_transd_kernels.py",
        WEIGHTED + "[prior by small steps]",
        ("and «factor» * math.exp(gain)", "1.0"),
    ),
    *breaks(
        "inverse/layered/_transd_kernels.py",
        WEIGHTED + "[posterior by exchanges]",
        ("min(«0.5» * beta", DOUBLED),
        ("if «0.5» * (beta[level]", DROPPED),
    ),
    *breaks(
        "inverse/layered/_refit_kernels.py",
        MOVES + "refits_alone_keep_the_prior",
        ("added, «back / forth»", "1.0"),
    ),
    *breaks(
        "inverse/layered/_single_kernels.py",
        WEIGHTED + "[posterior by exchanges]",
        ("- «_argument(real, imag, square)»)", "(-1.0 * {})"),
        ("reach = «(model[1, layer + 1] - model[1, layer])»", DOUBLED),
    ),
]

CHAINS = "inverse/test_distortion_chains.py::test_"
SITE_BY_SITE = [
    *breaks(
        "inverse/distortion/chains.py",
        CHAINS + "what_the_data_fix_at_each_site",
        ("/ 2 + «hastings» >", DROPPED),
        ("«(self._chi2 - chi2) / 2» + hastings", DOUBLED),
    ),
    *breaks(
        "inverse/distortion/chains.py",
        CHAINS + "the_strike",
        ("«(self._chi2 - chi2).sum() / 2»", DOUBLED),
    ),
]

DRAWN = [
    *breaks(
        "inverse/grid/draws.py",
        "workflows/test_section_posterior.py::test_the_gradient_is_that_of_the_objective",
        ("return «point.u - self.origin» -", "point.u"),
    ),
    *breaks(
        "workflows/section/_sampling.py",
        "workflows/test_section_posterior.py::test_the_draws_are_those_of_exact_mcmc",
        ("prior, «origin», noise)", DROPPED),
    ),
    *breaks(
        "inverse/grid/misfit.py",
        "workflows/test_section_inversion.py::test_the_whitened_misfit_is_that_of_the_best_shifts",
        ("absorbed @ weight, «levels»]", DOUBLED),
    ),
    *breaks(
        "forward/section/_probes.py",
        "workflows/test_seafloor_section.py::test_a_tilted_site_reads_along_its_axes",
        ("+ «self._sin * by_upright»", NEGATED),
    ),
]

DAMAGED = "processing/test_damaged.py::test_"
RECORDS = [
    *breaks(
        "processing/_estimators.py",
        DAMAGED + "in_a_dead_band_the_strongest_signal_counts_most",
        ("np.where(fits, «restored», bounded)", "bounded"),
    ),
    *breaks(
        "processing/_cleaning.py",
        DAMAGED + "steps_and_bursts_leave_the_long_periods[steps-channels0]",
        ("found[after - 1] = [«b[:width].mean() - a[-width:].mean()» for", DROPPED),
    ),
    *breaks(
        "processing/_lines.py",
        DAMAGED + "mains_are_cut_out[512-50]",
        ("values[inner] - «lines[inner]» /", DROPPED),
    ),
]

SOLVERS = [*LAYERED, *MESHED, *VOLUMES, *NEAR_SURFACE, *DISTORTION, *RECORDS]
ACCEPTANCE = [*MARQUARDT, *ENSEMBLES, *IMPORTANCE, *FIXED_COUNT, *ANY_COUNT, *SITE_BY_SITE, *DRAWN]
BREAKS = [*SOLVERS, *ACCEPTANCE]
