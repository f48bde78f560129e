# maturin generates this module: the shared library, and cffi's declarations of its C interface.

from typing import Any

ffi: Any
lib: Any
