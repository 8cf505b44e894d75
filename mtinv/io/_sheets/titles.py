"""What a column of a field sheet means, from its title or from a word of ``--columns``."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mtinv.io import _units

FREQUENCY = re.compile(r"[\s_@]*(?:at)?[\s_]*(?<!\d)(\d{1,9}(?:[.,p]\d{1,9})?)[\s_]*(k?) ?hz", re.I)

_APPARENT = "(?:a|ap|app|appar[ae]nte?|aparente|scheinbarer?|semu)?"
_NUMBERED = "(?:no|nr|num|number|id|name)?"
_ERROR = "errors?|err|std|stdev|stddev|sd|sigma|σ|uncertainty|dev|deviation|fehler|erreur|erro"

# Titles in lower case, without accents, spaces and punctuation. The first match decides.
ROLES = {
    "skip": "skip|-",
    "y": "y|x|position|pos|distance|dist|offset|chainage|distancia|distanza|posicion|posicao"
    "|entfernung|abstand|distanz|profilmeter|abscisse|progresiva|jarak"
    "|distancealong(?:line|profile)",
    "station": f"(?:station|stn|sta|point|peg|site|estacion|estacao|punto|ponto|stazione|messpunkt"
    f"|punkt|picket){_NUMBERED}",
    "line": f"(?:line|profile?|traverse|transect|linea|ligne|linie|linha|perfil|profilo|sounding"
    f"|sondeo|sondage){_NUMBERED}",
    "latitude": "(?:gps)?(?:lat|latitude?|latitudine|breite)(?:dd|wgs84)?",
    "longitude": "(?:gps)?(?:lon|long|lng|longitude?|longitudine|lange)(?:dd|wgs84)?",
    "easting": "(?:utm)?(?:e|east|easting|este)|rechtswert|utmx|xutm",
    "northing": "(?:utm)?(?:north|northing|norte)|hochwert|utmn|utmy|yutm",
    "sp": "sp|ps|(?:sp|selfpotential)(?:anomaly|reading|value)|(?:self|spontaneous|eigen)?potential"
    "|(?:auto)?potencial(?:espontaneo)?|potentiel(?:spontane)?|polarisationspontanee",
    "in_phase": "(?:vlf)?(?:inphase|ip|re|real|enfase|enphase)(?:part|component)?",
    "out_of_phase": "(?:vlf)?(?:outofphase|outphase|oop|op|quadrature|quadratura|cuadratura|quad|im"
    "|imag|imaginary)(?:part|component)?",
    "tilt": "(?:tilt|dip)(?:angle)?|kippwinkel",
    "ellipticity": "ellipticity|ellip|ellipticite|elipticidad|elliptizitat",
    "magnetic": "(?:total)?(?:magnetic|mag)(?:field|intensity|anomaly|reading)?"
    "|totalfield(?:anomaly)?|tmi|totalintensity|totalintensitat|magnetfeld"
    "|campo(?:magnetico)?(?:total)?"
    "|champ(?:magnetique)?(?:total)?|intensidad(?:total|magnetica)",
    "raw": "raw|uncorrected",
    "base": "base|basestation",
    "rho": f"{_APPARENT}(?:rh?o|ρ|resistivity|resistivite|resistividade?|resistivita|resistivitas"
    f"|spezifischerwiderstand){_APPARENT}|(?:a|app?|apparent)res|resa|resap+|ra|pa|rhos|ρ[sк]",
    "log10_rho": "log(?:10)?(?:rho|ρ)a?",
    "phase": "phase(?:angle)?|phi|φ|phs|fase",
    "frequency": "frequency|freq|f|frequenz|frequence|frecuencia",
    "period": "periods?|per|periode|periodo",
    "date": "date|day|fecha|datum|data|dia|jour|tanggal|doy|dayofyear|julianday",
    "time": "(?:date|local|gps|fecha|datum)?(?:and|y)?(?:time|hora|heure|zeit|uhrzeit)(?:utc|gmt)?"
    "|t|timestamp|timeofday|clock|hours?|hr|ora|tiempo|waktu|utc|gmt|hhmm(?:ss)?",
    "year": "year|yr|ano|annee|jahr",
    "month": "month|mes|mois|monat",
    "minute": "minutes?|min|minuto",
    "second": "seconds?|sec|segundo",
    "ab2": "ab2|abhalf|halfab|12ab|l2|oa|ao|ав2|c1c22|halfcurrentelectrode(?:spacing|separation)",
    "mn2": "mn2|mnhalf|halfmn|12mn|a2|om|p1p22|halfpotentialelectrode(?:spacing|separation)",
    "ab": "ab|c1c2",
    "mn": "mn|p1p2",
    "a": "(?:wenner|electrode|probe)?(?:a|ab3|aspacing|spacinga?|separation)",
    "k": "k|g|kfactor|factork|geom(?:etric(?:al)?|etry)?(?:factor|constant)[kg]?|constante?k?"
    "|factorgeometrico|facteurgeometrique|geometriefaktor",
    "resistance": "r|r?[dδ]?[uv]i|(?:resistance|resistencia|widerstand)r?|res|resist",
    "voltage": "(?:d|δ|delta)?[uv](?:mn|p)?|voltage|voltaje|tension|spannung"
    "|potentialdifference|pd",
    "current": "i(?:ab|n)?|curr|current|corriente|corrente|courant|strom|intensite|intensidad",
    "error": _ERROR,
    "number": "n|no|nr|n°|#|num|number|sn|sno|slno|serialno|index|id|row",
}
DIMENSIONS = {
    **dict.fromkeys(("y", "easting", "northing", "ab2", "mn2", "ab", "mn", "a", "k"), "length"),
    **dict.fromkeys(("sp", "voltage"), "voltage"),
    **dict.fromkeys(("in_phase", "out_of_phase", "ellipticity"), "ratio"),
    **dict.fromkeys(("tilt", "phase"), "angle"),
    **dict.fromkeys(("magnetic", "raw", "base"), "field"),
    "rho": "resistivity",
    "resistance": "resistance",
    "current": "current",
    "frequency": "frequency",
}
_MODES = {"te": "te", "xy": "te", "tm": "tm", "yx": "tm"}
_BRACKETS = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]")
_LONGEST = 100  # Characters; anything longer is prose.


@dataclass(frozen=True)
class Column:
    """What a title says.

    Attributes:
        role: a key of `ROLES`, or empty if the title is not understood.
        unit: as it is written.
        frequency: in Hz, or NaN.
        mode: ``te`` or ``tm``, for VLF-R.
        of: for an error, the role of the column that its title names.
    """

    role: str = ""
    unit: str = ""
    frequency: float = np.nan
    mode: str = ""
    of: str = ""


def hertz(found: re.Match[str]) -> float:
    """The value of a match of `FREQUENCY`."""
    return float(re.sub("[,p]", ".", found[1], flags=re.I)) * (1e3 if found[2] else 1)


def parse(title: str, unit: str = "") -> Column:
    """The meaning of a title such as ``Tilt 24 kHz``, with the unit that the table found for it."""
    if len(title) + len(unit) > _LONGEST:
        return Column()
    if FREQUENCY.fullmatch(re.split(r"[^\d.,p]", title)[-1] + unit) and title[-1:].isdigit():
        title, unit = f"{title} {unit}", ""  # The table took the end of "Tilt 24 kHz" for its unit.
    named = FREQUENCY.search(title) or FREQUENCY.search(unit)
    title = FREQUENCY.sub("", title).strip()
    unit = FREQUENCY.sub("", unit).strip(" ,;")
    column = _with_unit(title, unit)
    if column.role == "resistance" and _units.dimension_of(column.unit) == "resistivity":
        column = replace(column, role="rho")
    if column.role in ("time", "frequency") and _units.dimension_of(column.unit) == "field":
        column = replace(column, role="magnetic")  # T and F are its usual symbols.
    if column.role == "station" and _units.dimension_of(column.unit) == "length":
        column = replace(column, role="y")
    return replace(column, frequency=hertz(named) if named else np.nan)


def _with_unit(title: str, unit: str) -> Column:
    # The table takes the end of "V/A" or of "Res (a)" for a unit, though it may be the title's.
    if unit and not _units.dimension_of(unit):
        whole = _named(f"{title} {unit}")
        if whole.role and _named(title).role != "time":
            return whole
    bracketed = _BRACKETS.fullmatch(title)
    if bracketed and (bracketed[2] in ("°", "%") or not _named(title).role):
        return _with_unit(bracketed[1], _either(bracketed[2], unit))
    if (column := _named(title)).role:
        return replace(column, unit=unit or "%" * ("%" in title))
    for gap in re.finditer(r"[\s_,/]+(?:(?:in|en|em)\s+)?|(?=%)", "" if unit else title):
        ending = title[gap.end() :]
        if _units.dimension_of(ending):
            return replace(_named(title[: gap.start()]), unit=ending)
    is_unit = len(title) > 1 and _units.dimension_of(title)  # as in "nT" or "Volts"
    return Column(unit=unit or (title if is_unit else ""))


def _either(own: str, below: str) -> str:
    """The unit of a title that has one in brackets, and perhaps another in the row below."""
    dimension = _units.dimension_of(own)
    if not dimension:
        return below or own
    sizes = _units.size(own, dimension), _units.size(below, dimension)
    return own if sizes[1] in (None, sizes[0]) else f"{own} or {below}"


def _named(title: str) -> Column:
    word = re.sub(r"[\W_]+", "", _units.folded(title)) or title
    if role := _role(word):
        return Column(role)
    for ending, mode in _MODES.items():
        if (role := _role(word.removesuffix(ending))) in ("rho", "phase"):
            return Column(role, mode=mode)
    if error := re.fullmatch(f"(.+?)(?:{_ERROR})", word):
        return Column("error", of=_role(error[1]))
    if (error := re.fullmatch(f"(?:{_ERROR})(?:of|in)?(.+)", word)) and _role(error[1]):
        return Column("error", of=_role(error[1]))
    # A name and its symbol, as in "Current I" or "Half spacing, AB/2".
    words, _, symbol = title.strip().rpartition(" ")
    role = _role(re.sub(r"[\W_]+", "", _units.folded(symbol)))
    if role in ("ab2", "mn2") or (words and role and role == _named(words).role):
        return Column(role)
    return Column()


def _role(word: str) -> str:
    return next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, word)), "")
