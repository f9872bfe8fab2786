#pragma once

#include "keeping/drift_cycle.hpp"
#include "keeping/pulse_modulator.hpp"
#include "math/rotation.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// Keeps a box along the track with one forward thruster, and has nothing to tune.
///
/// Where the box is wide for the drag, it flies a drift cycle. Where a cycle of a few orbits
/// would not fit, or the thruster can be throttled to the drag, it flies linear feedback through a
/// `PulseModulator`, with a bandwidth that follows from the box and the drag.
class OrbitKeepingLaw {
 public:
  struct Inputs {
    double box_m = 0.0;
    double orbit_rate_rad_s = 0.0;
    /// As `in_plane_error` gives it.
    Vector<4> error_m;
    DragEstimate drag;
    AccelerationLimits limits;
    /// Between two calls.
    double step_s = 0.0;
    /// What the thruster was to give since the last call.
    double last_thrust_m_s2 = 0.0;
  };

  /// The acceleration to ask for: zero, or within the thruster's range.
  double update(const Inputs& inputs);

  /// Whether navigation has had the quarter of an orbit that it needs to find the axis.
  [[nodiscard]] bool is_settled() const { return flown_rad_ >= 0.5 * kPi; }
  /// What it last asked for.
  [[nodiscard]] double acceleration_m_s2() const { return acceleration_m_s2_; }
  /// Over the last days.
  [[nodiscard]] double mean_drag_m_s2() const { return mean_drag_m_s2_; }

 private:
  void observe(const Inputs& inputs);
  [[nodiscard]] bool needs_feedback(const DriftConditions& conditions) const;
  double feed_back(const Inputs& inputs, const DriftConditions& conditions, const Drift& drift);

  PulseModulator modulator_;
  bool uses_feedback_ = false;
  double acceleration_m_s2_ = 0.0;
  double flown_rad_ = 0.0;
  double mean_drag_m_s2_ = 0.0;
  double drag_weight_ = 0.0;
  double last_phase_m_ = 0.0;
  /// The rate of the phase that the axis gives.
  double smooth_rate_m_s_ = 0.0;
  /// The part of the phase's rate that the axis does not explain, as from the Sun and the Moon.
  double rate_bias_m_s_ = 0.0;
};

/// The drag below which the thruster's shortest firing throws the spacecraft out of the box.
[[nodiscard]] double least_drag_for_box(const AccelerationLimits& limits, double box_m);

}  // namespace stationkeep
