"""Tree-cotree gauging of curl-curl problems on adaptive meshes.

`cotree_gauge_set_level` of cotree.h is `Gauge.set_level`, and so on. The header documents each
call in full.
"""

from ._gauge import Gauge, Verdict
from ._header import Edge, ErrorKind, Order, Size, Wall
from ._library import Error
from ._library import function as _function

__version__: str = _function("cotree_version")().decode()

__all__ = ["Edge", "Error", "ErrorKind", "Gauge", "Order", "Size", "Verdict", "Wall"]
