/// \file
/// The relative motion of two drag-free spacecraft (Canuto et al. 2011, eqs 6 and 7). Vectors are
/// in the orbital frame of the pair's centre: along the track, along the normal, and up.
#pragma once

#include "astro/earth.hpp"

namespace stationkeep {

/// Means over one revolution under J2.
struct MeanOrbit {
  double speed_m_s = 0.0;
  double rate_rad_s = 0.0;

  MeanOrbit() = default;
  explicit MeanOrbit(Cartesian orbit);
};

struct RelativeMotion {
  Vector3 error_m = Vector3::Zero();
  /// Along the track this is eq. 67's, the error's rate plus 2 omega z.
  Vector3 rate_m_s = Vector3::Zero();
  Vector3 bias_m_s2 = Vector3::Zero();

  /// The error along the track, without its oscillation.
  [[nodiscard]] double mean_error_m(double omega) const {
    return error_m.x() - 2.0 * rate_m_s.z() / omega;
  }
  /// The larger of the radial and the cross-track oscillations.
  [[nodiscard]] double amplitude_m(double omega) const;

  void advance(const Vector3& command_m_s2, double step_s, double omega);
  /// For a triple pole at `-along` along the track, and three near `-across` on each other axis.
  void correct(const Vector3& innovation_m, double step_s, double omega, double along,
               double across);
  /// At the later of two measurements.
  [[nodiscard]] static RelativeMotion through(const Vector3& earlier_m, const Vector3& later_m,
                                              double interval_s, double omega);
};

/// The error from a fixed gap in time. The distance breathes with the speed, by 0.2 to 0.4 %; left
/// in, that is a disturbance which the predictor would chase.
[[nodiscard]] Vector3 formation_error(const Cartesian& ahead, const Cartesian& behind,
                                      double distance_m, double mean_speed_m_s);

/// The same motion as errors from a fixed distance, which is the paper's reference.
[[nodiscard]] RelativeMotion from_fixed_distance(RelativeMotion motion, const Cartesian& orbit,
                                                 double distance_m, double mean_speed_m_s);

}  // namespace stationkeep
