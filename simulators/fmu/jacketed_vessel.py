"""Illustrative: the figures are invented.

A stirred vessel whose jacket heats or cools its contents. The wetted area grows more slowly than the volume,
so a large vessel takes longer. Build the FMU with:

    pythonfmu build -f simulators/fmu/jacketed_vessel.py -d simulators/fmu
"""

import math

from pythonfmu import Boolean, Fmi2Causality, Fmi2Initial, Fmi2Slave, Fmi2Variability, Real

PARAMETERS = {
    "vessel_volume": (4.0, "m3; a cylinder as high as it is wide"),
    "liquid_volume": (3.0, "m3"),
    "start_temperature": (293.15, "K"),
    "end_temperature": (353.15, "K"),
    "jacket_temperature": (413.15, "K"),
    "heat_transfer": (300.0, "W/(m2 K)"),
    "heat_capacity": (3.0e6, "J/(m3 K)"),
    "hold_time": (0.0, "s, on top of the heating or cooling"),
    "share": (1.0, "of the heating or cooling that falls to this vessel"),
}
OUTPUT = {"causality": Fmi2Causality.output, "initial": Fmi2Initial.exact}


class JacketedVessel(Fmi2Slave):
    description = "Illustrative: heating or cooling of a jacketed vessel, with invented figures"

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        settable = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.fixed}
        for name, (value, description) in PARAMETERS.items():
            setattr(self, name, value)
            self.register_variable(Real(name, description=description, **settable))
        self.temperature, self.task_time, self.reached = self.start_temperature, 0.0, False
        self.register_variable(Real("temperature", description="K", **OUTPUT))
        self.register_variable(Real("task_time", description="s, once reached", **OUTPUT))
        self.register_variable(Boolean("reached", variability=Fmi2Variability.discrete, **OUTPUT))

    def exit_initialization_mode(self):
        self.temperature, self.task_time = self.start_temperature, self.hold_time
        self.reached = self.start_temperature == self.end_temperature

    def do_step(self, current_time, step_size):
        if self.reached:
            return True
        before = self.temperature
        halfway = before + self.slope(before) * step_size / 2
        self.temperature = before + self.slope(halfway) * step_size
        if (self.end_temperature - before) * (self.end_temperature - self.temperature) <= 0:
            within = (self.end_temperature - before) / (self.temperature - before)
            self.task_time = self.hold_time + self.share * (current_time + within * step_size)
            self.reached = True
        return True

    def slope(self, temperature):
        """K/s, through the bottom and the wetted wall."""
        diameter = (4 * self.vessel_volume / math.pi) ** (1 / 3)
        area = math.pi * diameter**2 / 4 + 4 * self.liquid_volume / diameter
        heat_flow = self.heat_transfer * area * (self.jacket_temperature - temperature)
        return heat_flow / (self.heat_capacity * self.liquid_volume)
