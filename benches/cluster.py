"""The workstation cluster of Haverkort, Hermanns and Katoen, as a DRN file.

Two groups of workstations each hang on a switch, and a backbone joins the switches.
One repairer takes any failed part, inspects it and mends it. Rates are per hour.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple


class Part(NamedTuple):
    """A kind of component."""

    units: int
    failure_rate: Fraction
    repair_rate: Fraction


class State(NamedTuple):
    """The working units of each part, and the part under repair."""

    working: tuple[int, ...]
    mending: int | None


WORKSTATIONS = Part(2, Fraction(1, 500), Fraction(2))
SWITCH = Part(1, Fraction(1, 4000), Fraction(1, 4))
BACKBONE = Part(1, Fraction(1, 5000), Fraction(1, 8))
PARTS = (WORKSTATIONS, WORKSTATIONS, SWITCH, SWITCH, BACKBONE)
INSPECTION_RATE = Fraction(10)


def moves(state: State) -> Iterator[tuple[State, Fraction]]:
    """Give each next state with its rate."""
    for index, (part, units) in enumerate(zip(PARTS, state.working, strict=True)):
        before, after = state.working[:index], state.working[index + 1 :]
        if units > 0:
            failed = State((*before, units - 1, *after), state.mending)
            yield failed, units * part.failure_rate
        if state.mending == index:
            yield State((*before, units + 1, *after), None), part.repair_rate
        elif state.mending is None and units < part.units:
            yield State(state.working, index), INSPECTION_RATE


def has_minimum_service(state: State) -> bool:
    """Say whether some working workstation has a working switch."""
    left, right, left_switch, right_switch, _ = state.working
    return left * left_switch + right * right_switch > 0


def drn_text() -> str:
    """Write the chain, with the label `minimum`."""
    states = [State(tuple(part.units for part in PARTS), None)]
    body = ""
    for number, state in enumerate(states):
        rates = dict(moves(state))
        states.extend([target for target in rates if target not in states])
        labels = " init" * (number == 0) + " minimum" * has_minimum_service(state)
        body += f"state {number} !{sum(rates.values())}{labels}\n\taction 0\n"
        for target in sorted(rates, key=states.index):
            body += f"\t\t{states.index(target)} : {rates[target]}\n"
    return (
        "@type: CTMC\n@value_type: rational\n@parameters\n\n@reward_models\n\n"
        f"@nr_states\n{len(states)}\n@nr_choices\n{len(states)}\n@model\n{body}"
    )
