#pragma once

#include <array>
#include <optional>

#include "arbiters/thrust_budget.hpp"
#include "core/task.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

SK_PARAMETERS(
    BurnGateParameters,
    "Stands between the orbit laws and the thruster manager, on a spacecraft that must turn to "
    "burn. It asks the activities for the attitude, and passes a request on once the body is on "
    "target. It serves one request at a time, and a booked burn before continuous thrust.",
    (Table<4>, thrust_routes, "", "",
     "For each thruster that the laws know: the real one that serves it, and the force that they "
     "expect of it. With no force, its requests pass at once",
     between(-1.0, kMaxActuators - 1)),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    SK_MIN_ON_TIMES, SK_START_UP_TIMES,
    (Table<1>, thruster_powers_W, "W", "", "Each thruster's power at full thrust",
     non_negative().or_default()),
    (double, max_delay_s, "s", "",
     "A booked burn is dropped when it is this much later than a slew alone would make it",
     time_span().or_default(600.0)),
    (double, max_age_s, "s", "",
     "Older inputs are ignored, unless their task has missed fewer than three steps",
     time_span().or_default(30.0)));

class BurnGateTask final : public TaskWith<BurnGateParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void stop(Time now) override;

 private:
  struct Booking {
    BurnRequest request;
    Time start = 0;
    /// Whether the manager has it, and whether it has been seen to fire.
    bool is_sent = false;
    bool is_lit = false;
  };

  [[nodiscard]] bool is_routed(Integer request) const {
    return request >= 0 && request < params().thrust_routes.rows() &&
           !params().thrust_routes[static_cast<int>(request)].tail<3>().isZero(0.0);
  }
  [[nodiscard]] int thruster_of(Integer request) const {
    return static_cast<int>(params().thrust_routes[static_cast<int>(request)][0]);
  }
  /// Whether the window lets this request start, or go on if it has.
  [[nodiscard]] bool admits(const BurnWindow& window, Integer request, bool has_started) const;
  void take_bookings(Time now);
  /// Returns the request of the booking that is due, or -1.
  Integer serve_bookings(Time now, const BurnWindow& window, const ThrusterCommand& command);
  void follow(Time now, std::optional<Booking>& booking, const BurnWindow& window,
              const ThrusterCommand& command);
  /// Returns the request for continuous thrust that waits or is served, or -1.
  Integer serve_thrust(Time now, const BurnWindow& window, bool is_booked);

  Input<ThrustRequest> wanted_thrust_{*this, "wanted_thrust", Role::reads_if_connected};
  Queue<BurnRequest> wanted_burns_{*this, "wanted_burn", Role::reads_if_connected};
  Input<BurnWindow> window_{*this, "burn_window"};
  Input<ThrusterCommand> command_{*this, "thruster_command"};
  Input<PowerReading> power_{*this, "power", Role::reads_if_connected};
  Output<ThrustRequest> thrust_{*this, "thrust_request"};
  Output<BurnRequest> burns_{*this, "burn_request"};
  Output<BurnNeed> need_{*this, "burn_need"};
  Output<ThrustAvailability> availability_{*this, "thrust_availability"};
  EventSource lapsed_{*this, "burn_lapsed",
                      "A burn on thruster {thrusters} was dropped, whole or in part: the body was "
                      "not free to point for it in time",
                      Severity::warning};
  EventSource overflow_{*this, "too_many_burns",
                        "A burn on thruster {thrusters} was dropped: too many are waiting",
                        Severity::warning};
  EventSource starved_{*this, "thrust_starved",
                       "Thrust has been wanted for {} s, and the activities have left none",
                       Severity::warning};

  std::array<std::optional<Booking>, 8> bookings_;
  ThrustBudget budget_;
  /// The request for continuous thrust that was passed on in the last step, or -1.
  Integer passed_ = -1;
  /// The request that the body was last turned for.
  Integer asked_ = -1;
  double slew_s_ = 0.0;
  double starved_s_ = 0.0;
};

}  // namespace stationkeep
