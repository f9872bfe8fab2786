#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/modes.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

/// Whether sums of these torques, none of them negated, reach every direction. They do unless some
/// plane has them all on one side, and such a plane can be turned until it holds two of them.
[[nodiscard]] bool spans_positively(const Table<3>& torques, const ActuatorSet& chosen);

/// The ports by which a controller tells the mode manager what its thrusters can still do.
class ThrusterAuthority {
 public:
  explicit ThrusterAuthority(Task& task)
      : health_(task, "thruster_health", Role::reads_if_connected),
        authority_(task, "attitude_authority", Since{2}) {}

  /// Publishes at the first call, and whenever the thrusters' health has changed.
  void update(Time now, const Table<3>& levers_m, const Table<1>& thrusters);
  /// For a controller that stops.
  void withdraw(Time now);

 private:
  Input<ActuatorHealth> health_;
  Output<AttitudeAuthority> authority_;
  std::optional<Integer> published_for_;
};

}  // namespace stationkeep
