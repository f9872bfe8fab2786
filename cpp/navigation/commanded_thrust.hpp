#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/task.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// What thrust alone adds over an interval.
struct Push {
  Vector3 delta_v_m_s = Vector3::Zero();
  Vector3 delta_r_m = Vector3::Zero();
};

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
  [[nodiscard]] Push take_push(Time from, Time to);

 private:
  /// Adds the impulse from `from` to `to`, and its integral until `end`.
  void add_impulse(Time from, Time to, Time end, Push& sum) const;

  Input<MassReading> mass_;
  Queue<ThrusterCommand> commands_;
  std::vector<std::pair<int, Vector3>> thrusters_;
  std::optional<Stamped<ThrusterCommand>> in_force_;
};

}  // namespace stationkeep
