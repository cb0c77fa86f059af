"""The system in C++, Fortran and Octave: its calls, and machines that are hard to check.

A host gets a machine as one file of numbers. It prints the solution, and then the product of the
matrix with it, each entry as a real and an imaginary part.
"""

from pathlib import Path

import numpy as np
import pytest

import machines
from support import ROOT, build, run

SANITIZE = "-fsanitize=address,undefined", "-fno-sanitize-recover=all"


def octave(prefix: Path, code: str) -> list[object]:
    paths = f"{prefix}/share/cotree/octave:{ROOT}/bindings/octave/tests"
    return ["octave-cli", "--norc", "--no-history", "--quiet", "--path", paths, "--eval", code]


def test_cpp(prefix: Path, tmp_path: Path) -> None:
    run(build("bindings/cpp/tests/system.cpp", prefix, tmp_path, "-Wconversion", *SANITIZE))


@pytest.mark.parametrize("flags", [[], ["-fdefault-integer-8"]], ids=["32", "64"])
def test_fortran(prefix: Path, tmp_path: Path, flags: list[str]) -> None:
    run(build("bindings/fortran/tests/system.f90", prefix, tmp_path, *flags))


def test_octave(prefix: Path) -> None:
    run(*octave(prefix, "check_system_class ()"))


@pytest.fixture(scope="module", params=["cpp", "fortran", "octave"])
def host(
    request: pytest.FixtureRequest, prefix: Path, tmp_path_factory: pytest.TempPathFactory
) -> list[object]:
    if request.param == "octave":
        return octave(prefix, "machine ()")
    [source] = (ROOT / "bindings" / request.param / "tests").glob("machine.*")
    return [build(str(source), prefix, tmp_path_factory.mktemp("machine"))]


@pytest.mark.parametrize("name, is_halved", [("flux", True), ("circuit", False)])
def test_a_machine(host: list[object], name: str, is_halved: bool, tmp_path: Path) -> None:
    case = machines.read(name)
    matrix = machines.in_either_triangle(case.matrix) if is_halved else case.matrix
    gradient = case.gradient
    sizes = [len(case.rhs), matrix.nnz, gradient.shape[0], gradient.nnz]
    pattern = matrix.indptr + 1, matrix.indices + 1, gradient.indptr + 1, gradient.indices + 1
    numbers = (part.astype(complex).view(float) for part in (matrix.data, case.rhs, case.fixed))
    lines = sizes, 1 * case.is_free, *pattern, gradient.data, *numbers
    (tmp_path / "case").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))

    printed = np.array(run(*host, cwd=tmp_path).split(), float)
    solution, product = printed.view(complex).reshape(2, -1)
    assert case.energy_of(solution) == pytest.approx(case.energy, rel=1e-8)
    assert product[case.is_free] == pytest.approx(case.rhs[case.is_free], abs=1e-9)
