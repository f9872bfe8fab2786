#include <algorithm>

#include "framing.hpp"

namespace stationkeep::fuzz {
namespace {

std::vector<Input> packet_seeds() {
  return {command(3, {}), command(20, {1, -2, 3}),
          command(2046, std::vector<std::int64_t>(kMaxData / 8, -1))};
}

int check_packet(const std::uint8_t* data, std::size_t size) {
  const Bytes bytes = std::as_bytes(std::span(data, size));
  const auto packet = parse_packet(bytes);
  if (!packet) return kRefused;
  std::vector<std::byte> room(kMaxPacket);
  room.resize(write_packet(*packet, static_cast<std::uint16_t>(data[2] << 8U | data[3]), room));
  require(std::ranges::equal(room, bytes), "a packet that parses is written as the same bytes");
  return kTaken;
}

}  // namespace

const Target kPacketTarget{"packet", &packet_seeds, &check_packet, &sealed};

}  // namespace stationkeep::fuzz
