"""A large named tuple that a kernel hands to its helpers by address.

numba copies every field at every call. LLVM removes the copies again, but takes seconds over it.
"""

import hashlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

_Template: Any = AttributeTemplate


class ReferenceType(types.Type):
    def __init__(self, target: Any) -> None:
        self.target, digest = target, hashlib.sha256(str(target).encode()).hexdigest()[:12]
        super().__init__(f"&{target.instance_class.__name__}.{digest}")  # type: ignore[no-untyped-call]


register_model(ReferenceType)(models.OpaqueModel)


def _take(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)


by_reference: Any = intrinsic(lambda _, fields: (ReferenceType(fields)(fields), _take))
"""by_reference(argument): reads as that named tuple, until the kernel returns.

It keeps no array alive, so it is only for an argument, which the caller holds.
"""


@infer_getattr
class _Fields(_Template):
    key = ReferenceType

    def generic_resolve(self, kind: ReferenceType, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


@lower_getattr_generic(ReferenceType)
def _read(context: Any, builder: Any, kind: ReferenceType, address: Any, name: str) -> Any:
    fields = builder.bitcast(address, context.get_value_type(kind.target).as_pointer())
    number = kind.target.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, fields, 0, number))
    return impl_ret_borrowed(context, builder, kind.target[number], value)
