#include "navigation/commanded_thrust.hpp"

#include <algorithm>

#include "parts/actuator_tables.hpp"

namespace stationkeep {

Refusal CommandedThrust::configure(const Table<1>& counted, const Table<3>& directions,
                                   const Table<1>& start_up_times_s, Integer queue_depth) {
  for (const double listed : counted.values) {
    const int thruster = static_cast<int>(listed);
    if (auto refusal = check_thruster(thruster, directions)) return refusal;
    if (std::ranges::count(counted.values, listed) > 1) {
      return "burn_thrusters names a thruster twice";
    }
    thrusters_.push_back(
        {thruster, directions[thruster], from_seconds(value_or_zero(start_up_times_s, thruster))});
  }
  commands_.set_depth(queue_depth);
  return {};
}

// Each command counts from its own time until the next one's.
ThrustIncrement CommandedThrust::take(Time from, Time to) {
  ThrustIncrement sum;
  for (const auto* next = commands_.peek(); next != nullptr && next->time_ns <= to;
       next = commands_.peek()) {
    add_impulse(from, next->time_ns, to, sum);
    put_in_force(*commands_.next());
  }
  add_impulse(from, to, to, sum);
  const auto* mass = mass_.latest();
  if (mass == nullptr) return {};
  return {sum.delta_v_m_s / mass->mass_kg, sum.delta_r_m / mass->mass_kg};
}

void CommandedThrust::put_in_force(const Stamped<ThrusterCommand>& command) {
  for (Counted& thruster : thrusters_) {
    const bool is_running =
        in_force_ && in_force_->thrust_N[thruster.number] > 0.0 &&
        in_force_->on_time_s[thruster.number] >= to_seconds(command.time_ns - in_force_->time_ns);
    if (!is_running) thruster.thrust_at = command.time_ns + thruster.start_up;
  }
  in_force_ = command;
}

void CommandedThrust::add_impulse(Time from, Time to, Time end, ThrustIncrement& sum) const {
  if (!in_force_) return;
  const auto& command = *in_force_;
  for (const auto& [thruster, direction, start_up, thrust_at] : thrusters_) {
    const double begin_s = std::max(to_seconds(std::max(from, thrust_at) - command.time_ns), 0.0);
    const double end_s = std::min(to_seconds(to - command.time_ns), command.on_time_s[thruster]);
    const Vector3 impulse = command.thrust_N[thruster] * std::max(end_s - begin_s, 0.0) * direction;
    sum.delta_v_m_s += impulse;
    sum.delta_r_m += (to_seconds(end - command.time_ns) - 0.5 * (begin_s + end_s)) * impulse;
  }
}

}  // namespace stationkeep
