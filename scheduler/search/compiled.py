"""How kernels are compiled. Every use of Numba's private parts is in this file.

Kernels work on two named tuples of arrays, the problem and the state. Numba would copy all their
fields into each call, so an entry point wraps them with `by_reference` and passes two pointers.
"""

import hashlib
import operator
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba import types
from numba.core import caching, cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)
from numba.np.arrayobj import load_item, make_array, store_item

from scheduler.base.paths import data_dir

Function = TypeVar("Function", bound=Callable[..., Any])
Fields = TypeVar("Fields")

# Without reference counting a kernel runs twice as fast, and may not allocate.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def _cache_dir(kernels: Path) -> Path:
    """Numba's cache misses edits to other files, so the folder is named after all their sources."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    shared = [Path(__file__).with_name(f"{name}.py") for name in ("compiled", "arrays", "links")]
    for source in [*shared, *sorted(kernels.glob("*.py"))]:
        digest.update(source.read_bytes())
    return data_dir() / "kernels" / digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        # Otherwise each width of integer, and each constant, would compile a copy of its own.
        plain = map(types.unliteral, arguments)
        return resolve(
            tuple(types.int64 if isinstance(a, types.Integer) else a for a in plain), keywords
        )

    dispatcher.get_call_template = resolve_widened
    return cast(Function, dispatcher)


class _Locator(caching.UserProvidedCacheLocator):
    """The folder's name leaves out the sources' path, so a moved installation need not compile."""

    def __init__(self, function: Any, source: str) -> None:
        self._py_file = source
        self._lineno = function.__code__.co_firstlineno
        self._cache_path = str(_cache_dir(Path(source).parent))

    @classmethod
    def from_function(cls, function: Any, source: str) -> Any:
        return super(caching.UserProvidedCacheLocator, cls).from_function(function, source)


class _Storage(caching.CompileResultCacheImpl):
    # Numba's own places serve if the data folder is read-only.
    _locator_classes = (_Locator, caching.InTreeCacheLocator, caching.UserWideCacheLocator)


class _CheckedFiles(caching.IndexDataCacheFile):
    """A damaged file counts as missing, so its kernel is compiled and saved again."""

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:  # pickle has a different exception for each kind of damage
            return {}

    def _load_data(self, name: str) -> Any:
        """Damaged machine code would load, and then crash or miscount."""
        content = Path(self._data_path(name)).read_bytes()
        checksum = content[:_CHECKSUM_BYTES]
        pickled = content[_CHECKSUM_BYTES:]
        return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == checksum else None

    def _save_data(self, name: str, data: Any) -> None:
        pickled = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(pickled).digest() + pickled)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start its time
            super().save_overload(signature, data)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, which takes a fifth of a second."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def entry_point(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__qualname__})")

    @property
    def key(self) -> Any:
        return self.target


class _Table(types.Array):
    """An array whose indexes are never negative, which saves a test on each access."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, array.ndim, array.layout, name=f"Table({array})")

    @property
    def key(self) -> Any:
        return "table", *super().key


register_model(_Table)(models.ArrayModel)


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return _Table(field) if isinstance(field, types.Array) else field


@lower_getattr_generic(_Reference)
def _load_field(_: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))


def _item_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, index, *_ = signature.args
    kinds = list(index) if isinstance(index, types.BaseTuple) else [index]
    values = cgutils.unpack_tuple(builder, arguments[1]) if len(kinds) > 1 else [arguments[1]]
    indexes = [context.cast(builder, *pair, types.intp) for pair in zip(values, kinds, strict=True)]
    array = make_array(table)(context, builder, arguments[0])
    checked = bool(numba.config.BOUNDSCHECK)
    return cgutils.get_item_pointer(context, builder, table, array, indexes, boundscheck=checked)


@lower_builtin(operator.getitem, _Table, types.Integer)
@lower_builtin(operator.getitem, _Table, types.BaseTuple)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = _item_pointer(context, builder, signature, arguments)
    return load_item(context, builder, signature.args[0], pointer)


@lower_builtin(operator.setitem, _Table, types.Integer, types.Any)
@lower_builtin(operator.setitem, _Table, types.BaseTuple, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, _, given = signature.args
    value = context.cast(builder, arguments[2], given, table.dtype)
    store_item(
        context, builder, table, value, _item_pointer(context, builder, signature, arguments)
    )
    return context.get_dummy_value()


if TYPE_CHECKING:

    def by_reference(fields: Fields) -> Fields: ...
    def count_bits(bits: int) -> int: ...
    def lowest_bit(bits: int) -> int: ...
    def highest_bit(bits: int) -> int: ...

else:

    @intrinsic
    def by_reference(_, fields):
        def build(context, builder, signature, arguments):
            return cgutils.alloca_once_value(builder, arguments[0])

        return _Reference(fields)(fields), build

    def _bit_instruction(emit):
        def typed(_, bits):
            def build(context, builder, signature, arguments):
                return emit(builder, arguments[0])

            return types.int64(types.int64), build

        return intrinsic(typed)

    count_bits = _bit_instruction(lambda builder, bits: builder.ctpop(bits))
    lowest_bit = _bit_instruction(lambda builder, bits: builder.cttz(bits, cgutils.true_bit))
    highest_bit = _bit_instruction(
        lambda builder, bits: builder.sub(bits.type(63), builder.ctlz(bits, cgutils.true_bit))
    )
