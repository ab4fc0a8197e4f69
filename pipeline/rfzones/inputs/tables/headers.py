"""What a column's header says about its values, wherever in the header it says it.

A mapping names the column that gives a field. The header's own unit, hemisphere, datum or kind of radiated power still
holds: it is honoured where it is plain, and refused where it is not.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from rfzones.inputs.tables import qualifiers
from rfzones.inputs.tables.angles import AngleForm
from rfzones.inputs.tables.numbers import BadValue, plain_text
from rfzones.inputs.tables.qualifiers import header_words
from rfzones.inputs.tables.units import MILLI_OR_MEGA, UNITS, Unit, squash
from rfzones.inputs.tables.vocabulary import Meaning, Vocabulary

_NO_UNIT = Unit("", "unknown", 1)
"""Stands for what is plainly a unit, but none of ours: dBW/4kHz, dBµV/m."""

_TOKEN = re.compile(r"[^\W\d_]+|[°%]")
_BRACKET = re.compile(r"[(\[{]([^)\]}]*)")
_PER = re.compile(
    r"(?: ?/ ?|[ _]per[ _]|[ _](?:in[ _])?(?=(?:[134]0*[ _]?)?[kmg]?hz))([\d.,]*)[ _]?([^\W\d_]+)", re.IGNORECASE
)
_NUMBER_BEFORE = re.compile(r"(?<![^\W_])(\d\d+|\d*[.,]\d+) ?$")
_MULTIPLIER = re.compile(
    r"(?<![a-z])[x×*] ?(10+|0[.,]0*1)(?!\d)|10[\^*]|\b1e\d|'000|\b10+'?s\b|\b1/10"
    r"|\b(tenth|ten|hundred|thousand)(th)?s\b"
)
_GLUED = re.compile(
    r"(?:kilo|mega|giga|milli|micro|centi)?(?:watt|hertz|(?<!dia)(?<!para)(?<!alti)met(?:re|er))"
    r"|(?:milli|micro|nano)second|[kmg]hz|db(?:kw|[wmid])|feet"
)
_ENDS_IN_K_OR_M = re.compile(r"(?:peak|link|track|imum|beam|nom|system)(?=(?:w|hz)$)")
_ALSO_WORDS = {"us", "ms", "mi", "mm", "sec", "second", "rad", "foot"}
_REMARKS = "tx rx max min peak pk pep avg mean rms cw nom est tot sum net true mag up down ul dl low high mid from to"
_REMARKS += " new old main beam ant mast site full half ref opt calc real used db rf if lo hi cf hor vert az el id no"
_REMARKS += " top base rc cl ch go ret out auth lic nec centre center total assigned surveyed approx nominal carrier"
_DB_OVER = re.compile(
    r"\bdB[ (]*(?:(?:re|ref|rel|relative to|above|over)\b\.?|/) ?(?:1 ?)?(?=[kmu]?W\b)", re.IGNORECASE
)
_IN_IDEOGRAMS = re.compile("|".join(sorted((word for word in UNITS if word >= "\u4e00"), key=len, reverse=True)))
_NAMES_A_PLACE = re.compile(
    r"\b(?:[SW][- ][Bb]and\b|(?:South|West)(?:ern)? (?!Lat|Lon|Hem|Deg|Dec|Pos|Neg|Is\b)[A-Z][a-z]+)"
)
_ANGLE_FORMS: tuple[tuple[str, AngleForm], ...] = (
    (r"d+mmss|\bdms\b", "dms"),
    (r"\bd+mm\b", "dm"),
    (r"\barc ?sec|\btotal sec", "arcsec"),
    (r"\bradians?\b|\brad$", "rad"),
)
_DENSITY = re.compile(r"(?i:densit|densidad|dichte)|(?<![A-Za-z])(?:PSD|psd)(?![A-Za-z])")
_AS_ONE_WORD = {
    "flux": (r"(?i)(?<=[wm])(?: ?/ ?|[ _]per[ _]|_)?m\^?2\)*", "persqm"),
    "field": (r"(?i)(?<=v)(?: ?/ ?|[ _]per[ _]|_)m(?![a-z])\)*", "perm"),
}
_PLUS = re.compile(r"\+|\bpositiv|\bpos\b(?!_)[.)]|\bplus\b|> ?0")
_MINUS = re.compile(r"\bneg|\bminus\b|-ve\b|< ?0|(?:^|\s)-(?:$|\w| ?=| for| is)|^ ?-|[=nswe]-$")


class OtherQuantity(BadValue):
    """The column holds something else than its field, in whatever unit."""


@dataclass(frozen=True)
class _Mention:
    unit: Unit
    sure: bool
    """False where the letters may as well be a word, or the end of one."""


def as_the_header_says(
    header: str, meaning: Meaning, vocabulary: Vocabulary, declared: str | None = None, has_unit_column: bool = False
) -> Meaning:
    """`declared`, from the study, replaces the header's unit."""
    said = f"({declared})" if declared else header
    if meaning.shape == "angle":
        return _angle(said, meaning, declared)
    if not meaning.wanted or meaning.twist == "designator":
        return meaning
    meaning = _with_qualifiers(header, meaning, declared)
    own = None if declared else vocabulary.lookup(header)
    if own and own.field == meaning.field and own.unit and own.wanted == meaning.wanted:
        return replace(meaning, unit=own.unit)
    if not declared and _MULTIPLIER.search(plain_text(header).lower()):
        raise BadValue("names a multiple of a unit, which is not read")
    if not declared and meaning.wanted and meaning.wanted.kind == "power" and _DENSITY.search(header):
        raise BadValue("names a density, not the whole power")
    unit = stated_unit(said, meaning.wanted or _NO_UNIT, meaning.unit, vocabulary.stems, has_unit_column)
    if declared and not unit and not qualifiers.radiated(declared):
        raise BadValue(f'is given the unit "{declared}", which is no unit of {meaning.field}')
    return replace(meaning, unit=unit or meaning.unit)


