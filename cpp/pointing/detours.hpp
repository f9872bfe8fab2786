/// \file
/// A fixed set of turns that spreads over all attitudes, for searches that must be bounded.
#pragma once

#include <array>

#include "math/vector.hpp"

namespace stationkeep {

inline constexpr int kDetours = 70;

/// A rotation vector towards a face or a corner of a cube. The smaller turns come first.
[[nodiscard]] inline Vector3 detour_rad(int number) {
  constexpr std::array kAngles{0.5, 1.0, 1.6, 2.3, 3.0};
  constexpr int kFaces = 6, kDirections = kDetours / std::ssize(kAngles);
  const double angle = kAngles[static_cast<std::size_t>(number / kDirections)];
  const int way = number % kDirections;
  if (way < kFaces) return (way < 3 ? angle : -angle) * Vector3::Unit(way % 3);
  const auto sign = [way](int bit) { return ((way - kFaces) / bit) % 2 == 0 ? 1.0 : -1.0; };
  return angle * Vector3(sign(1), sign(2), sign(4)).normalized();
}

}  // namespace stationkeep
