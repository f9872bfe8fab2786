/// \file
/// Makes and mends the packets that the targets start from.
#pragma once

#include "link/packet.hpp"
#include "target.hpp"

namespace stationkeep::fuzz {

[[nodiscard]] inline Input command(int apid, const std::vector<std::int64_t>& words) {
  std::vector<std::byte> room(kMaxPacket);
  room.resize(write_packet({true, apid, std::as_bytes(std::span(words))}, 0, room));
  return input_of(room);
}

/// With the length and the CRC that its other bytes call for.
[[nodiscard]] inline Input sealed(const Input& packet) {
  if (packet.size() < kHeaderSize + kCrcSize) return packet;
  const auto big_endian = [](std::size_t word) {
    return Input{static_cast<char>(word >> 8U), static_cast<char>(word)};
  };
  Input body = packet.substr(0, packet.size() - kCrcSize);
  body.replace(4, 2, big_endian(packet.size() - kHeaderSize - 1));
  return body + big_endian(crc16(bytes_of(body)));
}

}  // namespace stationkeep::fuzz