def would_change(text: str, header: str, meaning: Meaning, vocabulary: Vocabulary) -> bool:
    """Whether a title or a group's name gives another unit, or ERP, where the column's own header is silent."""
    if not meaning.wanted or not meaning.unit or meaning.twist == "designator":
        return False
    if meaning.field == "eirp_dbw" and not qualifiers.radiated(header):
        kinds = {qualifiers.RADIATED[kind] for kind in qualifiers.radiated(text)}
        if kinds and meaning.twist not in kinds:
            return True
    own, other = (
        {
            one.unit
            for one in _mentions(each, meaning.wanted, vocabulary.stems)
            if one.unit.kind == meaning.wanted.kind and one.sure
        }
        for each in (header, text)
    )
    return bool(other) and not own and meaning.unit not in other


def unexplained(header: str, meaning: Meaning, vocabulary: Vocabulary) -> str | None:
    """Words in brackets, where a unit usually stands, if the header names no unit that we know."""
    if not meaning.wanted or not meaning.unit or vocabulary.lookup(header):
        return None
    if any(mention.unit.kind == meaning.wanted.kind for mention in _mentions(header, meaning.wanted, vocabulary.stems)):
        return None
    return next(_unknown_brackets(header), None)


def stated_unit(
    header: str, wanted: Unit, assumed: Unit | None, stems: Iterable[str], has_unit_column: bool = False
) -> Unit | None:
    """`stems` are the names of quantities, to which a unit may be glued."""
    mentions = list(_mentions(header, wanted, stems))
    fitting = [mention for mention in mentions if mention.unit.kind == wanted.kind]
    sure = list(dict.fromkeys(mention.unit for mention in fitting if mention.sure))
    possible = sure or list(dict.fromkeys(mention.unit for mention in fitting))
    others = [mention.unit for mention in mentions if mention.sure and mention.unit.kind != wanted.kind]
    if len(sure) == 1 and wanted.kind == "power" and not sure[0].decibels and UNITS["db"] in others:
        raise BadValue(f"may be in {sure[0].name}, or in decibels above that")
    if len(sure) == 1:
        return sure[0]
    if has_unit_column:
        return None
    if any(not _is_loosely(unit, assumed or wanted) for unit in others):
        raise BadValue(f"names a unit that cannot be converted to {wanted.name}")
    if not sure and assumed in possible:
        return assumed
    if possible:
        raise BadValue(f"may be in {' or '.join(unit.name for unit in dict.fromkeys([*possible, assumed]) if unit)}")
    if assumed and (short := next((text for text in _unknown_brackets(header) if _may_be_symbol(text, header)), None)):
        raise BadValue(f'has "{short}" where a unit would stand, and that is no unit that is known')
    return None


def _may_be_symbol(text: str, header: str) -> bool:
    """Capitals in a header that has small letters too are an acronym, as in "Frequency (DME)"."""
    acronym = re.fullmatch("[A-Z]{3,}", text) and not header.isupper()
    return len(text) < 5 and not acronym


def _is_loosely(written: Unit, unit: Unit) -> bool:
    """People write dB for dBi and dBW, and dBi for a loss."""
    return written.decibels and unit.decibels and "ratio" in (written.kind, unit.kind)


def _unknown_brackets(header: str) -> Iterator[str]:
    for text in map(str.strip, _BRACKET.findall(plain_text(header))):
        known = text.casefold().rstrip(".") in _REMARKS.split() or qualifiers.without(text) != text
        if text.rstrip(".").isalpha() and not known and not (len(text) == 1 and text.isascii()):
            yield text


