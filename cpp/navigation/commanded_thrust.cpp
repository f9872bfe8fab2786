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
Push CommandedThrust::take_push(Time from, Time to) {
  Push sum;
  for (const auto* next = commands_.peek(); next != nullptr && next->time_ns <= to;
       next = commands_.peek()) {
    add_impulse(from, next->time_ns, to, sum);
    in_force_ = *commands_.next();
  }
  add_impulse(from, to, to, sum);
  const auto* mass = mass_.latest();
  if (mass == nullptr) return {};
  return {sum.delta_v_m_s / mass->mass_kg, sum.delta_r_m / mass->mass_kg};
}

void CommandedThrust::add_impulse(Time from, Time to, Time end, Push& sum) const {
  if (!in_force_) return;
  const auto& command = *in_force_;
  const double begin_s = std::max(to_seconds(from - command.time_ns), 0.0);
  for (const auto& [thruster, direction] : thrusters_) {
    const double end_s = std::min(to_seconds(to - command.time_ns), command.on_time_s[thruster]);
    const Vector3 impulse = command.thrust_N[thruster] * std::max(end_s - begin_s, 0.0) * direction;
    sum.delta_v_m_s += impulse;
    sum.delta_r_m += (to_seconds(end - command.time_ns) - 0.5 * (begin_s + end_s)) * impulse;
  }
}

}  // namespace stationkeep
