"""From the text of an EDI file to its stations."""

from mtinv.data import Station
from mtinv.io._edi import blocks, header, mtsect, spectra
from mtinv.io._source import Source


def read(text: str, source: Source) -> list[Station]:
    """One station for each MT section or, where there is none, for each section of spectra."""
    document = blocks.parse(text, source)
    listed = [s for s in document.sections if s.head.name == "=MTSECT" and s.blocks]
    sections = listed or [s for s in document.sections if s.head.name == "=SPECTRASECT"]
    if not sections:
        line = document.sections[0].head.line if document.sections else document.head.line
        raise source.error("there is no >=MTSECT or >=SPECTRASECT section with data", line)
    several = len(sections) > 1
    stations = []
    for section in sections:
        names = [document.head.options.get("DATAID"), section.head.options.get("SECTID")]
        name = next(filter(None, reversed(names) if several else names), "")
        draft = (mtsect if listed else spectra).read(document, section, name)
        if header.has_negative_time(document):
            draft.value = draft.value.conj()
            source.warn("the file declares exp(−iωt), so its data are conjugated")
        if several:
            source.warn("the header's one position is not given to any of the several sections")
        else:
            header.describe(draft, document)
        stations.append(draft.finish())
    return stations
