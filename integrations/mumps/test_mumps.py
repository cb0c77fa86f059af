"""A Fortran host assembles and takes Newton steps, and MUMPS factorises."""

import re
from pathlib import Path

from support import pkg_config, run

FOLDER = Path(__file__).parent
SOURCES = [FOLDER / f"{name}.f90" for name in ("tetrahedra", "mumps_solver", "saturation")]


def test_newton_reaches_the_exact_field(prefix: Path, tmp_path: Path) -> None:
    [libraries] = pkg_config(prefix, "--variable=libdir")
    module = pkg_config(prefix, "--variable=fortran_source")
    mumps = "-I/usr/include", "-I/usr/include/mumps_seq", "-ldmumps_seq"
    link = *pkg_config(prefix, "--libs"), f"-Wl,-rpath,{libraries}"
    run("gfortran", "-fcheck=bounds", *module, *SOURCES, *mumps, *link, "-o", "host", cwd=tmp_path)

    summary = run(tmp_path / "host").splitlines()[-1]
    _, steps, analyses, error = map(float, re.findall(r"\d[\d.E+-]*", summary))
    assert 3 < steps < 20 and analyses == 1 and error < 1e-10
    assert re.search(r"GNU_STACK.* RW ", run("readelf", "-lW", tmp_path / "host"))


def test_few_lines_concern_cotree() -> None:
    code = [line.partition("!")[0] for path in SOURCES for line in path.read_text().splitlines()]
    assert 0 < sum("cotree" in line.lower() for line in code) <= 15
