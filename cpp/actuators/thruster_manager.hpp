#pragma once

#include <array>
#include <limits>

#include "core/task.hpp"
#include "messages/actuators.hpp"

namespace stationkeep {

/// One thruster's firings, kept within its thrust range and its minimum on-time.
class ThrusterChannel {
 public:
  struct Limits {
    double min_thrust_N = 0.0;
    double max_thrust_N = 0.0;
    double min_on_time_s = 0.0;
  };

  ThrusterChannel() = default;
  explicit ThrusterChannel(const Limits& limits) : limits_(limits) {}

  /// Starts a burn with the requested impulse, longer or shorter if the limits demand it.
  /// Returns false, and changes nothing, for an impulse too small to fire or a burn in progress.
  bool burn(Time now, double thrust_N, double duration_s);
  /// Thrusts continuously, for `lease_s` unless renewed. A burn in progress goes first.
  void hold(Time now, double thrust_N, double lease_s);
  /// Ends continuous thrust as soon as the minimum on-time allows.
  void release();
  /// Ends continuous thrust at once.
  void cut();

  [[nodiscard]] double thrust_N(Time now) const { return now < off_at_ ? thrust_N_ : 0.0; }
  [[nodiscard]] double on_time_s(Time now) const {
    return now < off_at_ ? to_seconds(off_at_ - now) : 0.0;
  }

 private:
  static constexpr Time kNever = std::numeric_limits<Time>::min();

  Limits limits_;
  double thrust_N_ = 0.0;
  Time off_at_ = kNever;
  Time may_stop_at_ = kNever;
  bool is_burn_ = false;
};

SK_PARAMETERS(
    ThrusterManagerParameters,
    "Turns thrust and burn requests into thruster commands within each thruster's limits. A stale "
    "or non-finite request gives zero thrust.",
    (Table<1>, thruster_min_thrusts_N, "N", "", "Each thruster's least thrust", non_negative()),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    (Table<1>, thruster_min_on_times_s, "s", "", "Each thruster's shortest firing", time_span()),
    (double, max_age_s, "s", "",
     "An older request is stale. Continuous thrust also stops by itself this long after the last "
     "command, so it must be at least the task's period",
     time_span().or_default(30.0)));

class ThrusterManagerTask final : public TaskWith<ThrusterManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  void take_burns(Time now);
  void take_continuous_thrust(Time now);
  [[nodiscard]] bool has_thruster(Integer thruster) const {
    return thruster >= 0 && thruster < params().thruster_max_thrusts_N.rows();
  }
  [[nodiscard]] ThrusterChannel& channel(Integer thruster) {
    return channels_[static_cast<std::size_t>(thruster)];
  }

  Input<ThrustRequest> thrust_{*this, "thrust_request", Role::reads_if_connected};
  Queue<BurnRequest> burns_{*this, "burn_request", Role::reads_if_connected};
  Output<ThrusterCommand> command_{*this, "thruster_command"};
  EventSource stale_{*this, "stale_request", "Zero thrust: the request is stale or not valid",
                     Severity::warning};
  EventSource refused_{*this, "burn_refused",
                       "A burn on thruster {} was stale, too small, or found the thruster busy",
                       Severity::warning};

  std::array<ThrusterChannel, kMaxActuators> channels_;
};

}  // namespace stationkeep
