#include "control/in_track_feedback.hpp"

#include <algorithm>
#include <cmath>

#include "control/tune.hpp"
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

double in_track_feedback(const Vector<4>& gains_per_s2, Vector<4> error_m, double linear_phase_m) {
  if (const double size = std::abs(error_m[1]); size > linear_phase_m) {
    error_m[1] =
        std::copysign(std::sqrt(linear_phase_m * (2.0 * size - linear_phase_m)), error_m[1]);
  }
  return -gains_per_s2.dot(error_m);
}

// With time in radians of the orbit, the closed loop's characteristic polynomial is
// s^4 + 2 (k0 + k2) s^3 + (1 - 3 k1 + 2 k3) s^2 + 2 k0 s - 3 k1. It is matched here to
// (s^2 + 2 zeta w s + w^2) ((s + w)^2 + 1).
Vector<4> in_track_gains(double orbit_rate_rad_s, double bandwidth_rad_s) {
  const double kDamping = TUNE("ZETA", 0.7);
  const double w = bandwidth_rad_s / orbit_rate_rad_s;
  const double sg = w * TUNE("SIG", 0.5);
  const double cubic = 2.0 * (kDamping * w + sg);
  const double quadratic = 1.0 + w * w + 4.0 * kDamping * w * sg + sg * sg;
  const double linear = 2.0 * kDamping * w * (1.0 + sg * sg) + 2.0 * sg * w * w;
  const double constant = w * w * (1.0 + sg * sg);
  return squared(orbit_rate_rad_s) * Vector<4>(0.5 * linear, -constant / 3.0,
                                               0.5 * (cubic - linear),
                                               0.5 * (quadratic - 1.0 - constant));
}

// Where the feedback is zero, the phase closes at `rate` times sqrt(2 linear_phase_m |error|). A
// push along the track changes the phase's rate by three times its own size.
double linear_phase(const Vector<4>& gains_per_s2, double orbit_rate_rad_s, double braking_m_s2) {
  const double rate = 1.5 * orbit_rate_rad_s * gains_per_s2[1] / gains_per_s2[0];
  return 3.0 * braking_m_s2 / squared(rate);
}

double PulseModulator::update(const Settings& settings, const AccelerationLimits& limits,
                              double mean_drag_m_s2, double drag_m_s2,
                              const std::optional<Vector<4>>& error_m) {
  // Each m/s along the track lowers the feedback by this much.
  const double slope_per_s =
      2.0 * (settings.gains_per_s2[0] + settings.gains_per_s2[2]) / settings.orbit_rate_rad_s;
  const double drag = std::max(mean_drag_m_s2, 0.0);
  const double spare = limits.min_m_s2 - drag;
  const double off_share = std::max(spare / limits.min_m_s2, TUNE("OFFSH", 0.5));
  // The delta-v that the drag takes between two pulses, and that each pulse gives back.
  const double delta_v_m_s = std::max({std::min(drag, limits.min_m_s2) * off_share * settings.cycle_s,
                                       drag * limits.min_gap_s(), spare * limits.min_on_time_s});
  const double threshold = 0.5 * slope_per_s * delta_v_m_s;
  const auto feedback_after = [&](double seconds) {
    if (!error_m) return reckoned_feedback_m_s2_ + slope_per_s * drag * seconds;
    return in_track_feedback(settings.gains_per_s2,
                             coasted(*error_m, settings.orbit_rate_rad_s, drag, seconds),
                             settings.linear_phase_m);
  };
  const double feedback_m_s2 = feedback_after(0.0);
  // The feedback is no even sawtooth. Without this offset its mean, and with it that of the phase,
  // would lie well off zero.
  const double share = std::min(settings.step_s / (TUNE("TAU", 4.0) * settings.cycle_s), 1.0);
  const double gained = share * (spare > 0.0 ? feedback_m_s2 : -offset_m_s2_);
  if (std::isfinite(gained + threshold)) {
    const double most = TUNE("OMAX", 2.0) * threshold;
    offset_m_s2_ = std::clamp(offset_m_s2_ + gained, -most, most);
  }
  const double trigger = feedback_m_s2 + offset_m_s2_;
  const double wanted = drag_m_s2 + feedback_m_s2;
  lit_s_ = is_on_ ? lit_s_ + settings.step_s : 0.0;
  if (is_on_ && lit_s_ < limits.start_up_time_s) {
  } else if (is_on_) {
    is_on_ = trigger > -threshold || wanted >= limits.min_m_s2;
  } else {
    const double when_lit = feedback_after(limits.start_up_time_s) + offset_m_s2_;
    is_on_ = when_lit >= (spare > 0.0 ? threshold : 0.0);
  }
  const double acceleration = is_on_ ? std::max(wanted, limits.min_m_s2) : 0.0;
  reckoned_feedback_m_s2_ -= slope_per_s * (acceleration - drag_m_s2) * settings.step_s;
  if (error_m || !std::isfinite(reckoned_feedback_m_s2_))
    reckoned_feedback_m_s2_ = 0.0;
  return acceleration;
}

}  // namespace stationkeep
