"""From the text of an EDI file to its stations."""

from mtinv.data import Station
from mtinv.io._edi import blocks, ending, header, mtsect, spectra
from mtinv.io._source import Source


def read(text: str, source: Source) -> list[Station]:
    """One station for each MT section or, where there is none, for each section of spectra."""
    document = blocks.Document(text, source)
    ending.check(document)
    listed = [s for s in document.sections if s.head.name == "=MTSECT" and s.blocks]
    sections = listed or [s for s in document.sections if s.head.name == "=SPECTRASECT"]
    if not sections:
        first = document.sections[0].head if document.sections else document.head
        raise first.error("there is no >=MTSECT or >=SPECTRASECT section with data")
    _name_unused(document, sections[0].head.name)
    several = len(sections) > 1
    drafts = []
    layouts = []
    for section in sections:
        names = [document.head.options.get("DATAID"), section.head.options.get("SECTID")]
        name = next(filter(None, reversed(names) if several else names), "")
        draft, layout = (mtsect if listed else spectra).read(document, section, name)
        drafts.append(draft)
        layouts.append(layout)
    if header.has_negative_time(document):
        source.warn("the file declares exp(−iωt), so its data are conjugated")
        for draft in drafts:
            draft.value = draft.value.conj()
    header.check_north(document)
    if several:
        header.describe_several(drafts, document, layouts)
    else:
        header.describe(drafts[0], document, layouts[0])
    return [draft.finish() for draft in drafts]


def _name_unused(document: blocks.Document, kind: str) -> None:
    """Warn of sections of another kind than is read, and of data that belong to no section."""
    for section in document.sections:
        if section.head.name != kind and section.blocks:
            message = f"the section >{section.head.name[:20]} is not used, as there is a >{kind}"
            document.source.warn(message, section.head.line)
        elif kind == "=SPECTRASECT":
            for name in sorted(section.blocks.keys() - {"SPECTRA", ""}):
                line = section.blocks[name][0].line
                document.source.warn(f"the block {name[:20]} is not used among spectra", line)
    for block in document.strays[:1]:
        message = f"{block.name[:20]} stands outside any section, and is not used"
        document.source.warn(message, block.line)
