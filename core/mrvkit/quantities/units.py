"""Units as people in the field type them, on the table in units.json, which pint resolves from tools/units.txt."""

from __future__ import annotations

import json
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from math import lcm
from pathlib import Path
from typing import Any

import attrs

from mrvkit.errors import UnitError, suggest

Powers = tuple[tuple[str, int], ...]

_AMBIGUOUS = {
    "ton": "t (1,000 kg), short_ton (907 kg) or long_ton (1,016 kg)",
    "tons": "t (1,000 kg), short_ton (907 kg) or long_ton (1,016 kg)",
    "mt": "t (a metric tonne) or Mt (a million tonnes)",
    "mtco2": "tCO2 (metric tonnes) or MtCO2 (millions of tonnes)",
    "mtco2e": "tCO2e (metric tonnes) or MtCO2e (millions of tonnes)",
    "mwh": "MWh (megawatt-hours) or Wh",
    "mw": "MW (megawatts) or W",
    "mj": "MJ (megajoules) or J",
    "mpa": "MPa (megapascals) or Pa",
    "mg": "mg (milligrams) or t",
    "ml": "ml (millilitres) or ML (megalitres)",
    "mu": "MU (a million kWh), or the amount in kWh",
    "mbtu": "MMBtu (a million Btu) or Btu",
    "gal": "US_gal or UK_gal",
    "gallon": "US_gal or UK_gal",
    "gallons": "US_gal or UK_gal",
    "mcf": "scf or MMscf",
    "hp": "kW",
    "kva": "kW (kVA times the power factor)",
    "rt": "USRT or kW",
    "c": "degC for a temperature, or tC for carbon",
    "m": "m (metres), or the amount in full",
    "mm": "mm (millimetres), or the amount in full",
}
_ZERO_POINTS = {"K": Fraction(0), "degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}
_ATMOSPHERE = Fraction(101325)
_SHOWN = {
    "percent": "%",
    "hundred_km": "100km",
    "degC": "°C",
    "degF": "°F",
    "delta_K": "K",
    "delta_degC": "°C",
    "delta_degF": "°F",
}

_SPELLINGS = [
    (re.compile(pattern, flags), replacement)
    for pattern, replacement, flags in (
        (r"(?:°|º|˚|deg\.? ?)\s*C\b", " degC", 0),
        (r"(?:°|º|˚|deg\.? ?)\s*F\b", " degF", 0),
        (r"(?:wt|vol)?\s*%", " percent ", 0),
        (r"CO2[- ]?(?:eq\b\.?|e\b)", "CO2e", re.IGNORECASE),
        (r"\b(?:[Tt]onnes?|[tT])(?: of |[- ])?(?=(?:CO2e?|CH4|N2O)\b)", "t", 0),
        (r"\b(g|kg|t|kt|Gg|Mt)[- ](CO2e|CO2|CH4|N2O|C)\b", r"\1\2", 0),
        (r"\bm3 ?\(?N\)?(?!\w)", "Nm3", 0),
        (r"\s+per\s+", "/", 0),
        (r"(?<=/)\s*100 ?km\b", "hundred_km", 0),
        (r"\*\*", "^", 0),
    )
]
_PRESSURE = re.compile(r"(bar|mbar|kPa|MPa|psi|kgf/cm2|kgf/m2) ?(?:\(([gaGA])\)|([gaGA]))")
_FACTOR = re.compile(r"([^\W\d]\w*?)(?:\^(-?\d)|(?<=[a-zA-Z])([23]|-[1-3]))?")
_SEPARATOR = re.compile(r"[\s*·⋅.×]+|(?<!\^)-(?!\d)")
_LONGEST = 80
_MULTIPLES = ("thousand", "lakh", "million", "crore", "billion")
_RATIO_OF = {"mass": ("kg",), "volume": ("l", "Nm3", "Sm3", "scf"), "energy": ("J", "W")}
# Words that may follow a mass or a volume, as in GJ/t steel. They are listed because any other word may change the
# amount, as "dry", "daily" and "equivalent" do.
_MATERIALS = frozenset(
    "acid alumina aluminium aluminum ammonia bagasse beer biodiesel biofuel biogas biomass bod brick bricks cane "
    "cement ceramic ceramics clinker coal cod coke copper crude diesel ethanol ethylene fabric ferroalloy fertiliser "
    "fertilizer flour fuel gas gasoline glass goods hot iron lignite lime lng lpg metal methanol milk msw nickel of "
    "oil ore output paper pellets petrol pig plastic product production products pulp raw rice rolled rubber sinter "
    "sludge sponge steam steel sugar textile tiles urea waste wastewater water wood yarn zinc".split()
)


@attrs.frozen(cache_hash=True)
class Unit:
    """A product of named units. A number x in it is x * size + zero in base units.

    Arithmetic forgets what cancels. So a unit that was typed keeps its parts as `written`, which tells t/t from GJ/GJ,
    and as `ratio_of` whether it is a ratio of masses, volumes or energies.
    """

    powers: Powers
    size: Fraction = attrs.field(eq=False)
    dimension: Powers = attrs.field(eq=False)
    zero: Fraction = attrs.field(default=Fraction(0), eq=False)
    text: str = ""
    written: Powers = attrs.field(default=(), eq=False)
    ratio_of: str = attrs.field(default="", eq=False)

    # Nearly every step of a calculation asks these, so they are settled once.
    is_temperature: bool = attrs.field(init=False, eq=False, repr=False)
    is_rate: bool = attrs.field(init=False, eq=False, repr=False)
    is_ratio: bool = attrs.field(init=False, eq=False, repr=False)

    @is_temperature.default
    def _is_temperature(self) -> bool:
        return self.dimension == (("[temperature]", 1),)

    @is_rate.default
    def _is_rate(self) -> bool:
        """Return whether this is a power, or an amount per second, minute, hour or day."""
        is_power = bool(self.dimension) and self.dimension == _definition("W")[1]
        return is_power or any((time, -1) in self.powers for time in ("s", "min", "h", "d"))

    @is_ratio.default
    def _is_ratio(self) -> bool:
        """Return whether this is one amount per another, as kWh/t and t/t are, and not per unit of time."""
        divisors = {name for name, power in self.written or self.powers if power < 0}
        return self.text == "%" or (bool(divisors - {"yr"}) and not self.is_rate)

    def __str__(self) -> str:
        return self.text

    def fits(self, other: Unit) -> bool:
        return self.dimension == other.dimension


@attrs.frozen(cache_hash=True)
class Scale:
    """An exact conversion: (x * times + plus) / over."""

    times: Decimal
    over: Decimal
    plus: Decimal = Decimal(0)


PLAIN = Unit((), Fraction(1), ())


@cache
def _defined() -> dict[str, Any]:
    table: dict[str, Any] = json.loads(Path(__file__).with_name("units.json").read_bytes())
    return table


@cache
def _definition(name: str) -> tuple[Fraction, Powers]:
    _, size, dimension = _defined()[name]
    return Fraction(size), tuple(map(tuple, dimension))


def unit_names() -> list[str]:
    """Return one spelling of each unit, with those of one kind together and the smallest first."""
    names = {name for name, _, _ in _defined().values() if not name.startswith(("delta_", "hundred_", "one"))}
    return sorted(names, key=lambda name: (_definition(name)[1], _definition(name)[0], name))


def _known_name(word: str) -> str:
    if word not in _defined():
        folded = word.casefold()
        # Capitals alone tell mega from milli, so only an M that can be nothing but mega is forgiven.
        forgiven = word.startswith("M") and folded in ("mwh", "mw", "mj", "mpa")
        if folded in _AMBIGUOUS and not forgiven:
            raise UnitError(f"the unit '{word}' is ambiguous", f"write {_AMBIGUOUS[folded]}")
        matches = {_defined()[name][0] for name in _defined() if name.casefold() == folded}
        if len(matches) != 1:
            names = unit_names()
            raise UnitError(f"the unit '{word}' is not known", suggest(word, names, len(names)), code="unknown-unit")
        word = matches.pop()
    return str(_defined()[word][0])


def _factor(word: str) -> tuple[str, int]:
    if any(name.casefold() == word.casefold() for name in _defined()) and word not in ("nm3", "sm3"):
        return _known_name(word), 1
    match = _FACTOR.fullmatch(word)
    if not match:
        raise UnitError(f"'{word}' is not a unit", "write one number, then its unit, as in '1850 kW'")
    name, power = _known_name(match[1]), int(match[2] or match[3] or 1)
    if name == "mm" and power == 3:
        raise UnitError(f"the unit '{word}' is ambiguous", "write the amount in m3")
    return name, power


def _written(powers: Powers) -> str:
    def part(name: str, power: int) -> str:
        return _SHOWN.get(name, name) + (str(abs(power)) if abs(power) != 1 else "")

    above = "·".join(part(name, power) for name, power in powers if power > 0)
    above = re.sub(rf"\b({'|'.join(_MULTIPLES)})·", r"\1 ", above)
    below = "".join("/" + part(name, power) for name, power in powers if power < 0)
    return (above or ("1" if below else "")) + below


def _merged(powers: Powers) -> Powers:
    totals: dict[str, int] = {}
    for name, power in powers:
        totals[name] = totals.get(name, 0) + power
    return tuple((name, power) for name, power in totals.items() if power and name != "one")


@lru_cache(maxsize=4096)
def compose(powers: Powers) -> Unit:
    """Return the product of defined units; those that appear above and below cancel."""
    powers = _merged(powers)
    size, dimension = Fraction(1), []
    for name, power in powers:
        name_size, name_dimension = _definition(name)
        size *= name_size**power
        dimension += [(base, base_power * power) for base, base_power in name_dimension]
    zero = _ZERO_POINTS.get(powers[0][0], Fraction(0)) if len(powers) == 1 else Fraction(0)
    return Unit(powers, size, tuple(sorted(_merged(tuple(dimension)))), zero, _written(powers))


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """Read a unit's text. All that follows a slash divides, as engineers mean by "kJ/kg K"."""
    if len(text) > _LONGEST:
        raise UnitError("the unit is too long to be one", "write one number, then its unit, as in '1850 kW'")
    spelled = unicodedata.normalize("NFKC", re.sub("⁻", "^-", text).replace("º", "°").replace("˚", "°")).strip()
    if not spelled:
        return PLAIN
    if pressure := _PRESSURE.fullmatch(spelled):
        absolute = parse_unit(pressure[1])
        if (pressure[2] or pressure[3]).lower() == "a":
            return absolute
        return attrs.evolve(absolute, zero=_ATMOSPHERE, text=f"{absolute.text}(g)")
    stated_basis = "mass" if re.search(r"wt\s*%", spelled) else "volume" if re.search(r"vol\s*%", spelled) else ""
    for pattern, replacement in _SPELLINGS:
        spelled = pattern.sub(replacement, spelled)
    if re.search(r"\([^)]*/", spelled):
        raise UnitError(f"the unit '{text}' has a slash inside brackets", "write it without brackets")
    powers: list[tuple[str, int]] = []
    for position, group in enumerate(re.sub(r"[()]", " ", spelled).split("/")):
        words = [word for word in _SEPARATOR.split(group) if word]
        if position and not words:
            raise UnitError(f"the unit '{text}' has nothing after a slash", "complete it, as in 'tCO2/MWh'")
        if not position and words == ["1"] and "/" in spelled:
            continue
        powers += [(name, -power if position else power) for name, power in _factors(words)]
    if len(powers) > 1 or any(power != 1 for _, power in powers):
        powers = [(f"delta_{name}" if name in _ZERO_POINTS else name, power) for name, power in powers]
    unit = compose(tuple(powers))
    cancels = any((name, -power) in powers for name, power in powers if name != "one")
    return attrs.evolve(
        unit,
        text=_written(tuple(powers)) if cancels else unit.text,
        written=tuple(powers),
        ratio_of="" if unit.dimension else stated_basis or _kind_of(tuple(part for part in powers if part[1] > 0)),
    )


def _kind_of(powers: Powers) -> str:
    dimension = compose(powers).dimension
    return next((kind for kind, names in _RATIO_OF.items() if dimension in (_definition(n)[1] for n in names)), "")


def _factors(words: list[str]) -> list[tuple[str, int]]:
    """Return a unit's factors, without the name of a material that follows a mass or a volume."""
    factors: list[tuple[str, int]] = []
    for word in words:
        follows_amount = _kind_of(tuple(factors)) in ("mass", "volume")
        if follows_amount and word.casefold() in _MATERIALS:
            continue
        try:
            factors.append(_factor(word))
        except UnitError as error:
            if follows_amount and error.code == "unknown-unit":
                raise UnitError(error.cause, f"if it only names the material, leave it out; or {error.fix}") from None
            raise
    return factors


@lru_cache(maxsize=4096)
def product(left: Unit, right: Unit, power: int = 1) -> Unit:
    """Return the unit left * right ** power."""
    for unit in (left, right):
        if unit.zero or unit.is_temperature:
            raise UnitError(
                f"{unit} is a point on a scale, and cannot be multiplied or divided",
                "subtract a reference temperature first, or convert a gauge pressure to an absolute one",
            )
    return compose(left.powers + tuple((name, exponent * power) for name, exponent in right.powers))


def difference_unit(temperature: Unit) -> Unit:
    """Return the unit of a difference between two temperatures in this unit."""
    return compose(((f"delta_{temperature.powers[0][0]}", 1),))


@lru_cache(maxsize=4096)
def scale_between(source: Unit, target: Unit) -> Scale:
    if not source.fits(target):
        raise UnitError(
            f"{source.text or 'a plain number'} cannot be converted to {target.text or 'a plain number'}",
            "use units of the same kind",
        )
    ratio, shift = source.size / target.size, (source.zero - target.zero) / target.size
    over = lcm(ratio.denominator, shift.denominator)
    return Scale(Decimal(int(ratio * over)), Decimal(over), Decimal(int(shift * over)))
