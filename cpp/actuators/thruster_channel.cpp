#include "actuators/thruster_channel.hpp"

namespace stationkeep {
namespace {

constexpr double kLongestBurn = 1e8;  // s; keeps the end of a burn within what `Time` can hold.

}  // namespace

bool ThrusterChannel::burn(Time now, double thrust_N, double duration_s) {
  if (!(thrust_N > 0.0 && duration_s > 0.0) || (is_burn_ && now < off_at_) || is_resting(now)) {
    return false;
  }
  const double impulse = thrust_N * duration_s;
  double level = std::clamp(thrust_N, limits_.min_thrust_N, limits_.max_thrust_N);
  if (impulse < level * limits_.min_on_time_s) level = impulse / limits_.min_on_time_s;
  if (level < limits_.min_thrust_N || !(impulse / level <= kLongestBurn)) return false;
  thrust_N_ = level;
  if (now >= off_at_) open(now);
  off_at_ = std::max(now, thrust_at_) + from_seconds(impulse / level);
  is_burn_ = true;
  return true;
}

void ThrusterChannel::hold(Time now, double thrust_N, Time lease_end) {
  if ((is_burn_ && now < off_at_) || is_resting(now)) return;
  if (now >= off_at_) {
    open(now);
    may_stop_at_ = thrust_at_ + from_seconds(limits_.min_on_time_s);
  }
  thrust_N_ = std::clamp(thrust_N, limits_.min_thrust_N, limits_.max_thrust_N);
  off_at_ = std::max(lease_end, may_stop_at_);
  is_burn_ = false;
}

void ThrusterChannel::open(Time now) {
  cycles_ += now > off_at_ ? 1 : 0;  // A valve that was to close just now stays open.
  thrust_at_ = now + start_up_left(now);
}

void ThrusterChannel::release(Time now) {
  if (!is_burn_) shut(std::max(now, may_stop_at_));
}

void ThrusterChannel::cut(Time now) {
  if (!is_burn_) shut(now);
}

}  // namespace stationkeep
