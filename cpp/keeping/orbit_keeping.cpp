#include "keeping/orbit_keeping.hpp"

#include <cmath>

#include "astro/relative_orbit.hpp"

namespace stationkeep {

Refusal OrbitKeepingTask::start(Time now) {
  const auto& p = params();
  started_ = last_guided_ = now;
  // The thruster manager takes a request to be stale after this, by default.
  constexpr double kLongestPeriod = 30.0;  // s
  if (period_s() > kLongestPeriod) {
    return "period_s must be at most 30, or its thrust would lapse between two steps";
  }
  if (auto refusal = forward_.configure(p)) return refusal;
  return check_counts("thruster", {p.thruster_directions.rows(), p.thruster_max_thrusts_N.rows()});
}

void OrbitKeepingTask::take_charge(Time now) {
  law_ = {};
  started_ = last_guided_ = now;
  outside_at_.reset();
}

void OrbitKeepingTask::step(Time now) {
  constexpr double kLongestBlindness = 600.0;  // s; navigation starts within this.
  const auto& p = params();
  const auto* drag = drag_.fresh(now, p.max_age_s);
  const auto elements = elements_.fresh(now, p.max_age_s);
  const double mass_kg = forward_.mass_kg();
  OrbitKeepingLaw::Inputs inputs{p.box_m,           0.0,       Vector<4>::Zero(), {},
                                 forward_.limits(), period_s()};
  if (drag != nullptr && elements) {
    inputs.orbit_rate_rad_s = mean_motion(elements->reference.semi_major_axis_m);
    inputs.error_m = in_plane_error(elements->reference, elements->estimate);
    inputs.drag = *drag;
  }
  const bool is_known =
      inputs.orbit_rate_rad_s > 0.0 && inputs.error_m.allFinite() && inputs.drag.is_finite();
  if (is_known) last_guided_ = now;
  const double blind_s = to_seconds(now - last_guided_);
  blind_.raise_at_onset(blind_s >= kLongestBlindness, now, blind_s);
  if (!is_known) {
    forward_.request(now, 0.0);
    return;
  }
  inputs.limits.min_on_time_s = std::max(inputs.limits.min_on_time_s, period_s());
  if (const auto* available = availability_.fresh(now, p.max_age_s)) {
    inputs.limits.start_up_time_s += std::max(available->slew_s, 0.0);
    inputs.limits.duty = std::clamp(available->duty, 0.01, 1.0);
    inputs.limits.wait_s = std::max(available->wait_s, 0.0);
  }
  const auto* state = thrusters_.fresh(now, p.max_age_s);
  inputs.last_thrust_m_s2 = state != nullptr
                                ? state->thrust_N[static_cast<int>(p.thruster)] / mass_kg
                                : law_.acceleration_m_s2();
  forward_.request(now, mass_kg * law_.update(inputs));
  if (law_.is_settled()) warn(now, inputs, mass_kg);
}

void OrbitKeepingTask::warn(Time now, const OrbitKeepingLaw::Inputs& inputs, double mass_kg) {
  const double orbit_s = 2.0 * kPi / inputs.orbit_rate_rad_s;
  const double along_m = along_track_error(inputs.error_m);
  if (std::abs(along_m) > inputs.box_m) outside_at_ = now;
  // The swing of the eccentricity crosses the edge once an orbit, which is one excursion.
  outside_.raise_at_onset(outside_at_ && to_seconds(now - *outside_at_) <= orbit_s, now, along_m);
  growth_watch_.add(now, std::abs(along_m), inputs.box_m, orbit_s);
  DragEstimate drag = inputs.drag;
  if (along_m > inputs.box_m) drag.sigma_m_s2 = 0.0;  // The error bears out even a rough estimate.
  thrust_watch_.judge_drag(now, drag, mass_kg, inputs.limits.duty * forward_.max_thrust_N());
  // A weak drag takes a day to measure, and is not judged until it fails to stop a return.
  if (along_m < -0.8 * inputs.box_m) {
    const double margin = to_seconds(now - started_) < 86'400.0 ? inputs.drag.sigma_m_s2 : 0.0;
    thrust_watch_.judge_floor(now, mass_kg * (std::max(law_.mean_drag_m_s2(), 0.0) + margin),
                              mass_kg * least_drag_for_box(inputs.limits, inputs.box_m));
  }
}

}  // namespace stationkeep