def _mentions(header: str, wanted: Unit, stems: Iterable[str]) -> Iterator[_Mention]:
    text = re.sub(r"(?i)\bdB ?\( ?(?=[kmu]?[WV]|m\b)", "(dB", _DB_OVER.sub("dB", plain_text(header)))
    if wanted.kind in _AS_ONE_WORD:
        text = re.sub(*_AS_ONE_WORD[wanted.kind], text)
    text = re.sub(r"(?<=[\u3040-\ud7af])(?=[A-Za-z])", " ", text)  # these scripts put no space before a unit
    text = re.sub(r"\bw/o?(?= )", "with", text)
    text = re.sub(r"(?<![A-Za-z])([kKmM])[Ww](?i:atts?)", r"\1W", text)
    if wanted.kind == "length":
        text = re.sub(r"(?<=[a-z ])'(?!\w)(?<!s'(?= [a-z]))|\('\)", " (ft)", text)
    if wanted.kind == "gain" and re.search(r"(?i)(over|above|re|to|ref\w*)\W+(a )?(half.wave )?dipol", text):
        text += " (dBd)"
    brackets = [found.span(1) for found in _BRACKET.finditer(text)]
    tokens = list(_TOKEN.finditer(text))
    read_to = 0
    for token in tokens:
        if token.start() < read_to:
            continue
        bracketed = any(start <= token.start() < end for start, end in brackets)
        last = token is tokens[-1] and len(tokens) > 1
        units = _spelt(token[0], text.isupper())
        found = [
            _Mention(unit, len(units) == 1 and _is_plain(token[0], unit, wanted, bracketed, last)) for unit in units
        ]
        if token[0] in "Ff" and wanted.kind == "length" and (last or bracketed):
            found = [_Mention(UNITS["ft"], False)]
        found = found or list(_glued(token[0], wanted, stems, text.isupper(), token is tokens[-1]))
        per = _PER.match(text, token.end())
        if per and (compound := _compound(token[0], found, per[1], per[2].casefold())):
            found, read_to = [_Mention(compound, True)], per.end()
        if re.search(r"\d ?$", text[: token.start()]) and token[0].lower() == "db" and wanted.kind != "ratio":
            continue  # "3 dB width"
        if number := _NUMBER_BEFORE.search(text, 0, token.start()):  # "at 50 MHz" is a condition, "(100 ft)" a step
            step = re.fullmatch(r"10+|0?[.,]0*1", number[1]) and not re.search(r"(@|\bat) *$", text[: number.start()])
            found = [_Mention(_NO_UNIT, True) for one in found if step and one.unit.kind == wanted.kind]
        yield from found


def _spelt(token: str, all_capitals: bool) -> list[Unit]:
    """The units that a whole word may be."""
    word = {"°": "deg", "%": "percent", "mW": "milliwatt", "мВт": "milliwatt", "МВт": "megawatt"}.get(
        token, token.casefold()
    )
    if word == MILLI_OR_MEGA:
        return [UNITS["megawatt"]] if token == "MW" and not all_capitals else [UNITS["milliwatt"], UNITS["megawatt"]]
    if word in UNITS:
        return [UNITS[word]]
    return [_NO_UNIT] * bool(re.fullmatch(r"db[ump][vwa]?m?|[umk]v|mrad|mils?|gon|fl|linear", word))


def _is_plain(token: str, unit: Unit, wanted: Unit, bracketed: bool, last: bool) -> bool:
    ordinary = (len(token) == 1 and token.isalpha()) or token.casefold() in _ALSO_WORDS
    if unit.kind == wanted.kind:
        return bracketed or last or not ordinary
    return not ordinary or (bracketed and token not in ("US", "S", "K"))


def _glued(token: str, wanted: Unit, stems: Iterable[str], all_capitals: bool, last: bool) -> Iterator[_Mention]:
    """A unit of the wanted kind inside a longer word: TXPOWERW, PotenciaTransmissorWatts, MastFtAgl."""
    lower = token.casefold()
    names = tuple(stem for stem in (*stems, "height", "altitude") if len(stem) > 2)
    cuts = [cut for cut in range(3, len(token)) if lower[:cut].endswith(names) and lower[cut:] != "s"]
    cuts = cuts + [found.end() for found in _ENDS_IN_K_OR_M.finditer(lower)]
    parts = header_words(token, keep_case=True)
    readings = [
        *((token[cut:], True) for cut in cuts),
        *((word, token.endswith(word)) for word in _IN_IDEOGRAMS.findall(token)),
        *((word, True) for word in re.findall("(?<=[а-я])(?:[кмМ]?Вт|дБВт|[кМГ]?Гц)$", token)),
        *((word, True) for word in _GLUED.findall(lower)),
        *((word, True) for word in re.findall(r"[km]W(?![a-z])", token)),
        *((part, _is_plain(part, wanted, wanted, False, last and part == parts[-1])) for part in parts),
        *((word, False) for word in re.findall(r"(?:(?<![aeiou])ft|[km]w|km|hz)(?=agl|a?m?sl|$)", lower)),
    ]
    for word, sure in readings:
        if units := [unit for unit in _spelt(word, all_capitals) if unit.kind == wanted.kind]:
            yield from (_Mention(unit, sure and len(units) == 1) for unit in units)
            return


