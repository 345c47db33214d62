"""Machine code for a model's expressions, and support for the hand-written Numba kernels.

Start with `codegen`, which turns SymPy expressions into LLVM instructions; `machine_code` compiles those.
`kernel` has the decorators for Numba kernels and lets them call generated code, and `disk_cache` keeps them
between runs. `simd` and `alignment` provide vector arithmetic and aligned arrays.
"""
