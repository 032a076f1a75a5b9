"""The formats that are read and written, one module for each."""

from .instances import read_instance
from .plans import read_plan, write_plan

__all__ = ["read_instance", "read_plan", "write_plan"]
