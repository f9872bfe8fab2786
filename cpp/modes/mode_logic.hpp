#pragma once

#include <cstdint>
#include <optional>

#include "core/time.hpp"
#include "messages/modes.hpp"

namespace stationkeep {

/// Climbs from standby towards the commanded mode, and falls back as far as the spacecraft's
/// condition demands. It always climbs again by itself, since a low orbit decays without thrust.
class ModeLogic {
 public:
  struct Limits {
    double tumbling_rad_s = 0.0;
    double calm_rad_s = 0.0;
    double pointing_rad = 0.0;
    double position_m = 0.0;
    double settle_s = 0.0;
    double timeout_s = 0.0;
    double safe_dwell_s = 0.0;
    double pointing_timeout_s = 0.0;
  };

  /// What the attitude actuators can do, whichever they are.
  enum class Authority : std::uint8_t { none, partial, full };

  /// A figure that is absent is not known.
  struct Condition {
    std::optional<double> rate_rad_s;
    std::optional<double> pointing_error_rad;
    std::optional<double> attitude_3sigma_rad;
    std::optional<double> position_3sigma_m;
    Authority authority = Authority::full;
    bool is_saturated = false;
    bool is_battery_low = false;
    /// A safe mode on the Sun has yet to show that the wheels work.
    bool is_safing = false;
  };

  enum class Cause : std::uint8_t {
    commanded,
    progress,
    no_rate,
    no_authority,
    tumbling,
    timed_out,
    poor_navigation,
    poor_pointing,
    saturated,
    partial_authority,
    low_battery
  };

  struct Change {
    Mode mode;
    Cause cause;
  };

  void set_limits(const Limits& limits) { limits_ = limits; }
  /// In standby, with the goal as it was.
  void start(Time now) {
    mode_ = Mode::standby;
    entered_ = now;
  }
  /// Refuses a mode that controls the attitude while the last condition rules that out.
  [[nodiscard]] bool set_goal(Mode goal);
  /// The change of mode that this condition calls for, if any.
  std::optional<Change> update(Time now, const Condition& condition);

  [[nodiscard]] Mode mode() const { return mode_; }
  [[nodiscard]] Mode goal() const { return goal_; }

 private:
  [[nodiscard]] std::optional<Change> decide(Time now, const Condition& condition);
  [[nodiscard]] std::optional<Change> decide_active(Time now, const Condition& condition);
  [[nodiscard]] std::optional<Cause> bar_to_thrust(const Condition& condition, double share) const;
  /// Whether `holds` has been true at every update for `span_s`.
  [[nodiscard]] static bool lasts(std::optional<Time>& since, bool holds, Time now, double span_s);

  Limits limits_;
  Mode mode_ = Mode::standby;
  Mode goal_ = Mode::mission;
  bool is_newly_commanded_ = false;
  bool is_able_ = true;
  Time entered_ = 0;
  /// Since the last lasting stay in mission mode, or the last in safe mode.
  int tumbles_ = 0;
  std::optional<Time> ready_since_;
  std::optional<Time> failing_since_;
};

}  // namespace stationkeep
