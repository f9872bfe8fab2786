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

/// One fourth-order Runge-Kutta-Nystrom step of r'' = acceleration(seconds into the step, r).
/// Without a force that depends on velocity it needs three evaluations where RK4 needs four.
template <class Acceleration>
[[nodiscard]] Cartesian nystrom_step(const Cartesian& state, double step_s,
                                     const Acceleration& acceleration) {
  const double h = step_s;
  const Vector3& r = state.position_m;
  const Vector3& v = state.velocity_m_s;
  const Vector3 first = acceleration(0.0, r);
  const Vector3 middle = acceleration(0.5 * h, r + 0.5 * h * v + (h * h / 8.0) * first);
  const Vector3 last = acceleration(h, r + h * v + (h * h / 2.0) * middle);
  return {r + h * v + (h * h / 6.0) * (first + 2.0 * middle),
          v + (h / 6.0) * (first + 4.0 * middle + last)};
}

/// Equal steps of at most 10 s that span an interval; longer ones past 1000 steps, to bound work.
[[nodiscard]] inline int orbit_step_count(double interval_s) {
  return static_cast<int>(std::clamp(std::ceil(interval_s / 10.0), 1.0, 1000.0));
}

}  // namespace stationkeep
