/// \file
/// Linear feedback on the errors of `in_plane_error`, and the pulses that carry it out when the
/// drag is below the thruster's range.
#pragma once

#include <optional>

#include "control/acceleration_limits.hpp"
#include "math/vector.hpp"

namespace stationkeep {

/// The acceleration along the track, beyond that which cancels the drag. Beyond
/// `linear_phase_m` a phase error counts as its square root. That is the curve of steady braking,
/// so a long return does not build up a drift that the thruster cannot stop.
[[nodiscard]] double in_track_feedback(const Vector<4>& gains_per_s2, Vector<4> error_m,
                                       double linear_phase_m);

/// The gains that give the phase a natural frequency of `bandwidth_rad_s`, with a damping ratio of
/// 0.7, and make the eccentricity decay at that same rate.
[[nodiscard]] Vector<4> in_track_gains(double orbit_rate_rad_s, double bandwidth_rad_s);

/// The `linear_phase_m` with which a long return ends by braking at `braking_m_s2`.
[[nodiscard]] double linear_phase(const Vector<4>& gains_per_s2, double orbit_rate_rad_s,
                                  double braking_m_s2);

/// A Schmitt trigger on the feedback. The thruster goes out when the feedback has fallen well below
/// zero, and lights when it has risen as far above. While lit, it is throttled.
///
/// The feedback includes the eccentricity, so it brings a pulse forward where thrust rounds the
/// orbit, and holds one back where thrust would stretch it.
class PulseModulator {
 public:
  struct Settings {
    Vector<4> gains_per_s2;
    double linear_phase_m = 0.0;
    double orbit_rate_rad_s = 0.0;
    /// The time from one ignition to the next that the hysteresis is sized for.
    double cycle_s = 0.0;
    /// Between two calls.
    double step_s = 0.0;
  };

  /// The acceleration to ask for: zero, or at least the thruster's least. Without an error it
  /// reckons a feedback from what it has asked for, so that the pulses go on cancelling the drag.
  double update(const Settings& settings, const AccelerationLimits& limits, double mean_drag_m_s2,
                double drag_m_s2, const std::optional<Vector<4>>& error_m);

  void set_on(bool is_on) { is_on_ = is_on; }

 private:
  bool is_on_ = false;
  double offset_m_s2_ = 0.0;
  double lit_s_ = 0.0;
  double reckoned_feedback_m_s2_ = 0.0;
};

}  // namespace stationkeep
