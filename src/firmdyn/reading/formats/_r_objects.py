"""Parse an R file into its objects, also where the package rdata alone would stop, and settle their encoding."""

import codecs
import warnings
from pathlib import Path
from typing import Any

import rdata
from rdata.parser import CharFlags, RData, RObject, RObjectType

from firmdyn.core.errors import InputError


def _parse_past_raw_vectors(content: bytes) -> RData:
    from rdata.parser._parser import DEFAULT_ALTREP_MAP, parse_r_object_info
    from rdata.parser._xdr import ParserXDR

    class Parser(ParserXDR):
        def parse_R_object(
            self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
        ) -> RObject:
            if info_int is None:
                start, flags = self.file.tell(), self.parse_int()
                if flags & 0xFF == RObjectType.RAW.value:
                    info, value = parse_r_object_info(flags), self.parse_string(self.parse_int())
                    attributes = self.parse_R_object(reference_list, bytecode_rep_list) if info.attributes else None
                    return RObject(info=info, value=value, attributes=attributes, tag=None, referenced_object=None)
                self.file.seek(start)
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

    body = memoryview(content)[content.index(b"X\n", 0, 7) + 2 :]
    return Parser(body, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP).parse_all()


def parse_objects(name: str, path: Path) -> RData:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the file's suffix
        try:
            return rdata.parser.parse_file(path)
        except NotImplementedError as error:
            try:
                return _parse_past_raw_vectors(path.read_bytes())
            except (NotImplementedError, ImportError, ValueError):
                raise InputError(
                    f"{name} cannot be read: it holds an R object of a kind that firmdyn does not know ({error}). In "
                    "R, save the panel by itself with saveRDS(as.data.frame(x), file)."
                ) from error


def recode(node: RObject | None, encoding: str | None) -> bool:
    """Turn an object's texts in R's native encoding into UTF-8, in place. Return whether Windows-1252 was assumed."""
    if node is None:
        return False
    kind, is_marked = node.info.type, node.info.gp & (CharFlags.UTF8 | CharFlags.LATIN1)
    if kind != RObjectType.CHAR:
        has_parts = kind in (RObjectType.STR, RObjectType.VEC, RObjectType.LIST)
        parts = [node.attributes, node.tag, *(node.value if has_parts else [node.value] * (kind == RObjectType.SYM))]
        return sum(recode(part, encoding) for part in parts) > 0
    if is_marked or node.value is None or node.value.isascii():
        return False
    try:
        text, is_assumed = codecs.decode(node.value, encoding or "utf-8"), False
    except (UnicodeDecodeError, LookupError):
        text, is_assumed = node.value.decode("cp1252", "backslashreplace"), True
    node.value, node.info.gp = text.encode(), node.info.gp | CharFlags.UTF8
    return is_assumed
