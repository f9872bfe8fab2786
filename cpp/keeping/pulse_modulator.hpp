#pragma once

#include <optional>

#include "keeping/acceleration_limits.hpp"
#include "math/vector.hpp"

namespace stationkeep {

/// Carries out `in_track_feedback` with a thruster whose range need not include the drag.
///
/// It is a Schmitt trigger. The thruster goes out when the feedback has fallen well below zero, and
/// lights when it has risen as far above. While lit, it is throttled. The feedback includes the
/// eccentricity, so it brings a pulse forward where thrust rounds the orbit, and holds one back
/// where thrust would stretch it.
class PulseModulator {
 public:
  struct Settings {
    Vector<4> gains_per_s2;
    double linear_phase_m = 0.0;
    double orbit_rate_rad_s = 0.0;
    /// The least mean time from one ignition to the next.
    double cycle_s = 0.0;
    /// Between two calls.
    double step_s = 0.0;
  };

  /// The acceleration to ask for: zero, or within the thruster's range. Without an error it reckons
  /// a feedback from what it has asked for, so that the pulses go on cancelling the drag.
  double update(const Settings& settings, const AccelerationLimits& limits, double mean_drag_m_s2,
                double drag_m_s2, const std::optional<Vector<4>>& error_m);

  /// For a law that has driven the thruster by other means since the last call.
  void set_on(bool is_on) { is_on_ = is_on; }

 private:
  [[nodiscard]] double pulse_delta_v(const Settings& settings, const AccelerationLimits& limits,
                                     double mean_drag_m_s2) const;
  double throttle(const AccelerationLimits& limits, double wanted_m_s2, double step_s);

  bool is_on_ = false;
  double since_ignition_s_ = 0.0;
  /// How many more ignitions there have been than one in each `cycle_s`.
  double excess_ignitions_ = 0.0;
  /// Added to the feedback, so that the pulses centre the phase on zero.
  double offset_m_s2_ = 0.0;
  /// The recent mean of what was wanted beyond full thrust.
  double shortfall_m_s2_ = 0.0;
  double reckoned_feedback_m_s2_ = 0.0;
};

}  // namespace stationkeep
