"""`typing.NamedTuple`, but quick to define.

The standard one compiles a constructor for each class, and the daemon defines fifty before its first frame.
"""

from operator import itemgetter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import NamedTuple as NamedTuple
else:

    class _WithFields(type):
        def __new__(cls, name, bases, body):
            kind = super().__new__(cls, name, bases, {**body, "__slots__": ()})
            kind._fields = kind.__match_args__ = tuple(kind.__annotations__)
            kind._field_defaults = {field: body[field] for field in kind._fields if field in body}
            last = tuple(kind._field_defaults.values())
            if tuple(kind._field_defaults) != kind._fields[len(kind._fields) - len(last) :]:
                raise TypeError(f"the fields of {name} that have defaults must come last")
            kind._defaults_after = {len(kind._fields) - len(last) + used: last[used:] for used in range(len(last) + 1)}
            for index, field in enumerate(kind._fields):
                setattr(kind, field, property(itemgetter(index)))
            return kind

    def _rest_by_name(kind, given, named):
        try:
            rest = [named.pop(f) if f in named else kind._field_defaults[f] for f in kind._fields[given:]]
        except KeyError as missing:
            raise TypeError(f"{kind.__name__} needs a value for {missing}") from None
        if named or given > len(kind._fields):
            raise TypeError(f"{kind.__name__} takes one value for each of {', '.join(kind._fields)}, and no more")
        return tuple(rest)

    class NamedTuple(tuple, metaclass=_WithFields):
        def __new__(cls, /, *values, **named):
            if named or (rest := cls._defaults_after.get(len(values))) is None:
                rest = _rest_by_name(cls, len(values), named)
            return tuple.__new__(cls, values + rest)

        @classmethod
        def _make(cls, values):
            return cls(*values)

        def _asdict(self):
            return dict(zip(self._fields, self, strict=True))

        def _replace(self, /, **changes):
            values = list(map(changes.pop, self._fields, self))
            return type(self)(*values, **changes)  # any that are left are refused

        def __getnewargs__(self):
            return tuple(self)

        def __repr__(self):
            return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"
