#pragma once

#include <cmath>
#include <cstdint>

namespace stationkeep {

/// Nanoseconds of TAI since 2000-01-01T00:00:00 TAI.
using Time = std::int64_t;
/// Nanoseconds.
using Duration = std::int64_t;

inline constexpr Duration kSecond = 1'000'000'000;

/// Within about 140 years of 2000. Two such times can be subtracted, and a period added to either.
[[nodiscard]] inline bool is_in_range(Time time) {
  constexpr Time kFurthest = 4'400'000'000 * kSecond;
  return time > -kFurthest && time < kFurthest;
}

[[nodiscard]] inline double to_seconds(Duration duration) {
  return static_cast<double>(duration) / static_cast<double>(kSecond);
}

[[nodiscard]] inline Duration from_seconds(double seconds) {
  return std::llround(seconds * static_cast<double>(kSecond));
}

}  // namespace stationkeep
