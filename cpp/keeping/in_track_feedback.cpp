#include "keeping/in_track_feedback.hpp"

#include <cmath>

#include "math/rotation.hpp"

namespace stationkeep {

double in_track_feedback(const Vector<4>& gains_per_s2, Vector<4> error_m, double linear_phase_m) {
  if (const double size = std::abs(error_m[1]); size > linear_phase_m) {
    error_m[1] =
        std::copysign(std::sqrt(linear_phase_m * (2.0 * size - linear_phase_m)), error_m[1]);
  }
  return -gains_per_s2.dot(error_m);
}

// With time in radians of the orbit, the closed loop's characteristic polynomial is
// s^4 + 2 (k0 + k2) s^3 + (1 - 3 k1 + 2 k3) s^2 + 2 k0 s - 3 k1. It is matched here to
// (s^2 + 2 zeta w s + w^2) ((s + sigma)^2 + 1).
Vector<4> in_track_gains(double orbit_rate_rad_s, double bandwidth_rad_s) {
  constexpr double kZeta = 0.7;
  const double w = bandwidth_rad_s / orbit_rate_rad_s;
  const double sigma = 0.3 * w;
  const double cubic = 2.0 * (kZeta * w + sigma);
  const double quadratic = 1.0 + w * w + 4.0 * kZeta * w * sigma + sigma * sigma;
  const double linear = 2.0 * kZeta * w * (1.0 + sigma * sigma) + 2.0 * sigma * w * w;
  const double constant = w * w * (1.0 + sigma * sigma);
  return squared(orbit_rate_rad_s) * Vector<4>(0.5 * linear, -constant / 3.0,
                                               0.5 * (cubic - linear),
                                               0.5 * (quadratic - 1.0 - constant));
}

// Where the feedback is zero, the phase closes at `rate` times sqrt(2 linear_phase_m |error|). A
// delta-v along the track changes the phase's rate by three times its own size.
double linear_phase(const Vector<4>& gains_per_s2, double orbit_rate_rad_s, double braking_m_s2) {
  const double rate = 1.5 * orbit_rate_rad_s * gains_per_s2[1] / gains_per_s2[0];
  return 3.0 * braking_m_s2 / squared(rate);
}

}  // namespace stationkeep
