"""Machine code is reused when that is right, and compiled again whenever it is not."""

import os
import subprocess
import sys

import pytest

from henmodel.refine.kernel import cache, loading, optimise
from tests.plants import CASES
from tests.refine.solving import pair, refined


class Install:
    """A package whose machine code is just the text of its source, which takes no time to compile."""

    def __init__(self, root, monkeypatch):
        self.package, self.home, self._monkeypatch = root / "package", root / "home", monkeypatch
        self.package.mkdir()
        self.upgrade("first")
        monkeypatch.setattr(loading, "PACKAGE", self.package)
        monkeypatch.setattr(loading, "_compile", (self.package / "source.py").read_bytes)
        monkeypatch.setenv("HOME", str(self.home))
        for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
            monkeypatch.delenv(name, raising=False)

    def upgrade(self, version):
        (self.package / "source.py").write_text(version)

    def run(self):
        """As a new process would: the code, and whether it had to compile."""
        self._monkeypatch.setattr(loading, "_SOURCES", cache.fingerprint(self.package.glob("*.py")))
        said = []
        return loading._stored_or_compiled(said.append).decode(), bool(said)

    def files(self):
        return sorted(self.package.parent.rglob(f"*{cache.SUFFIX}"))


COMPILED, LOADED = ("first", True), ("first", False)


@pytest.fixture
def install(tmp_path, monkeypatch):
    return Install(tmp_path, monkeypatch)


def test_the_second_run_loads_what_the_first_compiled(install):
    assert [install.run(), install.run()] == [COMPILED, LOADED]


def test_an_upgrade_compiles_again(install):
    install.run()
    install.upgrade("second")
    assert install.run() == ("second", True)


def test_an_upgrade_during_the_compilation_leaves_no_file(install, monkeypatch):
    monkeypatch.setattr(loading, "_compile", lambda: install.upgrade("second") or b"first")
    assert (install.run(), install.files()) == (COMPILED, [])


@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:-2], lambda code: code[:-3] + bytes(1) + code[-2:]],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_replaced(install, damage):
    install.run()
    [stored] = install.files()
    stored.write_bytes(damage(stored.read_bytes()))
    assert [install.run(), install.run()] == [COMPILED, LOADED]


def test_an_install_that_cannot_be_written_to_falls_back_on_the_home_folder(install):
    # A file in the folder's place stops root too, which permissions don't.
    (install.package / "__pycache__").touch()
    assert [install.run(), install.run()] == [COMPILED, LOADED]
    assert install.home in install.files()[0].parents


def test_it_runs_with_nowhere_to_write(install):
    (install.package / "__pycache__").touch()
    install.home.touch()
    assert [install.run(), install.run()] == [COMPILED, COMPILED]


def test_a_chosen_folder_comes_first_and_the_install_is_still_read(install, monkeypatch, tmp_path):
    install.run()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert install.run() == LOADED
    install.upgrade("second")
    install.run()
    assert [path.parent.name for path in install.files()] == ["chosen", "__pycache__"]


def test_each_kind_of_processor_keeps_its_own_code(install, monkeypatch):
    install.run()
    with monkeypatch.context() as other_node:
        other_node.setattr(loading.llvm, "get_host_cpu_name", lambda: "another")
        assert [install.run(), install.run()] == [COMPILED, LOADED]
    assert install.run() == LOADED


def test_old_versions_do_not_pile_up(install, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    for version in "abcd":
        install.upgrade(version)
        install.run()
    assert len(install.files()) == 2


def widened_saving():
    """10 m2 more give 160 kW at 110 $/yr, less 5,000 $ over 5 years: 16,600 $/yr."""
    case = pair({"limits.add_fraction": 0.5, "limits.shell_area_m2": 0.5})
    return round(refined(case, case.today).figures.net_saving, -1)


def test_stored_code_runs_without_numba():
    optimise.compile_kernel()
    script = f"import sys; sys.modules['numba'] = None; import {__name__} as t; print(t.widened_saving())"
    path = os.pathsep.join([str(CASES.parents[1]), *sys.path])
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, env=os.environ | {"PYTHONPATH": path}
    )
    assert (ran.stdout, ran.stderr) == (b"16600.0\n", b"")


def test_it_runs_as_plain_python_for_debugging(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setattr(optimise._kernel, "entry", None)
    monkeypatch.setattr(loading, "_stored_or_compiled", None)
    assert widened_saving() == 16_600


def test_a_room_that_is_too_small_is_enlarged():
    optimise._kernel.make_room(16)
    assert widened_saving() == 16_600
