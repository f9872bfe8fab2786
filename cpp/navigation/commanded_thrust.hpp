#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/task.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// The ports and the sums that turn thruster commands into changes of velocity.
class CommandedThrust {
 public:
  explicit CommandedThrust(Task& task)
      : mass_(task, "mass", Role::reads_if_connected),
        commands_(task, "thruster_command", Role::reads_if_connected) {}

  /// Only the `counted` thrusters count.
  [[nodiscard]] Refusal configure(const Table<1>& counted, const Table<3>& directions,
                                  Integer queue_depth);

  /// In body axes; zero without a reading of the mass. Commands up to `to` are used up.
  [[nodiscard]] Vector3 take_delta_v(Time from, Time to);

 private:
  [[nodiscard]] Vector3 impulse_between(Time from, Time to) const;

  Input<MassReading> mass_;
  Queue<ThrusterCommand> commands_;
  std::vector<std::pair<int, Vector3>> thrusters_;
  std::optional<Stamped<ThrusterCommand>> in_force_;
};

}  // namespace stationkeep
