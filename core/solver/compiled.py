"""How kernels are compiled, cached and handed their arrays.

Kernels allocate nothing, so they are compiled without reference counting, which would otherwise cost more
than their work.
"""

import hashlib
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils, event, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

Function = TypeVar("Function", bound=Callable[..., Any])
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _compile_once(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _compile_once(function, forceinline=True)


def _compile_once(function: Function, forceinline: bool) -> Function:
    """Left alone, numba compiles a function again for each constant and each width of integer passed."""
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = dispatcher.get_call_template

    def widened(argument: Any) -> Any:
        plain = types.unliteral(argument)
        return types.int64 if isinstance(plain, types.Integer) and plain.signed else plain

    dispatcher.get_call_template = lambda given, named: resolve(tuple(map(widened, given)), named)
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk together with all that it calls."""
    dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    # numba watches only the entry's own file, and would serve stale code after a change to one it calls.
    dispatcher._cache._cache_file._source_stamp = _digest_of_kernels(Path(function.__code__.co_filename))
    return cast(Function, dispatcher)


def _digest_of_kernels(entry_file: Path) -> str:
    """Sum up the sources that an entry may call: those of its own subpackage, or else its own file."""
    this_file = Path(__file__)
    alone = entry_file.parent == this_file.parent
    sources = [entry_file] if alone else sorted(entry_file.parent.glob("*.py"))
    content = b"".join(source.read_bytes() for source in [this_file, *sources])
    return hashlib.sha256(content + bytes([bool(numba.config.BOUNDSCHECK)])).hexdigest()


@contextmanager
def compiling(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled inside this block."""
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        yield


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, notify: Callable[[], None]) -> None:
        self._waiting = [notify]

    def on_start(self, _event: object) -> None:
        if self._waiting:
            self._waiting.pop()()

    def on_end(self, _event: object) -> None:
        pass


def bare(arrays: Arrays) -> Arrays:
    """Reduce a named tuple of flat arrays to their addresses, which kernels index like the arrays.

    numba passes an array as seven words, and a tuple of twenty as 140, at every call. With
    `NUMBA_BOUNDSCHECK=1` the arrays are passed whole instead, so that every index is checked.
    """
    if numba.config.BOUNDSCHECK or numba.config.DISABLE_JIT:
        return arrays
    return type(arrays)(*map(_Address, arrays))


class _Address:
    def __init__(self, array: np.ndarray) -> None:
        if array.ndim != 1 or not array.flags.c_contiguous:
            raise TypeError("only a flat, contiguous array has a bare address")
        self.array = array  # keeps the memory alive
        self.address = array.ctypes.data
        self.type = _AddressType(numba.from_dtype(array.dtype))


class _AddressType(types.Type):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"address({item})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "address", (self.item,)


class _AddressModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, address_type: _AddressType) -> None:
        pointer = manager.lookup(address_type.item).get_data_type().as_pointer()
        super().__init__(manager, address_type, pointer)


class _GetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        address, index = arguments
        if isinstance(address, _AddressType) and isinstance(index, types.Integer):
            return signature(address.item, address, types.intp)
        return None


class _SetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        address, index, _ = arguments
        if isinstance(address, _AddressType) and isinstance(index, types.Integer):
            return signature(types.none, address, types.intp, address.item)
        return None


def _unbox(address_type: _AddressType, boxed: Any, unboxer: Any) -> Any:
    number = unboxer.pyapi.object_getattr_string(boxed, "address")
    pointer = unboxer.pyapi.long_as_voidptr(number)
    unboxer.pyapi.decref(number)
    return NativeValue(unboxer.builder.bitcast(pointer, unboxer.context.get_value_type(address_type)))


def _load(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    pointer, index = arguments
    return context.unpack_value(builder, call.return_type, builder.gep(pointer, [index], inbounds=True))


def _store(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    pointer, index, value = arguments
    target, item = builder.gep(pointer, [index], inbounds=True), call.args[0].item
    if isinstance(item, types.Record):
        cgutils.raw_memcpy(builder, target, value, context.get_constant(types.intp, 1), item.size)
    else:
        context.pack_value(builder, item, value, target)
    return context.get_dummy_value()


typeof_impl.register(_Address)(lambda value, _context: value.type)
register_model(_AddressType)(_AddressModel)
unbox(_AddressType)(_unbox)
infer_global(operator.getitem)(_GetItem)
infer_global(operator.setitem)(_SetItem)
lower_builtin(operator.getitem, _AddressType, types.Integer)(_load)
lower_builtin(operator.setitem, _AddressType, types.Integer, types.Any)(_store)
