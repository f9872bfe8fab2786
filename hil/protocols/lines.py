"""Lines of printable text, as SCPI's and the receivers' commands are."""

from hil.protocols.scanner import Frame, Framing, measure_text

_ENDS = b"\r\n"
# A line has no first byte of its own, so its frame starts with the end of the line before it.
FRAMINGS = [
    Framing(
        "text",
        _ENDS,
        measure_text(rb"[\r\n][ -~]{0,512}", _ENDS, 0),
        lambda data: "line" if data.strip() else None,
        lead_in=b"\n",
    )
]


def decode(frame: Frame) -> str:
    return frame.data.decode().strip()


def encode(*lines: str) -> bytes:
    return "".join(line + "\n" for line in lines).encode("ascii")
