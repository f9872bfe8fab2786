#pragma once

#include <optional>

#include "messages/activities.hpp"
#include "messages/power.hpp"
#include "messages/sensors.hpp"
#include "parts/mode_input.hpp"

namespace stationkeep {

SK_PARAMETERS(
    PowerManagerParameters,
    "Judges the battery's charge, and switches the loads. A low charge puts the mode manager in "
    "safe mode. In safe mode or at a low charge, only the essential loads are on. A load that "
    "belongs to activities is on only while one of them is on target.",
    (double, low_charge, "", "", "The state of charge below which the battery is low",
     between(0.0, 1.0)),
    (double, recovered_charge, "", "", "The state of charge at which it has recovered",
     between(0.0, 1.0)),
    (Table<2>, load_rules, "", "",
     "For each load: 1 if it is essential, else 0; and a bit for each activity that it belongs to",
     between(0.0, 4'294'967'295.0).or_default()),
    (double, smoothing_s, "s", "", "The time constant with which the readings are smoothed",
     time_span().or_default(60.0)),
    (double, max_age_s, "s", "", "An older reading is stale", time_span().or_default(300.0)),
    (double, blind_recovery_s, "s", "",
     "Without readings, a low battery counts as recovered after this long",
     time_span().or_default(43'200.0)));

class PowerManagerTask final : public TaskWith<PowerManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  void judge_charge(Time now);

  ModeInput mode_{*this};
  Input<PowerReading> reading_{*this, "power"};
  Input<ActivityStatus> activity_{*this, "activity_status", Role::reads_if_connected};
  Output<PowerStatus> status_{*this, "power_status"};
  Output<LoadSwitches> switches_{*this, "load_switches"};
  EventSource low_{*this, "battery_low", "The battery is low, with a state of charge of {}",
                   Severity::warning};
  EventSource recovered_{*this, "battery_recovered", "The state of charge has recovered to {}"};
  EventSource shed_{*this, "loads_shed", "The loads that are not essential are switched off"};
  EventSource unknown_{*this, "charge_unknown",
                       "The charge is not known, so activities that need a least charge wait",
                       Severity::warning};

  std::optional<double> charge_;
  Time read_at_ = 0;
  bool is_low_ = false;
  std::optional<Integer> switched_on_;
};

}  // namespace stationkeep
