"""Telling an EDI file that only lacks its >END from one that is cut off."""

import re

from mtinv.io._edi.blocks import Block, Document, Section

# Each block on the left is never the last of its kind in a whole file.
_FOLLOWERS = {
    "FREQ": ("ZXYR", "ZYXR", "RHOXY", "RHOYX", "TXR"),
    "ZROT": ("ZXYR", "ZYXR", "RHOXY", "RHOYX"),
    "RHOROT": ("RHOXY", "RHOYX"),
    "TROT": ("TXR",),
    "TXR": ("TYR",),
    "ZXXR": ("ZYYR",),
    "ZXYR": ("ZYXR",),
    "RHOXY": ("RHOYX",),
}
_ELEMENT = re.compile(r"(?:Z|RHO|PHS)([XY][XY])|T([XY])")


def check(document: Document) -> None:
    """Refuse a file without >END, unless nothing else shows that it is cut off."""
    last = document.last
    if last.name == "END":
        return
    if not (document.sections and _is_whole(last) and _is_complete(document.sections[-1])):
        raise last.error(
            f"the file stops in {last.name or 'a keyword'}, before >END: it is cut off"
        )
    document.source.warn(
        f"there is no >END; every block is whole, but any after {last.name} would be cut off"
    )


def _is_whole(block: Block) -> bool:
    """Whether a block has all its numbers, and the last is written as the one before it is."""
    words = block.data.split()
    if not block.count or len(words) < block.count:
        return False
    forms = [re.sub(r"[-+\d]", "0", word.partition(".")[2]) for word in words[-2:]]
    is_fixed = len(forms) == 2 and forms[0] == forms[1] != ""
    has_exponent = bool(forms[0].strip("0"))
    return is_fixed or (block.text[-1].isspace() and not (has_exponent and len(forms) == 2))


def _is_complete(section: Section) -> bool:
    """Whether a section has all the blocks that its header and its other blocks lead up to."""
    blocks = section.blocks
    if "SPECTRA" in blocks:
        return len(blocks["SPECTRA"]) == section.head.lenient("NFREQ")
    if section.head.options.get("HZ") and "TXR" not in blocks:
        return False
    for name, followers in _FOLLOWERS.items():
        if name in blocks and not any(follower in blocks for follower in followers):
            return False
    # Each element has the same blocks, so the last one must have all those of the one before it.
    kinds: dict[tuple[str, str], set[str]] = {}
    for name in blocks:
        if found := _ELEMENT.match(name):
            family = "curves" if name[0] in "RP" else name[0]
            element = found[1] or found[2]
            kinds.setdefault((family, element), set()).add(name.replace(element, "", 1))
    return all(
        own >= others
        for (family, _), own in kinds.items()
        for (other_family, _), others in kinds.items()
        if family == other_family
    )
