#include "actuators/thruster_manager.hpp"

#include <algorithm>
#include <cmath>

#include "actuators/layout.hpp"

namespace stationkeep {
namespace {

constexpr double kLongestBurn = 1e8;  // s; keeps the end of a burn within what `Time` can hold.

}  // namespace

bool ThrusterChannel::burn(Time now, double thrust_N, double duration_s) {
  if (!(thrust_N > 0.0 && duration_s > 0.0) || (is_burn_ && now < off_at_)) return false;
  const double impulse = thrust_N * duration_s;
  double level = std::clamp(thrust_N, limits_.min_thrust_N, limits_.max_thrust_N);
  if (impulse < level * limits_.min_on_time_s) level = impulse / limits_.min_on_time_s;
  if (level < limits_.min_thrust_N || !(impulse / level <= kLongestBurn)) return false;
  thrust_N_ = level;
  off_at_ = now + from_seconds(impulse / level);
  is_burn_ = true;
  return true;
}

void ThrusterChannel::hold(Time now, double thrust_N, double lease_s) {
  if (is_burn_ && now < off_at_) return;
  if (now >= off_at_) may_stop_at_ = now + from_seconds(limits_.min_on_time_s);
  thrust_N_ = std::clamp(thrust_N, limits_.min_thrust_N, limits_.max_thrust_N);
  off_at_ = std::max(now + from_seconds(lease_s), may_stop_at_);
  is_burn_ = false;
}

void ThrusterChannel::release() {
  if (!is_burn_) off_at_ = std::min(off_at_, may_stop_at_);
}

void ThrusterChannel::cut() {
  if (!is_burn_) off_at_ = kNever;
}

Refusal ThrusterManagerTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = check_counts("thruster",
                                  {p.thruster_min_thrusts_N.rows(), p.thruster_max_thrusts_N.rows(),
                                   p.thruster_min_on_times_s.rows()})) {
    return refusal;
  }
  if (p.max_age_s < period_s()) {
    return "max_age_s is less than the period, so continuous thrust would lapse between steps";
  }
  for (int row = 0; row < p.thruster_max_thrusts_N.rows(); ++row) {
    if (p.thruster_min_thrusts_N[row] > p.thruster_max_thrusts_N[row]) {
      return "the least thrust of thruster " + std::to_string(row) + " is above its full thrust";
    }
    channel(row) = ThrusterChannel({p.thruster_min_thrusts_N[row], p.thruster_max_thrusts_N[row],
                                    p.thruster_min_on_times_s[row]});
  }
  return {};
}

void ThrusterManagerTask::step(Time now) {
  take_burns(now);
  take_continuous_thrust(now);
  ThrusterCommand command;
  for (int thruster = 0; has_thruster(thruster); ++thruster) {
    command.thrust_N[thruster] = channel(thruster).thrust_N(now);
    command.on_time_s[thruster] = channel(thruster).on_time_s(now);
  }
  command_.publish(now, command);
}

void ThrusterManagerTask::take_burns(Time now) {
  while (const auto* request = burns_.next()) {
    const bool is_started =
        to_seconds(now - request->time_ns) <= params().max_age_s &&
        has_thruster(request->thruster) &&
        channel(request->thruster).burn(now, request->thrust_N, request->duration_s);
    if (!is_started) refused_.raise(now, static_cast<double>(request->thruster));
  }
}

void ThrusterManagerTask::take_continuous_thrust(Time now) {
  const auto* request = thrust_.fresh(now, params().max_age_s);
  const bool is_usable =
      request != nullptr && std::isfinite(request->thrust_N) && has_thruster(request->thruster);
  stale_.raise_at_onset(!is_usable && thrust_.latest() != nullptr, now);
  for (int thruster = 0; has_thruster(thruster); ++thruster) {
    if (!is_usable) {
      channel(thruster).cut();
    } else if (thruster == request->thruster && request->thrust_N > 0.0) {
      channel(thruster).hold(now, request->thrust_N, params().max_age_s);
    } else {
      channel(thruster).release();
    }
  }
}

}  // namespace stationkeep
