#pragma once

#include <optional>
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
                                  const Table<1>& start_up_times_s, Integer queue_depth);

  /// In body axes; zero without a reading of the mass. Commands up to `to` are used up.
  [[nodiscard]] Push take_push(Time from, Time to);

 private:
  struct Counted {
    int number = 0;
    Vector3 direction;
    Duration start_up = 0;
    /// When the start-up of its latest firing ends.
    Time thrust_at = 0;
  };

  void put_in_force(const Stamped<ThrusterCommand>& command);
  /// Adds the impulse from `from` to `to`, and its integral until `end`.
  void add_impulse(Time from, Time to, Time end, Push& sum) const;

  Input<MassReading> mass_;
  Queue<ThrusterCommand> commands_;
  std::vector<Counted> thrusters_;
  std::optional<Stamped<ThrusterCommand>> in_force_;
};

}  // namespace stationkeep
