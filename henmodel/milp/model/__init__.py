"""Step 2: the model, one Pyomo block per idea. A block reads the layout and earlier blocks; no I/O."""

import sys


def _import_pyomo_without_scipy() -> None:
    """Pyomo answers anyone's import of SciPy by a slow one of `scipy.stats`. Let it wait for a use."""
    hidden = {name: sys.modules.pop(name) for name in ["scipy"] if name in sys.modules}
    try:
        from pyomo.common import dependencies
    finally:
        sys.modules.update(hidden)
    getattr(dependencies.DeferredImportCallbackFinder, "_callbacks", {}).pop("scipy", None)


_import_pyomo_without_scipy()
