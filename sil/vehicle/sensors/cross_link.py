from typing import Annotated, Any

from pydantic import Field

from fsw.declarations import layout, messages
from sil.files.spec import Kind, Seconds
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import store, vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel

MESSAGE, SENT = "CrossLinkMessage", "cross_link_out"
"""What a link carries, and the topic of the other spacecraft from which it takes that."""


class CrossLinkSpec(DeviceSensorSpec):
    """A radio that receives from another spacecraft. In each period it takes the latest new message
    on that spacecraft's topic `cross_link_out`. An outage is a fault of type "off" or
    "intermittent"."""

    source: Annotated[str, Kind.CHOICE] = Field(
        "",
        description="The spacecraft from which it receives; by default, the other of the formation",
    )
    delay_s: Seconds = Field(
        description="The time until a message arrives; a multiple of the attitude step"
    )

    def record(self) -> dict[str, Any]:
        return {}


RADIO: Layout = [*layout(messages()[MESSAGE].fields), ("is_waiting", "i8")]
"""The last fields of its record, which the fleet fills."""


@kernel
def sample(radio: Row, scene: Scene, message: Row) -> bool:
    store(message.position_m, vector(radio.position_m))
    store(message.velocity_m_s, vector(radio.velocity_m_s))
    store(message.share_m_s2, vector(radio.share_m_s2))
    message.sent_ns, message.has_fix = radio.sent_ns, radio.has_fix
    was_waiting, radio.is_waiting = radio.is_waiting, 0
    return bool(was_waiting)


ERROR = ErrorForm("size_m", 1.0, 3)
MODEL = SensorModel(CrossLinkSpec, RADIO, MESSAGE, sample, most_draws=0, error=ERROR)
