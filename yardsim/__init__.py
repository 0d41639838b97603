"""A discrete-event railway yard simulator with traction physics.

The public API is the names in `__init__.pyi`. All else is internal.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
