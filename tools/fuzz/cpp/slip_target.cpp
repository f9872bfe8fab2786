#include <algorithm>

#include "framing.hpp"
#include "link/slip.hpp"

namespace stationkeep::fuzz {
namespace {

std::vector<Input> slip_seeds() {
  SlipEncoder encoder;
  const Input line = input_of(encoder.encode(bytes_of(command(20, {0xC0DBDCDD, 0xDBDB}))));
  return {line, line + line, Input(kMaxPacket, '\xC0'), "\xDB\xDC\xDB\xDD\xDB"};
}

/// The input is first noise on the line, and then the content of a frame.
int check_slip(const std::uint8_t* data, std::size_t size) {
  const Bytes bytes = std::as_bytes(std::span(data, size));
  SlipDecoder decoder;
  for (const std::byte byte : bytes) {
    require(decoder.take(byte).size() <= kMaxPacket + 1, "a long frame is cut");
  }
  if (size > kMaxPacket) return kRefused;
  SlipEncoder encoder;
  Bytes received;
  for (const std::byte byte : encoder.encode(bytes)) received = decoder.take(byte);
  require(std::ranges::equal(received, bytes), "a frame arrives whole after any noise");
  return kTaken;
}

}  // namespace

const Target kSlipTarget{"slip", &slip_seeds, &check_slip, nullptr};

}  // namespace stationkeep::fuzz
