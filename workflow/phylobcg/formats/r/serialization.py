"""R's serialisation format, versions 2 and 3, from the "R Internals" manual.

The format gives no object's size, so to reach a table one has to walk through all that is saved
beside it: raw vectors, functions, their bytecode. The `rdata` package stops at some of those.
"""

import codecs
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from phylobcg.errors import InputError
from phylobcg.formats.cells.source import Source, refuse_if_too_large
from phylobcg.formats.r.objects import NA_INTEGER, RObject

# R's codes for the types of object.
_SYMBOL, _PAIRLIST, _ENVIRONMENT, _CALL, _STRING, _COMPLEX, _CHARACTER = 1, 2, 4, 6, 9, 15, 16
_BYTECODE, _POINTER, _WEAK_REFERENCE, _RAW, _S4, _ALTREP, _REFERENCE = 21, 22, 23, 24, 25, 238, 255
_NUMBERS = {10: ("logical", "i4"), 13: ("integer", "i4"), 14: ("double", "f8")}
_LISTS = (19, 20)
_PRIMITIVES = (7, 8)
_LINKED = (_PAIRLIST, 3, 5, _CALL, 17)
"""The types that are chains of cells: pairlists, closures, promises, calls and dots."""
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)
"""NULL, the standard environments, and the marks for no value."""
_NAMED_ENVIRONMENTS = (247, 248, 249)
_SHARED_CODE, _NEW_SHARED_CODE, _CODE_WITH_ATTRIBUTES = 243, 244, (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OverflowError)
"""The errors that follow when an object lacks the type or length that its place calls for."""


def read_r_objects(source: Source) -> dict[str, RObject]:
    """Return the objects of an .rda file by name, or that of an .rds file under the name ""."""
    is_workspace = source.content.startswith(b"RD")
    content = source.content.partition(b"\n")[2] if is_workspace else source.content
    try:
        top = _Parser(
            _Text(content) if content[:1] == b"A" else _Binary(content), source.name
        ).file()
    except InputError:
        raise
    except EOFError as error:
        raise InputError(f"{source.name}: is a truncated R file. Copy or save it again.") from error
    except RecursionError as error:
        raise InputError(
            f"{source.name}: its objects are nested too deeply. Save the one object with saveRDS."
        ) from error
    except DAMAGE as error:
        raise InputError(f"{source.name}: is a damaged R file ({error}). Save it again.") from error
    return _named(top) if is_workspace else {"": top}


class _Binary:
    def __init__(self, content: bytes) -> None:
        self.content, self.position = content, 2
        self.is_big_endian = content[:1] == b"X"

    def text(self, length: int) -> bytes:
        start, self.position = self.position, self.position + length
        if length < 0 or self.position > len(self.content):
            raise EOFError
        return self.content[start : self.position]

    def integer(self) -> int:
        return int.from_bytes(self.text(4), "big" if self.is_big_endian else "little", signed=True)

    def array(self, dtype: str, length: int) -> Any:
        stored = np.dtype((">" if self.is_big_endian else "<") + dtype)
        return np.frombuffer(self.text(length * stored.itemsize), stored)

    def skip_raw(self, length: int) -> None:
        self.text(length)


class _Text:
    """The stream of `ascii = TRUE`, which has each value as a word, with escapes for spaces."""

    def __init__(self, content: bytes) -> None:
        self.words = re.compile(rb"\S+").finditer(content, 1)

    def _word(self) -> bytes:
        if word := next(self.words, None):
            return word[0]
        raise EOFError

    def text(self, length: int) -> bytes:
        # Python knows all of C's escapes but that of the question mark.
        escaped = re.sub(rb"(\\\\)|\\(\?)", rb"\1\2", self._word() if length else b"")
        return codecs.decode(escaped, "unicode_escape").encode("latin-1")

    def integer(self) -> int:
        word = self._word()
        return NA_INTEGER if word == b"NA" else int(word)

    def _double(self) -> float:
        word = self._word().decode()
        return np.nan if word == "NA" else float.fromhex(word) if "x" in word else float(word)

    def array(self, dtype: str, length: int) -> Any:
        read: Callable[[], float] = self.integer if dtype == "i4" else self._double
        return np.array([read() for _ in range(length)], dtype)

    def skip_raw(self, length: int) -> None:
        for _ in range(length):
            self._word()


