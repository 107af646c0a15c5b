"""Compiles the kernel into its cache, so that no solve has to wait for it."""

from henmodel.refine.kernel.optimise import compile_kernel

compile_kernel()
