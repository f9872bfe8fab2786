/// \file
/// CCSDS space packets (133.0-B) without a secondary header, each ending in a CRC-16/CCITT-FALSE.
/// The header and the CRC are big-endian, as the standard has them. The data is 8-byte words as
/// they lie on the bus, little-endian.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace stationkeep {

static_assert(std::endian::native == std::endian::little,
              "the link sends words as they are stored");

using Bytes = std::span<const std::byte>;

inline constexpr std::size_t kHeaderSize = 6;
inline constexpr std::size_t kCrcSize = 2;
/// Small enough for one Ethernet frame.
inline constexpr std::size_t kMaxPacket = 1400;
inline constexpr std::size_t kMaxData = kMaxPacket - kHeaderSize - kCrcSize;

struct Packet {
  bool is_command;
  int apid;
  Bytes data;
};

[[nodiscard]] std::uint16_t crc16(Bytes bytes);

/// What the header at the start of these bytes says.
[[nodiscard]] std::size_t packet_size(Bytes bytes);

/// Nothing unless the bytes are exactly one whole, unsegmented packet with the right CRC.
[[nodiscard]] std::optional<Packet> parse_packet(Bytes bytes);

/// Writes the packet at the start of `room`, which must have space for it, and returns its size.
std::size_t write_packet(const Packet& packet, std::uint16_t count, std::span<std::byte> room);

}  // namespace stationkeep
