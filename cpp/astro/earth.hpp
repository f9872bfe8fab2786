#pragma once

#include <algorithm>
#include <cmath>

#include "math/vector.hpp"

namespace stationkeep {

// The constants of EGM96.
inline constexpr double kEarthMu = 3.986004415e14;  // m^3/s^2
inline constexpr double kEarthRadius = 6378136.3;   // m
inline constexpr double kEarthJ2 = 1.0826266835531513e-3;
inline constexpr double kEarthRate = 7.292115146706979e-5;  // rad/s

struct Cartesian {
  Vector3 position_m;
  Vector3 velocity_m_s;
};

}  // namespace stationkeep