def _compound(token: str, found: list[_Mention], count: str, below: str) -> Unit | None:
    """One unit per another. "Height/m" and "dBi/dBd" are no such thing."""
    above = found[0].unit if found else _NO_UNIT if re.fullmatch("V|[kMG]?c", token) else None
    if above is None or below not in UNITS or UNITS[below].kind == above.kind:
        return None
    return UNITS.get(f"{above.name}_{UNITS[below].name}", _NO_UNIT) if count in ("", "1") else _NO_UNIT


def _with_qualifiers(header: str, meaning: Meaning, declared: str | None) -> Meaning:
    radiated = qualifiers.radiated(declared or "") or qualifiers.radiated(header)
    if meaning.field == "eirp_dbw" and len(radiated) == 1:
        return replace(meaning, twist=qualifiers.RADIATED[radiated[0]])
    if meaning.field == "eirp_dbw" and radiated and meaning.twist is None:
        raise BadValue(f"may be {' or '.join(radiated)}, so its unit must say which, as in W ERP")
    if meaning.field == "power_dbw" and radiated and radiated != ["EIRP"]:
        raise OtherQuantity(f"is {radiated[0]}, which holds the antenna's gain: map it as erp, not as power")
    if meaning.field == "tilt_deg" and re.search(r"down ?tilt|tilt down", " ".join(header_words(header))):
        return replace(meaning, twist="negative")
    datums = qualifiers.datums(declared or "") or qualifiers.datums(header)
    if meaning.field in qualifiers.HEIGHT_FIELDS and datums and meaning.field not in datums:
        raise OtherQuantity(f"is {datums[0]} by its name: map it as that, not as {meaning.field}")
    return meaning


def _angle(header: str, meaning: Meaning, declared: str | None) -> Meaning:
    text, words = plain_text(header).lower(), header_words(header)
    spaced = " ".join(words)
    if (
        re.search(r"\bd+[.,]mm", text)
        or (not declared and _MULTIPLIER.search(text))
        or {"gon", "grades", "gr", "mas"} & set(words)
    ):
        raise BadValue("names a form of angle that is not read")
    form = next((form for pattern, form in _ANGLE_FORMS if re.search(pattern, spaced)), None)
    if declared and not form and not re.match("deg|°", declared.lower()):
        raise BadValue(
            f'is given the unit "{declared}", but a position takes deg, deg W, deg S, dms, dm, arcsec or rad'
        )
    backwards = _counts_backwards(header, meaning.field)
    twist = "negative" if backwards else meaning.twist if backwards is None and not declared else None
    return replace(meaning, form=form, twist=twist)


def is_lettered_alike(header: str, partner: str, axis: str) -> bool:
    """The S of SLAT is no hemisphere if the longitude is SLON."""
    letters = qualifiers.header_hemispheres(header, axis)
    own, other = (re.sub("lat(itude)?|long?(itude)?", "", squash(each)) for each in (header, partner))
    return len(letters) == 1 and len(own) == 1 and own == other


def _counts_backwards(header: str, axis: str) -> bool | None:
    """Whether south or west is positive, as in "Longitude W" or "(east negative)". None if the header is silent."""
    header = _NAMES_A_PLACE.sub(" ", header)
    letters = qualifiers.header_hemispheres(header, axis)
    if letters == {"O"}:
        raise BadValue("has an O, which is east in some languages and west in others")
    text = plain_text(header).lower().replace("+/-", "")
    rules = set()
    for clause in re.split(r"[,;/()\[\]]| to (?=[-+\d])", text) if len(letters) > 1 else re.split(r"[()\[\]]", text):
        named = (qualifiers.header_hemispheres(clause, axis) if len(letters) > 1 else letters) - {"O"}
        signs = [positive for positive, sign in ((True, _PLUS), (False, _MINUS)) if sign.search(clause)]
        rules |= {(letter in "SW") == positive for letter in named for positive in signs}
    if len(rules) > 1:
        raise BadValue("does not say plainly which hemisphere is positive")
    return rules.pop() if rules else bool(letters & set("SW")) if len(letters) == 1 else None
