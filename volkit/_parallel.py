"""Running independent tasks through joblib, one core each."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from volkit.errors import InputError

Result = TypeVar("Result")


def default_jobs() -> int:
    setting = os.environ.get("VOLKIT_JOBS") or str(cpu_count())
    if not setting.isdigit() or int(setting) < 1:
        raise InputError(f"VOLKIT_JOBS must be a positive whole number, not {setting!r}.")
    return int(setting)


def run_all(
    function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], jobs: int | None = None
) -> list[Result]:
    """Results in the order of `tasks`.

    The kernels release the interpreter lock, so threads do; inside
    `joblib.parallel_config(backend="dask")` or "loky", the same call uses that instead.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}.")
    # Workers times BLAS threads would oversubscribe the cores, and these matrices are small.
    with _thread_pools().limit(limits=1, user_api="blas"):
        if len(tasks) == 1:
            return [function(*tasks[0])]
        on_cluster = type(get_active_backend()[0]).__name__ == "DaskDistributedBackend"
        workers = jobs or (-1 if on_cluster else default_jobs())
        results = Parallel(workers, prefer="threads", return_as="generator")(
            delayed(function)(*task) for task in tasks
        )
        watched = sys.stderr.isatty() or "JPY_SESSION_NAME" in os.environ  # set by JupyterLab
        return list(tqdm(results, total=len(tasks), delay=2, leave=False, disable=not watched))


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (numba's kernels call SciPy's BLAS, so it must be loaded)

    return ThreadpoolController()
