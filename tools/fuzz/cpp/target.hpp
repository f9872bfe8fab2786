#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <span>
#include <string>
#include <vector>

namespace stationkeep::fuzz {

using Input = std::string;

/// What a check returns, as libFuzzer has it: only an input that the parser took is worth keeping.
inline constexpr int kTaken = 0;
inline constexpr int kRefused = -1;

struct Target {
  const char* name;
  std::vector<Input> (*seeds)();
  /// Has the signature of `LLVMFuzzerTestOneInput`, and aborts on a defect.
  int (*check)(const std::uint8_t* data, std::size_t size);
  /// Puts checksums right, so that mutations reach past them. May be null.
  Input (*repair)(const Input& input);
};

extern const Target kPacketTarget;
extern const Target kSlipTarget;
extern const Target kSessionTarget;
extern const Target kParameterFileTarget;

inline void require(bool holds, const char* property) {
  if (holds) return;
  std::fprintf(stderr, "This does not hold: %s.\n", property);
  std::abort();
}

[[nodiscard]] inline std::span<const std::byte> bytes_of(const Input& input) {
  return std::as_bytes(std::span(input));
}

[[nodiscard]] inline Input input_of(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace stationkeep::fuzz
