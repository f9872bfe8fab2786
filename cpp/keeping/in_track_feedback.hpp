/// \file
/// Linear feedback on the errors of `in_plane_error`.
#pragma once

#include "math/vector.hpp"

namespace stationkeep {

/// The acceleration along the track, beyond that which cancels the drag. Beyond
/// `linear_phase_m` a phase error counts as its square root. That is the curve of steady braking,
/// so a long return does not build up a drift that the thruster cannot stop.
[[nodiscard]] double in_track_feedback(const Vector<4>& gains_per_s2, Vector<4> error_m,
                                       double linear_phase_m);

/// The gains that give the phase a natural frequency of `bandwidth_rad_s`, with a damping ratio of
/// 0.7, and make the eccentricity decay at 0.3 times that rate.
[[nodiscard]] Vector<4> in_track_gains(double orbit_rate_rad_s, double bandwidth_rad_s);

/// The `linear_phase_m` with which a long return ends by braking at `braking_m_s2`.
[[nodiscard]] double linear_phase(const Vector<4>& gains_per_s2, double orbit_rate_rad_s,
                                  double braking_m_s2);

}  // namespace stationkeep
