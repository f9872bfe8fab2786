/// \file
/// The differential acceleration that keeps two spacecraft in line (Canuto et al. 2011).
#pragma once

#include "formation/formation_predictor.hpp"

namespace stationkeep {

struct FormationGains {
  double pole_rad_s = 0.0;
  double damping = 0.0;
};

/// Equation 40. It holds the distance by radial thrust, and is unstable while that saturates.
[[nodiscard]] Vector3 decoupled_command(const RelativeMotion& motion, const FormationGains& gains,
                                        double omega);

/// Holds it by thrust along the track, and only damps the other axes. Saturation merely slows it.
[[nodiscard]] Vector3 holding_command(const RelativeMotion& motion, const FormationGains& gains,
                                      double omega);

/// As that, from afar: the closing speed is never more than `braking_m_s2` can stop in time.
[[nodiscard]] Vector3 closing_command(const RelativeMotion& motion, const FormationGains& gains,
                                      double omega, double braking_m_s2, double top_speed_m_s);

}  // namespace stationkeep
