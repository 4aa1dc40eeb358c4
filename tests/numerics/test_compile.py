import importlib
import pkgutil

from numba.core.dispatcher import Dispatcher

import volkit


def test_no_kernel_inherits_its_arithmetic_from_its_first_caller():
    """If one did, results would depend on the order in which things were first run."""
    names = [each.name for each in pkgutil.walk_packages(volkit.__path__, "volkit.")]
    modules = [importlib.import_module(name) for name in names if name != "volkit.__main__"]
    kernels = {
        each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)
    }
    separate = [each for each in kernels if each.targetoptions.get("inline") != "always"]
    assert len(separate) > 30
    assert [each.__name__ for each in separate if "fastmath" not in each.targetoptions] == []
