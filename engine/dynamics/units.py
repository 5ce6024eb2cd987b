"""The devices that take part at an operating point, each with its place and its load-flow figures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ..case.rows import LoadModel
from ..case.signals import parse_measurement
from ..devices.device import Device, Stage
from ..devices.generators import LoadFlowOnly, StaticSource
from ..devices.loads import EXPONENTS, CaseLoad
from ..devices.ports import Key
from ..messages import CaseError, Message
from ..network.operating_point import OperatingPoint
from .network_units import facts_units, meter_units
from .unit import Unit as Unit


class MissingDynamicsError(CaseError):
    """Some generators have no dynamic data."""


def gather_units(point: OperatingPoint, loads: LoadModel, measured: Iterable[str] = ()) -> list[Unit]:
    """Every device in service, with a meter for each measurement that they read or that is asked for."""
    case = point.case
    plants = [*_generators(point), *facts_units(point)]
    units = [*plants, *_controllers(point, plants), *_loads(point, EXPONENTS[loads])]
    texts = [*(text for unit in units for text in unit.device.wiring().values()), *measured]
    measurements = dict.fromkeys(parse_measurement(case, text) for text in texts)
    return [*units, *(meter for measurement in measurements for meter in meter_units(point, measurement))]


def _at_node(point: OperatingPoint, node: int, power: complex) -> dict[str, float]:
    return {"p0": power.real, "q0": power.imag, "v0": point.state.magnitude[node]}


def _wiring(point: OperatingPoint, device: Device) -> dict[str, str]:
    return {name: parse_measurement(point.case, text).signal for name, text in device.wiring().items()}


def _generators(point: OperatingPoint) -> Iterator[Unit]:
    case, grid = point.case, point.grid
    if bare := [unit for unit in grid.generators if isinstance(unit, LoadFlowOnly)]:
        cause = Message("it has no dynamic data; choose a model and give its parameters")
        raise MissingDynamicsError([case.problem(unit, cause, "model") for unit in bare])
    for generator, node, power in zip(grid.generators, grid.generator_node, point.outputs, strict=True):
        if not isinstance(generator, StaticSource):
            current = np.conj(power / point.state.voltage[node])
            constants = {
                "omega0": 2 * np.pi * case.settings.frequency_hz,
                "rating": (generator.base_mva or grid.base_mva) / grid.base_mva,
                **_at_node(point, node, power),
            }
            targets: dict[Key, float] = {("re", "bus"): current.real, ("im", "bus"): current.imag}
            yield Unit(generator, {"bus": node}, constants, targets, _wiring(point, generator))


def _controllers(point: OperatingPoint, plants: list[Unit]) -> Iterator[Unit]:
    """The controllers that have something to act on. Each sees its plant's terminals and constants."""
    by_name = {unit.device.id: unit for unit in plants}
    for device in point.case.rows(Device):
        plant = by_name.get(device.owner)
        if device.stage < Stage.PLANT and device.in_service and plant and device.acts_on(plant.device):
            yield Unit(device, plant.terminals, plant.constants, wiring=_wiring(point, device))


def _loads(point: OperatingPoint, exponent: int) -> Iterator[Unit]:
    grid = point.grid
    demand = grid.demand(point.state.magnitude)
    for generator, node, power in zip(grid.generators, grid.generator_node, point.outputs, strict=True):
        if isinstance(generator, StaticSource):
            demand[node] -= power
    for node in np.flatnonzero(demand).tolist():
        load = CaseLoad(bus=grid.buses[node].bus, exponent=exponent)
        yield Unit(load, {"bus": node}, _at_node(point, node, demand[node]))
