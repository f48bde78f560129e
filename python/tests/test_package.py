"""The installed package against the C header and its manual page."""

import re
from importlib import metadata, resources
from typing import Any, get_args

import numpy as np
import pytest
from support import ROOT, SPHERE, SQUARE_INTEGRAL

import pyraquad as pq
from pyraquad import _names

HEADER = (ROOT / "include" / "pyraquad.h").read_text()
DEFINED = {
    name: int(value) for name, value in re.findall(r"#define PYRAQUAD_(\w+) (\d+)\n", HEADER)
}


def test_version() -> None:
    version = ".".join(str(DEFINED[f"VERSION_{part}"]) for part in ("MAJOR", "MINOR", "PATCH"))
    assert pq.__version__ == metadata.version("pyraquad") == version


def test_the_types_are_installed() -> None:
    assert all((resources.files(pq) / name).is_file() for name in ("py.typed", "_native.pyi"))


def test_statuses_are_the_headers() -> None:
    defined = {name: value for name, value in DEFINED.items() if name.startswith("ERROR_")}
    assert {f"ERROR_{status.name}": status.value for status in pq.Status} == defined


def test_words_are_the_headers_constants() -> None:
    tables = "CELLS CONTACTS CONVENTIONS FAMILIES INPUTS OUTPUTS SCALARS SINGULARITIES"
    words = {w.upper(): v for name in tables.split() for w, v in getattr(_names, name).items()}
    left_out = ("VERSION_", "ERROR_", "OK", "FEWEST", "COLLAPSED", "PYRAMIDAL")
    assert words == {name: v for name, v in DEFINED.items() if not name.startswith(left_out)}
    assert set(get_args(_names.Input)) == set(_names.INPUTS)
    assert set(get_args(_names.Output)) == set(_names.OUTPUTS)


def test_the_manuals_samples(monkeypatch: pytest.MonkeyPatch) -> None:
    page = (ROOT / "docs" / "python.md").read_text()
    monkeypatch.chdir(SPHERE.parent)
    names: dict[str, Any] = {}
    for sample in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(sample, names)  # noqa: S102

    # On a unit sphere the double layer is -1/2 of the single layer, point by point.
    assert names["double"].sum() == pytest.approx(-names["single"].sum() / 2, rel=0.02)
    expected = names["mesh"].matrices(pq.helmholtz(2j), names["pairs"])
    np.testing.assert_allclose(names["local"], expected.real, atol=1e-6 * abs(expected).max())
    assert names["rule"].w.sum() == pytest.approx(0.5**2)
    assert names["integral"] == pytest.approx(SQUARE_INTEGRAL, rel=1e-10)
