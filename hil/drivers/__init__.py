"""The drivers. Each protocol's module holds its bench keys and its driver."""

from typing import NamedTuple

from hil.drivers import nmea, novatel, nsp, pus, sagitta, scpi, stim300, ubx, vn100
from hil.drivers.base import Driver
from hil.drivers.specs import DeviceSpec


class DriverType(NamedTuple):
    spec: type[DeviceSpec]
    driver: type[Driver]


DRIVERS = {
    "novatel": DriverType(novatel.NovatelSpec, novatel.NovatelDriver),
    "ubx": DriverType(ubx.UbxSpec, ubx.UbxDriver),
    "nmea": DriverType(nmea.NmeaSpec, nmea.NmeaDriver),
    "stim300": DriverType(stim300.Stim300Spec, stim300.Stim300Driver),
    "vn100": DriverType(vn100.Vn100Spec, vn100.Vn100Driver),
    "sagitta": DriverType(sagitta.SagittaSpec, sagitta.SagittaDriver),
    "nsp": DriverType(nsp.NspSpec, nsp.NspDriver),
    "scpi": DriverType(scpi.ScpiSpec, scpi.ScpiDriver),
    "pus": DriverType(pus.PusSpec, pus.PusDriver),
}
