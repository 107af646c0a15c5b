"""Keeps a job within the cores it was given."""

import os

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "ARROW_IO_THREADS",
)


def cap_library_threads() -> None:
    """Give BLAS, OpenMP and Arrow one thread each; call it before numpy or pyarrow loads.

    Our matrices are too small to gain from more, and `solver.threads` is spent on the solve itself.
    """
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
