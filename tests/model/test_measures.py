import math
import random

import pytest

from plantassign.model.measures import FLOW, MASS, PRESSURE, TEMPERATURE, TIME, VOLUME

MEASURES = [VOLUME, TIME, TEMPERATURE, PRESSURE, MASS, FLOW]


@pytest.mark.parametrize(
    ("measure", "text", "expected"),
    [
        (VOLUME, "6300 L", 6.3),
        (VOLUME, "6,3m3", 6.3),
        (VOLUME, "0,250", 0.25),
        (VOLUME, "1000 gal", 3.785411784),
        (TIME, "150 min", 2.5),
        (TIME, "2:30", 2.5),
        (TIME, "0:00:36", 0.01),
        (TEMPERATURE, "−20 ℃", -20),
        (TEMPERATURE, "32 °F", 0),
        (TEMPERATURE, "212 F", 100),
        (TEMPERATURE, "0 K", -273.15),
        (PRESSURE, "20 mbar", 0.02),
        (PRESSURE, "-0.5 barg", 0.51325),
        (MASS, "1e-1 t", 100),
        (FLOW, "100 l/min", 6),
        (FLOW, "60 hL per hour", 6),
        (VOLUME, "1000 USG", 3.785411784),
        (VOLUME, "10 bbl", 1.17347765304),
        (MASS, "2 MT", 2000),
        *(
            (TIME, text, 1.5)
            for text in ("1 hr 30 min", "1h30", "1h 30m", "1½ hrs.", "90 min.", "1 Std. 30 Min.")
        ),
        (TIME, "1 d 6 h", 30),
        (TIME, "2 weeks", 336),
        (PRESSURE, "760 mmHg", 1.01325),
        (PRESSURE, "380 Torr", 0.506625),
        (PRESSURE, "1 kg/cm²(g)", 1.993915),
        (PRESSURE, "FV", 0),
        (PRESSURE, "-14.7 psig", 0),
    ],
)
def test_known_values_are_exact(measure, text, expected):
    assert measure.read(text) == expected


@pytest.mark.parametrize(
    ("measure", "value", "reason"),
    [
        (VOLUME, "1,250", "Write 1250 or 1.25."),
        (VOLUME, "1.250,5", "more than one separator"),
        (VOLUME, "1 250", "is not a volume"),
        (VOLUME, "2 kg", "no unit of volume"),
        (VOLUME, True, "is not a volume"),
        (VOLUME, math.nan, "is not a number"),
        (VOLUME, "1e999", "is not a number"),
        (TIME, "2:75", "is not a time"),
        (TIME, "1 h 90 min", "no unit of time"),
        (TIME, "30 min 1 h", "no unit of time"),
        (TIME, "1 1/2 h", "is not a time"),
        (TEMPERATURE, "-300", "below -273.15"),
        (PRESSURE, "30 psi", "psia or psig"),
    ],
)
def test_refused_values(measure, value, reason):
    with pytest.raises(ValueError, match=reason):
        measure.read(value)


def test_ranges():
    assert TEMPERATURE.read_range("1e-1") == (0.1, 0.1)
    assert TEMPERATURE.read_range(["-10", "300 K"]) == (-10, 26.85)
    for value in [25, 15], "15-25", "25 to 15", "20±5", "20 +/- 5 °C", "(68 ± 9) °F", "59 °F – 77":
        assert TEMPERATURE.read_range(value) == (15, 25)
    assert TEMPERATURE.read_range("0 to -5") == (-5, 0)
    assert PRESSURE.read_range("FV/6 barg") == (0, 7.01325)
    for value in ([1, 2, 3], []):
        with pytest.raises(ValueError, match=r"\[low, high\]"):
            TEMPERATURE.read_range(value)


@pytest.mark.parametrize("measure", MEASURES, ids=lambda measure: measure.name)
def test_a_value_survives_every_unit_and_spelling(measure):
    rng = random.Random(0)
    for unit, (factor, offset) in measure.units.items():
        for _ in range(2):
            amount = rng.uniform(0.01, 500)
            number = f"{(amount - float(offset)) / float(factor):.12f}".replace(".", rng.choice(".,"))
            text = number + rng.choice(["", " ", "\xa0"]) + rng.choice([unit, unit.upper()])
            assert measure.read(text) == pytest.approx(amount, rel=1e-8)
            assert measure.read(repr(amount)) == amount


@pytest.mark.parametrize("measure", MEASURES, ids=lambda measure: measure.name)
def test_any_text_gives_a_possible_value_or_a_reason(measure):
    rng = random.Random(0)
    pieces = [*"0019.,-+e: _٣²", "999", "inf", "nan", *list(measure.units)[:3]]
    for _ in range(2000):
        try:
            amount = measure.read("".join(rng.choices(pieces, k=rng.randrange(7))))
        except ValueError as error:
            assert str(error).endswith(".")
        else:
            assert measure.least <= amount <= 1e9
