/// \file
/// Keeps a box along the track with as few burns as is safe.
///
/// Drag lowers the orbit and so carries the spacecraft forward. Near the front of the box, one burn
/// sends it back on a parabola, which the drag turns round before the back of the box. The burn is
/// centred on the apogee of the eccentricity error, where it also rounds the orbit.
#pragma once

#include "keeping/acceleration_limits.hpp"
#include "math/vector.hpp"

namespace stationkeep {

struct DriftConditions {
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

/// The acceleration to ask for after `last_m_s2`: zero, or within the thruster's range.
[[nodiscard]] double drift_cycle_acceleration(const DriftConditions& conditions, const Drift& drift,
                                              double last_m_s2);

/// Zero, unless only a burn that is lit now still turns the drift round inside the box.
[[nodiscard]] double urgent_acceleration(const DriftConditions& conditions, const Drift& drift);

}  // namespace stationkeep
