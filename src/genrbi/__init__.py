"""Generic risk-based inspection planning for fatigue hot spots in welded steel structures.

The names in `__all__` are the Python API. Everything in the subpackages is private, and may change.
"""

import lazy_loader

# __init__.pyi lists the names. Each is imported on first use, so that the command line's help does not wait for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
