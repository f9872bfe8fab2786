#include "keeping/orbit_keeping_law.hpp"

#include <algorithm>
#include <cmath>

#include "keeping/in_track_feedback.hpp"

namespace stationkeep {
namespace {

/// Keeps the divisions by the drag finite. It is that at about 1000 km.
constexpr double kLeastDrag = 1e-10;  // m/s^2

/// The share of the drag that can be counted on for the length of a drift cycle. The weather
/// changes little in hours, and can halve the drag in days.
double reliable_share(double drag_m_s2, double box_m) {
  const double cycle_days = std::sqrt(2.0 * box_m / drag_m_s2) / 86'400.0;
  constexpr double kOverHours = 0.7, kOverWeeks = 0.35;
  return kOverWeeks + (kOverHours - kOverWeeks) / (1.0 + 2.0 * cycle_days);
}

/// The time between pulses under feedback. The drag's parabola then spans a tenth of `box_m`.
double feedback_cycle_s(double box_m, double drag_m_s2) {
  return 0.5 * std::sqrt(box_m / drag_m_s2);
}

}  // namespace

double least_drag_for_box(const AccelerationLimits& limits, double box_m) {
  // The pulse reverses the phase's rate, and the parabola then spans two thirds of the box.
  const double rate_m_s = 1.5 * limits.min_m_s2 * limits.min_on_time_s;
  return squared(rate_m_s) / (8.0 * box_m);
}

double OrbitKeepingLaw::update(const Inputs& inputs) {
  observe(inputs);
  if (!is_settled()) return 0.0;

  const Vector<4>& error = inputs.error_m;
  const Drift drift{error[1], smooth_rate_m_s_ + rate_bias_m_s_, error.tail<2>()};
  const double estimate = inputs.drag.terms_m_s2[0];
  const double drag = std::max({estimate, 0.5 * mean_drag_m_s2_, kLeastDrag});
  // A storm passes, so the drag that lasts is no more than the mean of the last days.
  const double lasting = std::max(std::min(drag, mean_drag_m_s2_), kLeastDrag);
  const DriftConditions conditions{inputs.box_m,
                                   inputs.orbit_rate_rad_s,
                                   drag,
                                   lasting,
                                   reliable_share(lasting, inputs.box_m) * lasting,
                                   inputs.limits};

  uses_feedback_ = needs_feedback(conditions);
  if (uses_feedback_) {
    modulator_.set_on(acceleration_m_s2_ > 0.0);
    acceleration_m_s2_ = feed_back(inputs, conditions, drift);
  } else {
    acceleration_m_s2_ = drift_cycle_acceleration(conditions, drift, acceleration_m_s2_);
  }
  return acceleration_m_s2_;
}

void OrbitKeepingLaw::observe(const Inputs& inputs) {
  constexpr double kDragMemory = 5.0 * 86'400.0;  // s
  constexpr double kBiasMemory = 60.0;            // rad of the orbit
  constexpr double kLongestRateMemory = 12.0;     // rad of the orbit
  const double rate = inputs.orbit_rate_rad_s;
  const double weight = 1.0 / squared(std::max(inputs.drag.sigma_m_s2, kLeastDrag));
  drag_weight_ = drag_weight_ * std::exp(-inputs.step_s / kDragMemory) + weight;
  mean_drag_m_s2_ += weight / drag_weight_ * (inputs.drag.terms_m_s2[0] - mean_drag_m_s2_);

  // The estimated axis wanders with the gravity that navigation leaves out. The weaker the drag,
  // the more that matters, and the longer the rate can be reckoned from the drag and the thrust.
  const double drag = std::max(inputs.drag.terms_m_s2[0], kLeastDrag);
  const double memory_s = std::min(0.2 * std::sqrt(inputs.box_m / drag), kLongestRateMemory / rate);
  const double share = is_settled() ? inputs.step_s / (inputs.step_s + memory_s) : 1.0;
  smooth_rate_m_s_ += 3.0 * (drag - inputs.last_thrust_m_s2) * inputs.step_s;
  smooth_rate_m_s_ += share * (-1.5 * rate * inputs.error_m[0] - smooth_rate_m_s_);

  const double expected_m = (rate_bias_m_s_ - 1.5 * rate * inputs.error_m[0]) * inputs.step_s;
  const double residual_m = inputs.error_m[1] - last_phase_m_ - expected_m;
  // A larger residual is a restart of navigation or a gap in its output, and not a rate.
  constexpr double kLargestResidual = 100.0;  // m
  if (is_settled() && std::abs(residual_m) < kLargestResidual) {
    rate_bias_m_s_ += residual_m * rate / kBiasMemory;
  }
  last_phase_m_ = inputs.error_m[1];
  flown_rad_ += rate * inputs.step_s;
}

bool OrbitKeepingLaw::needs_feedback(const DriftConditions& conditions) const {
  const double drag = conditions.drag_m_s2 * (uses_feedback_ ? 1.2 : 1.0);  // For hysteresis.
  const AccelerationLimits& limits = conditions.limits;
  const double cycle_s = feedback_cycle_s(conditions.box_m, drag);
  // Linear feedback cannot plan for a shortest firing that outlasts its whole cycle.
  if (limits.min_m_s2 * limits.min_on_time_s > drag * cycle_s) return false;
  // A drift cycle is then at most four orbits long, too few to choose a good place for its burn.
  const bool is_tight = cycle_s * conditions.orbit_rate_rad_s < 9.0;
  const bool can_throttle = limits.max_m_s2 > 1.1 * limits.min_m_s2;
  return is_tight || (can_throttle && drag > 0.7 * limits.min_m_s2);
}

double OrbitKeepingLaw::feed_back(const Inputs& inputs, const DriftConditions& conditions,
                                  const Drift& drift) {
  constexpr double kLoopPhase = 2.5;       // rad; how far the loop's oscillation gets in a cycle.
  constexpr double kMostBandwidth = 0.75;  // Of the orbit's rate; a faster loop follows the noise.
  constexpr double kBrakingShare = 0.4;
  const double rate = inputs.orbit_rate_rad_s, drag = conditions.drag_m_s2;
  const AccelerationLimits& limits = inputs.limits;
  const double cycle_s = std::max(feedback_cycle_s(inputs.box_m, drag), 0.5 * kPi / rate);
  const double loop_s = std::max(cycle_s, 2.0 * (limits.min_gap_s() + limits.min_on_time_s));
  const Vector<4> gains =
      in_track_gains(rate, std::min(kLoopPhase / loop_s, kMostBandwidth * rate));
  // Drag alone brakes a return from ahead, and the spare thrust one from behind.
  const double spare = std::clamp(limits.duty * limits.max_m_s2 - drag, 0.1 * drag, 2.0 * drag);
  const double braking = kBrakingShare * (drift.phase_m > 0.0 ? drag : spare);
  Vector<4> error = inputs.error_m;
  error[0] -= rate_bias_m_s_ / (1.5 * rate);
  // Forward thrust rounds the orbit no faster than the drag makes room for it. To try for more
  // would only drive the phase away.
  const double most_eccentricity_m = 0.25 * inputs.box_m;
  error.tail<2>() *= std::min(most_eccentricity_m / error.tail<2>().norm(), 1.0);
  const double wanted =
      modulator_.update({gains, linear_phase(gains, rate, braking), rate, cycle_s, inputs.step_s},
                        limits, drag, inputs.drag.drag_m_s2, error);
  return std::max(wanted, urgent_acceleration(conditions, drift));
}

}  // namespace stationkeep
