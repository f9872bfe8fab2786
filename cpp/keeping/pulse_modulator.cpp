#include "keeping/pulse_modulator.hpp"

#include <algorithm>
#include <cmath>

#include "keeping/in_track_feedback.hpp"
#include "math/rotation.hpp"

namespace stationkeep {
namespace {

/// An error of `in_plane_error` after `seconds` without thrust.
Vector<4> coasted(const Vector<4>& error_m, double rate_rad_s, double drag_m_s2, double seconds) {
  const double axis_m = error_m[0] - 2.0 * drag_m_s2 * seconds / rate_rad_s;
  // The drag moves the centre that the eccentricity circles round.
  const Vector<2> centre(0.0, -2.0 * drag_m_s2 / squared(rate_rad_s));
  const Vector<2> eccentricity_m =
      centre + Eigen::Rotation2Dd(rate_rad_s * seconds) * (error_m.tail<2>() - centre);
  return {axis_m, error_m[1] - 0.75 * rate_rad_s * (error_m[0] + axis_m) * seconds,
          eccentricity_m[0], eccentricity_m[1]};
}

}  // namespace

double PulseModulator::update(const Settings& settings, const AccelerationLimits& limits,
                              double mean_drag_m_s2, double drag_m_s2,
                              const std::optional<Vector<4>>& error_m) {
  constexpr double kSavedIgnitions = 5.0;  // So many that went unused may be spent later.
  constexpr double kOffsetCycles = 6.0;    // The time constant of the offset.
  // Each m/s along the track lowers the feedback by this much.
  const double slope_per_s =
      2.0 * (settings.gains_per_s2[0] + settings.gains_per_s2[2]) / settings.orbit_rate_rad_s;
  if (!std::isfinite(slope_per_s + mean_drag_m_s2 + drag_m_s2)) return 0.0;
  const double mean_drag = std::max(mean_drag_m_s2, 0.0);
  const bool must_pulse = mean_drag < limits.min_m_s2;
  const auto feedback_after = [&](double seconds) {
    if (!error_m || !error_m->allFinite()) {
      return reckoned_feedback_m_s2_ + slope_per_s * mean_drag * seconds;
    }
    return in_track_feedback(settings.gains_per_s2,
                             coasted(*error_m, settings.orbit_rate_rad_s, mean_drag, seconds),
                             settings.linear_phase_m);
  };
  const double feedback = feedback_after(0.0), wanted = drag_m_s2 + feedback;

  const double cycles = settings.step_s / settings.cycle_s;
  excess_ignitions_ = std::max(excess_ignitions_ - cycles, -kSavedIgnitions);
  const double threshold = 0.5 * std::abs(slope_per_s) * pulse_delta_v(settings, limits, mean_drag);
  // The feedback is not an even sawtooth, so its mean would otherwise lie well off zero.
  offset_m_s2_ += std::min(cycles / kOffsetCycles, 1.0) * (must_pulse ? feedback : -offset_m_s2_);
  offset_m_s2_ = std::clamp(offset_m_s2_, -3.0 * threshold, 3.0 * threshold);

  since_ignition_s_ += settings.step_s;
  if (is_on_) {
    is_on_ = since_ignition_s_ < limits.start_up_time_s || wanted >= limits.min_m_s2 ||
             feedback + offset_m_s2_ > -threshold;
  } else if (feedback_after(limits.start_up_time_s) + offset_m_s2_ >=
             (must_pulse ? threshold : 0.0)) {
    is_on_ = true;
    since_ignition_s_ = 0.0;
    excess_ignitions_ += 1.0;
  }
  const double acceleration = throttle(limits, wanted, settings.step_s);
  reckoned_feedback_m_s2_ -= slope_per_s * (acceleration - drag_m_s2) * settings.step_s;
  if (error_m) reckoned_feedback_m_s2_ = 0.0;
  return acceleration;
}

/// The delta-v that the drag takes between two pulses, and that each pulse gives back.
double PulseModulator::pulse_delta_v(const Settings& settings, const AccelerationLimits& limits,
                                     double mean_drag_m_s2) const {
  // Pulses are sized a little short, and lengthened while they come too often. That keeps their
  // number whatever the noise of navigation adds.
  constexpr double kShortness = 0.8, kDoublingExcess = 20.0;
  const double spare = limits.min_m_s2 - mean_drag_m_s2;
  // Within the thruster's range no pulses are needed, but noise must not put the thruster out.
  const double off_share = spare > 0.5 * limits.min_m_s2 ? spare / limits.min_m_s2 : 0.5;
  // Far above the least thrust, switching off brakes little more than throttling down does.
  const double reluctance = std::clamp(squared(0.5 * mean_drag_m_s2 / limits.min_m_s2), 1.0, 100.0);
  const double pulsed_m_s2 = std::min(mean_drag_m_s2, limits.min_m_s2) * off_share * reluctance;
  const double delta_v_m_s =
      std::max({pulsed_m_s2 * settings.cycle_s, mean_drag_m_s2 * limits.min_gap_s(),
                spare * limits.min_on_time_s});
  return kShortness * delta_v_m_s * (1.0 + std::max(excess_ignitions_, 0.0) / kDoublingExcess);
}

/// Near full thrust the limit clips the peaks of the command. What they lose is made up afterwards.
double PulseModulator::throttle(const AccelerationLimits& limits, double wanted_m_s2,
                                double step_s) {
  constexpr double kMemory = 500.0;  // s; a later delta-v would act elsewhere on the orbit.
  const double acceleration =
      is_on_ ? std::clamp(wanted_m_s2 + shortfall_m_s2_, limits.min_m_s2, limits.max_m_s2) : 0.0;
  const double lost = wanted_m_s2 > limits.min_m_s2 ? wanted_m_s2 - acceleration : 0.0;
  shortfall_m_s2_ += step_s / (step_s + kMemory) * (lost - shortfall_m_s2_);
  shortfall_m_s2_ = std::clamp(shortfall_m_s2_, 0.0, limits.max_m_s2);
  return acceleration;
}

}  // namespace stationkeep
