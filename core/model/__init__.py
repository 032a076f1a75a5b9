"""Instance, options, plan, and the check that a plan is right."""

from .errors import Fault, InputError, SplitrouteError, WrongPlanError
from .instance import Customer, Instance, Place, Vehicle
from .options import Options
from .plan import Plan, Route, StageReport, Stats, Stop, Unserved

__all__ = [
    "Customer",
    "Fault",
    "InputError",
    "Instance",
    "Options",
    "Place",
    "Plan",
    "Route",
    "SplitrouteError",
    "StageReport",
    "Stats",
    "Stop",
    "Unserved",
    "Vehicle",
    "WrongPlanError",
]
