#pragma once

#include <optional>
#include <vector>

#include "core/task.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// The delta-v and the displacement that thrust alone gives over an interval.
struct ThrustIncrement {
  Vector3 delta_v_m_s = Vector3::Zero();
  Vector3 delta_r_m = Vector3::Zero();
};

/// Reads the thruster commands and the mass, and integrates the acceleration that they give.
class CommandedThrust {
 public:
  explicit CommandedThrust(Task& task)
      : mass_(task, "mass", Role::reads_if_connected),
        commands_(task, "thruster_command", Role::reads_if_connected) {}

  /// Thrusters that are not among the `counted` are ignored.
  [[nodiscard]] Refusal configure(const Table<1>& counted, const Table<3>& directions,
                                  const Table<1>& start_up_times_s, Integer queue_depth);

  /// Uses up the commands until `to`. The result is in body axes, and is zero without a mass.
  [[nodiscard]] ThrustIncrement take(Time from, Time to);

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
  void add_impulse(Time from, Time to, Time end, ThrustIncrement& sum) const;

  Input<MassReading> mass_;
  Queue<ThrusterCommand> commands_;
  std::vector<Counted> thrusters_;
  std::optional<Stamped<ThrusterCommand>> in_force_;
};

}  // namespace stationkeep
