"""Compiled code is reused when that is right, and compiled again whenever it is not."""

import importlib.util
import sys

import pytest
from numba.core.codegen import JITCPUCodegen

from henmodel.refine.kernel import cache

ENTRY = """
from henmodel.refine.kernel.jit import entry
from tiny_constants import FACTOR

@entry
def scaled(x):
    return FACTOR * x
"""


class Install:
    """A package of one compiled function, which takes a constant from another of its files."""

    def __init__(self, root):
        self.package, self.home = root / "package", root / "home"
        self.package.mkdir()
        (self.package / "tiny_entry.py").write_text(ENTRY)
        self.upgrade(2)

    def upgrade(self, factor):
        (self.package / "tiny_constants.py").write_text(f"FACTOR = {factor}\n")

    def run(self):
        """As a new process would: the result for 10, and whether it had to compile."""
        for name in ("tiny_constants", "tiny_entry"):
            spec = importlib.util.spec_from_file_location(name, self.package / f"{name}.py")
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        return module.scaled(10), not module.scaled.stats.cache_hits

    def files(self):
        return sorted(self.package.parent.rglob(f"*{cache.SUFFIX}"))


@pytest.fixture
def install(tmp_path, monkeypatch):
    made = Install(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache.AppDirs, "user_cache_dir", str(made.home / "cache"))
    yield made
    del sys.modules["tiny_constants"], sys.modules["tiny_entry"]


def test_the_second_run_loads_what_the_first_compiled(install):
    assert [install.run(), install.run()] == [(20, True), (20, False)]


def test_an_upgrade_of_any_file_compiles_again(install):
    install.run()
    install.upgrade(3)
    assert install.run() == (30, True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda code: b"",
        lambda code: code[: len(code) // 2],
        lambda code: code[:900] + bytes(200) + code[1100:],
    ],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_replaced(install, damage):
    install.run()
    [stored] = install.files()
    stored.write_bytes(damage(stored.read_bytes()))
    assert [install.run(), install.run()] == [(20, True), (20, False)]


def test_an_install_that_cannot_be_written_to_falls_back_on_the_home_folder(install):
    # A file in the folder's place stops root too, which permissions don't.
    (install.package / "__pycache__").touch()
    assert [install.run(), install.run()] == [(20, True), (20, False)]
    assert install.home in install.files()[0].parents


def test_it_runs_with_nowhere_to_write(install):
    (install.package / "__pycache__").touch()
    install.home.touch()
    assert [install.run(), install.run()] == [(20, True), (20, True)]


def test_a_chosen_folder_comes_first_and_the_install_is_still_read(install, monkeypatch, tmp_path):
    install.run()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert install.run() == (20, False)
    install.upgrade(3)
    install.run()
    assert [path.parent.name for path in install.files()] == ["chosen", "__pycache__"]


def test_each_kind_of_processor_keeps_its_own_code(install, monkeypatch):
    install.run()
    with monkeypatch.context() as other_node:
        other_node.setattr(JITCPUCodegen, "magic_tuple", lambda self: ("x86_64", "another", "+sse2"))
        assert [install.run(), install.run()] == [(20, True), (20, False)]
    assert install.run() == (20, False)


def test_old_versions_do_not_pile_up(install, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    for factor in range(4):
        install.upgrade(factor)
        install.run()
    assert len(install.files()) == 2