class _Parser:
    def __init__(self, stream: _Binary | _Text, name: str) -> None:
        self.stream, self.name = stream, name
        self.seen: list[RObject] = []
        """Symbols and environments are written once, and then referred to by number."""

    def file(self) -> RObject:
        version, *_ = (self.stream.integer() for _ in range(3))
        if version == 3:
            self.stream.text(self.stream.integer())  # The name of the writer's encoding.
        return self.item()

    def item(self, flags: int | None = None) -> RObject:
        flags = self.stream.integer() if flags is None else flags
        code = flags & 0xFF
        if code in _CONSTANTS:
            return RObject("other")
        if code == _REFERENCE:
            return self.seen[(flags >> 8 or self.stream.integer()) - 1]
        if code == _SYMBOL:
            return self._remembered(RObject("symbol", self._string()))
        if code in _NAMED_ENVIRONMENTS:
            self.stream.integer()
            return self._remembered(RObject("other", self._strings()))
        if code == _ENVIRONMENT:
            return self._environment()
        if code in _LINKED:
            return self._linked(flags)
        if code == _ALTREP:
            return self._alternative()
        item = self._content(code)
        if flags & _HAS_ATTRIBUTES:
            item.attributes = _named(self.item())
        return item

    def _content(self, code: int) -> RObject:
        stream = self.stream
        if code in _NUMBERS:
            kind, dtype = _NUMBERS[code]
            return RObject(kind, stream.array(dtype, stream.integer()))
        if code == _CHARACTER:
            return RObject("character", self._strings())
        if code in _LISTS:
            return RObject("list", [self.item() for _ in range(stream.integer())])
        if code == _S4:
            return RObject("S4")
        unused = RObject("other")
        if code == _RAW:
            stream.skip_raw(stream.integer())
        elif code == _COMPLEX:
            stream.array("f8", 2 * stream.integer())
        elif code in _PRIMITIVES:
            stream.text(stream.integer())
        elif code == _BYTECODE:
            stream.integer()
            self._skip_bytecode()
        elif code in (_POINTER, _WEAK_REFERENCE):
            self._remembered(unused)
            for _ in range(2 if code == _POINTER else 0):
                self.item()
        else:
            raise ValueError(f"no type of object has the code {code}")
        return unused

    def _remembered(self, item: RObject) -> RObject:
        self.seen.append(item)
        return item

    def _string(self) -> str:
        flags, length = self.stream.integer(), self.stream.integer()
        if flags & 0xFF != _STRING:
            raise ValueError("a text is missing")
        text = self.stream.text(max(length, 0))
        if flags & _HAS_ATTRIBUTES:
            self.item()
        try:
            return text.decode("utf-8")
        except UnicodeDecodeError:
            return text.decode("latin-1")

    def _strings(self) -> list[str]:
        return [self._string() for _ in range(self.stream.integer())]

    def _linked(self, flags: int) -> RObject:
        """Read a chain of cells as (tag, object) pairs. It can be too long for recursion."""
        chain = RObject("pairlist", [])
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item() if flags & _HAS_TAG else None
            chain.value.append((tag.value if tag and tag.kind == "symbol" else "", self.item()))
            flags = self.stream.integer()
        if (last := self.item(flags)).kind != "other":
            chain.value.append(("", last))
        return chain

    def _environment(self) -> RObject:
        self.stream.integer()  # Whether it is locked.
        environment = self._remembered(RObject("environment", {}))
        _, frame, hashed, attributes = self.item(), self.item(), self.item(), self.item()
        for bucket in [frame, *(hashed.value if hashed.kind == "list" else ())]:
            environment.value.update(_named(bucket))
        environment.attributes = _named(attributes)
        return environment

    def _alternative(self) -> RObject:
        """Read a vector in an alternative representation (ALTREP) of base R or of arrow."""
        description, state, attributes = self.item(), self.item(), self.item()
        form, item = description.value[0][1].value, RObject("foreign")
        if form in ("compact_intseq", "compact_realseq"):
            length, start, step = map(int, state.value)
            refuse_if_too_large(8 * length, self.name)
            kind = "integer" if form == "compact_intseq" else "double"
            item = RObject(kind, range(start, start + length * step, step))
        elif form == "deferred_string":
            (_, numbers), (_, penalty) = state.value
            item = RObject("character", _as_character(numbers, int(penalty.value[0])))
        elif form.startswith("wrap_"):
            wrapped = state.value[0] if state.kind == "list" else state.value[0][1]
            item = RObject(wrapped.kind, wrapped.value)
        elif form.startswith("arrow::"):  # It saves the plain vector.
            item = RObject(state.kind, state.value)
        item.attributes = _named(attributes)
        return item

    def _skip_bytecode(self) -> None:
        self.item()
        for _ in range(self.stream.integer()):
            code = self.stream.integer()
            if code == _BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_constant(code)

    def _skip_constant(self, code: int) -> None:
        """Skip a constant of bytecode, where calls have a special form that can be shared."""
        while code in (_CALL, _PAIRLIST, _NEW_SHARED_CODE, *_CODE_WITH_ATTRIBUTES):
            if code == _NEW_SHARED_CODE:
                _, code = self.stream.integer(), self.stream.integer()
            if code in _CODE_WITH_ATTRIBUTES:
                self.item()
            self.item()
            self._skip_constant(self.stream.integer())
            code = self.stream.integer()
        if code == _SHARED_CODE:
            self.stream.integer()
        else:
            self.item()


def _as_character(numbers: RObject, penalty: int) -> list[str]:
    """Write numbers as R does, with an exponent where that is shorter by more than `scipen`."""
    if numbers.kind != "double":
        return numbers.strings()

    def shortest(x: float) -> str:
        fixed = np.format_float_positional(x, 15, fractional=False, trim="-")
        with_exponent = np.format_float_scientific(x, 14, trim="-")
        return with_exponent if len(fixed) > len(with_exponent) + penalty else fixed

    return ["" if np.isnan(x) else shortest(x) for x in numbers.numbers()]


def _named(chain: RObject) -> dict[str, RObject]:
    return dict(chain.value) if chain.kind == "pairlist" else {}
