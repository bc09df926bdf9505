"""Prey PY, predators PD and the prey's food FOOD, from the DYNAMO listing of Toro, Gaona and Aracil.

The tables keep the listing's names. `m` is its MFCPPY, the most that one prey eats in a year.
"""

from simulators.primitives.tracing import Table
from simulators.system import System

PYBMT = Table(0, 3000, (0.8, 1, 1.2, 1.1, 1, 0.9, 0.8, 0.6, 0.5, 0.4, 0.3))  # prey births, by crowding
PYDMT = Table(0, 3000, (0.9, 0.9, 1, 1.05, 1.1, 1.15, 1.2, 1.35, 1.75, 2, 2.25))  # prey deaths, by crowding
PYKMT = Table(0, 3000, (0, 0.25, 0.5, 0.75, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.55))  # kills, by prey
TFPYKC = Table(0, 2, (1, 1, 1, 1, 1, 1, 0.9, 0.85, 0.8, 0.75, 0.7))  # share of the kill that is eaten
CRBMT = Table(0, 1, (0, 0.15, 0.3, 0.45, 0.6, 0.85, 0.95, 1, 1.05, 1.1, 1.15))  # predator births, by ration
CRFMT = Table(0, 1, (20, 15, 10, 7, 5, 2.5, 1.5, 1, 0.8, 0.75, 0.7))  # predator deaths, by ration
TFRT = Table(0, 1, (13.333, 7.5, 3.333, 1.25, 0.60302))  # time for food to regrow, by its share of the maximum
TFFC = Table(0, 1.2, (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 0.99, 1))  # share of food eaten, by demand


def equations(PY: float, PD: float, FOOD: float, *, m: float = 5, spline: bool = False) -> tuple[float, ...]:
    demand = PY * m / FOOD
    kills = 500 * PYKMT(PY, spline)  # by one predator in a year
    ration = kills / 400 * TFPYKC(kills / 400, spline)
    return (
        3 * PY * PYBMT(1500 * demand, spline) - PY * PYDMT(1500 * demand, spline) - kills * PD,
        1.5 * PD * (CRBMT(ration, spline) - 0.25 * CRFMT(ration, spline)),
        5 * ((40000 - FOOD) / TFRT(FOOD / 40000, spline) - FOOD * TFFC(demand, spline)),
    )


SYSTEM = System(
    "prey-predator-food",
    equations,
    start=(100, 2, 4000),
    step=0.05,
    unit="year",
    populations=True,
    fast="FOOD",
    about="Predators, prey and fast-changing food, coupled by tables",
)
