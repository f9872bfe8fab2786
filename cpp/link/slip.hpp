/// \file
/// SLIP (RFC 1055), which marks where packets end on a serial line.
#pragma once

#include <array>

#include "link/packet.hpp"

namespace stationkeep {

inline constexpr std::byte kSlipEnd{0xC0};
inline constexpr std::byte kSlipEscape{0xDB};
inline constexpr std::byte kSlipEscapedEnd{0xDC};
inline constexpr std::byte kSlipEscapedEscape{0xDD};

class SlipEncoder {
 public:
  /// Valid until the next call. The leading END keeps noise on the line out of this packet.
  [[nodiscard]] Bytes encode(Bytes packet) {
    std::size_t size = 0;
    line_[size++] = kSlipEnd;
    for (const std::byte byte : packet) {
      if (byte == kSlipEnd || byte == kSlipEscape) {
        line_[size++] = kSlipEscape;
        line_[size++] = byte == kSlipEnd ? kSlipEscapedEnd : kSlipEscapedEscape;
      } else {
        line_[size++] = byte;
      }
    }
    line_[size++] = kSlipEnd;
    return std::span(line_).first(size);
  }

 private:
  std::array<std::byte, 2 * kMaxPacket + 2> line_{};
};

class SlipDecoder {
 public:
  /// The frame that this byte ends, valid until the next call, or else no bytes. One that is too
  /// long is cut to a length that no packet has.
  [[nodiscard]] Bytes take(std::byte byte) {
    if (byte == kSlipEnd) {
      const Bytes whole = std::span(frame_).first(size_);
      size_ = 0;
      is_escaped_ = false;
      return whole;
    }
    if (is_escaped_ && byte == kSlipEscapedEnd) byte = kSlipEnd;
    const bool opens_escape = !is_escaped_ && byte == kSlipEscape;
    if (is_escaped_ && byte == kSlipEscapedEscape) byte = kSlipEscape;
    is_escaped_ = opens_escape;
    if (!opens_escape && size_ < frame_.size()) frame_[size_++] = byte;
    return {};
  }

 private:
  std::array<std::byte, kMaxPacket + 1> frame_{};
  std::size_t size_ = 0;
  bool is_escaped_ = false;
};

}  // namespace stationkeep
