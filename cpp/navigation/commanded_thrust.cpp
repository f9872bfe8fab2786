#include "navigation/commanded_thrust.hpp"

#include <algorithm>

#include "actuators/layout.hpp"

namespace stationkeep {

Refusal CommandedThrust::configure(const Table<1>& counted, const Table<3>& directions,
                                   Integer queue_depth) {
  for (const double listed : counted.values) {
    const int thruster = static_cast<int>(listed);
    if (auto refusal = check_thruster(thruster, directions)) return refusal;
    if (std::ranges::count(counted.values, listed) > 1) {
      return "burn_thrusters names a thruster twice";
    }
    thrusters_.emplace_back(thruster, directions[thruster]);
  }
  commands_.set_depth(queue_depth);
  return {};
}

// Each command counts from its own time until the next one's.
Vector3 CommandedThrust::take_delta_v(Time from, Time to) {
  Vector3 impulse = Vector3::Zero();
  for (const auto* next = commands_.peek(); next != nullptr && next->time_ns <= to;
       next = commands_.peek()) {
    impulse += impulse_between(from, next->time_ns);
    in_force_ = *commands_.next();
  }
  impulse += impulse_between(from, to);
  const auto* mass = mass_.latest();
  return mass != nullptr ? Vector3(impulse / mass->mass_kg) : Vector3::Zero();
}

Vector3 CommandedThrust::impulse_between(Time from, Time to) const {
  Vector3 impulse = Vector3::Zero();
  if (!in_force_) return impulse;
  const auto& command = *in_force_;
  const double begin_s = std::max(to_seconds(from - command.time_ns), 0.0);
  for (const auto& [thruster, direction] : thrusters_) {
    const double end_s = std::min(to_seconds(to - command.time_ns), command.on_time_s[thruster]);
    impulse += command.thrust_N[thruster] * std::max(end_s - begin_s, 0.0) * direction;
  }
  return impulse;
}

}  // namespace stationkeep
