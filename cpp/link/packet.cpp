#include "link/packet.hpp"

#include <algorithm>

namespace stationkeep {
namespace {

constexpr unsigned kCommandBit = 0x1000;
constexpr unsigned kApidMask = 0x07FF;
constexpr unsigned kUnsegmented = 0xC000;

unsigned word_at(Bytes bytes, std::size_t at) {
  return std::to_integer<unsigned>(bytes[at]) << 8U | std::to_integer<unsigned>(bytes[at + 1]);
}

void put_word(std::span<std::byte> bytes, std::size_t at, std::size_t word) {
  bytes[at] = static_cast<std::byte>(word >> 8U);
  bytes[at + 1] = static_cast<std::byte>(word);
}

}  // namespace

std::uint16_t crc16(Bytes bytes) {
  unsigned crc = 0xFFFF;
  for (const std::byte byte : bytes) {
    // Eight steps of division by x^16 + x^12 + x^5 + 1 at once.
    unsigned top = (crc >> 8U) ^ std::to_integer<unsigned>(byte);
    top ^= top >> 4U;
    crc = ((crc << 8U) ^ (top << 12U) ^ (top << 5U) ^ top) & 0xFFFFU;
  }
  return static_cast<std::uint16_t>(crc);
}

std::size_t packet_size(Bytes bytes) {
  return kHeaderSize + word_at(bytes, 4) + 1;
}

std::optional<Packet> parse_packet(Bytes bytes) {
  if (bytes.size() < kHeaderSize + kCrcSize || bytes.size() > kMaxPacket) return {};
  const unsigned identity = word_at(bytes, 0);
  const bool is_sound = (identity & ~(kCommandBit | kApidMask)) == 0 &&
                        (word_at(bytes, 2) & kUnsegmented) == kUnsegmented &&
                        packet_size(bytes) == bytes.size() && crc16(bytes) == 0;
  if (!is_sound) return {};
  return Packet{(identity & kCommandBit) != 0, static_cast<int>(identity & kApidMask),
                bytes.subspan(kHeaderSize, bytes.size() - kHeaderSize - kCrcSize)};
}

std::size_t write_packet(const Packet& packet, std::uint16_t count, std::span<std::byte> room) {
  const std::size_t end = kHeaderSize + packet.data.size();
  put_word(room, 0, (packet.is_command ? kCommandBit : 0U) | static_cast<unsigned>(packet.apid));
  put_word(room, 2, kUnsegmented | count);
  put_word(room, 4, packet.data.size() + kCrcSize - 1);
  std::ranges::copy(packet.data, room.subspan(kHeaderSize).begin());
  put_word(room, end, crc16(room.first(end)));
  return end + kCrcSize;
}

}  // namespace stationkeep
