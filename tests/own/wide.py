"""Sensors whose messages are as wide as they may be, and wider."""

import numpy as np

import fsw
import sil


class Imager(sil.Sensor):
    message = fsw.message("Line", "A row of pixels.", counts=fsw.field(columns=128))

    def sample(self, truth):
        return {"counts": 1000 * truth.t_s + np.arange(128)}


class TooWide(Imager):
    message = fsw.message("LongLine", "One pixel more.", counts=fsw.field(columns=129))
