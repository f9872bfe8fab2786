#pragma once

#include "control/acceleration_limits.hpp"
#include "math/vector.hpp"

namespace stationkeep {

/// Keeps a box along the track with as few burns as it safely can.
///
/// Drag lowers the orbit and so carries the spacecraft forward. Near the front of the box, one burn
/// sends it back on a parabola, which the drag turns round before the back of the box. The burn is
/// centred on the mean apogee of the eccentricity error, where it also rounds the orbit.
class DriftCycle {
 public:
  struct Conditions {
    double box_m = 0.0;
    double orbit_rate_rad_s = 0.0;
    /// The drag now, and the likely and the least drag until the next burn.
    double drag_m_s2 = 0.0;
    double likely_drag_m_s2 = 0.0;
    double least_drag_m_s2 = 0.0;
    AccelerationLimits limits;
  };

  /// An error of `in_plane_error`, with the axis given as the rate of the phase.
  struct Drift {
    double phase_m = 0.0;
    double rate_m_s = 0.0;
    Vector<2> eccentricity_m;
  };

  /// The acceleration to ask for: zero, or within the thruster's range.
  double update(const Conditions& conditions, const Drift& drift);

  /// Whether only a burn at full thrust, lit now, still turns the drift round inside the box.
  [[nodiscard]] static bool is_urgent(const Conditions& conditions, const Drift& drift);

  /// Zero for off.
  void set_acceleration(double acceleration_m_s2) { acceleration_m_s2_ = acceleration_m_s2; }

 private:
  double acceleration_m_s2_ = 0.0;
};

}  // namespace stationkeep
