"""The devices' side of each protocol, byte for byte."""

from hil.emulators import gnss, imu, nsp, pus, sagitta, scpi
from hil.emulators.base import Emulator

EMULATORS: dict[str, type[Emulator]] = {
    "novatel": gnss.NovatelEmulator,
    "ubx": gnss.UbxEmulator,
    "nmea": gnss.NmeaEmulator,
    "stim300": imu.Stim300Emulator,
    "vn100": imu.Vn100Emulator,
    "sagitta": sagitta.SagittaEmulator,
    "nsp": nsp.NspEmulator,
    "scpi": scpi.ScpiEmulator,
    "pus": pus.PusEmulator,
}
