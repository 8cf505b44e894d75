import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import mtinv
from mtinv.io._ownership import marks
from mtinv.plot import _fit, _png, _sketch, _style


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=float)


@pytest.mark.parametrize("width", [6, 7])
def test_pillow_reads_our_png(width):
    rng = np.random.default_rng(0)
    indices, colours = rng.integers(16, size=(5, width), dtype=np.uint8), rng.bytes(48)
    expected = np.frombuffer(colours, np.uint8).reshape(16, 3)[indices]
    np.testing.assert_array_equal(pixels(_png.of_16_colours(indices, colours, 120)), expected)


@pytest.mark.parametrize("method", ["marquardt", "dplus", "mcmc"])
def test_the_quick_figure_shows_what_matplotlibs_does(synthetic, method, tmp_path, monkeypatch):
    monkeypatch.setattr(_sketch.Panel, "labelled", [])  # Legends may choose other corners.
    budget = {"budget": 20_000} if method == "mcmc" else {}
    fit = mtinv.invert(synthetic(seed=0), method, **budget)
    png = _fit.png_of_sounding(fit)
    figure = _fit.of_sounding(fit)
    images = pixels(png), pixels(_style.png(figure))
    # Lines agree to three pixels. Lettering is placed by other rules, and may be further off.
    for colour, least in (((193, 39, 45), 0.97), ((0, 0, 0), 0.9)):
        distances = [np.abs(image - colour).max(axis=-1) for image in images]
        for one, other in (distances, distances[::-1]):
            # A thin line may be full in one picture, and spread over two pixels in the other.
            assert ndimage.binary_dilation(other < 120, iterations=3)[one < 70].mean() > least
    assert len(png) < 30_000
    (tmp_path / "a.png").write_bytes(png)
    assert marks.is_marked(tmp_path / "a.png")
