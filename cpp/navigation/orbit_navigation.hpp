#pragma once

#include "navigation/gps_tracking.hpp"

namespace stationkeep {

SK_PARAMETERS(
    OrbitNavigationParameters,
    "The orbit half of `navigation` alone, for a spacecraft whose attitude has another filter or "
    "is ideal. It takes a burn to act with the body on its target.",
    (double, earth_j2, "", "", "The Earth's oblateness; 0 for a sphere",
     between(0.0, 0.01).or_default(kEarthJ2)),
    (double, acceleration_noise_m_s_sqrt_s, "m/s^1.5", "",
     "White noise that stands for every force but J2", non_negative()),
    (double, gps_sigma_m, "m", "", "GPS noise on each axis", positive()),
    (Table<1>, burn_thrusters, "", "", "Thrusters whose commands the filter models",
     index_into("thrusters").or_default()),
    (double, burn_relative_sigma, "", "", "Uncertainty of a burn, as a share of its size",
     non_negative().or_default(0.1)),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster",
     between(-1.0, 1.0).or_default()),
    (double, max_fix_age_s, "s", "", "A longer wait for a fix is an event",
     time_span().or_default(120.0)),
    (double, max_delay_s, "s", "", "A fix that arrives up to this late is used at its own time",
     between(0.0, 300.0).or_default(60.0)),
    (double, gate, "", "", "A fix whose innovation has a larger chi-square statistic is rejected",
     positive().or_default(50.0)),
    (Integer, fixes_to_restart, "", "",
     "So many rejected fixes in a row, if they agree with each other, replace the estimate",
     between(3, 1e6).or_default(6)),
    (Integer, max_repeats, "", "",
     "A receiver that repeats one value exactly more often is frozen; 0 for no such test",
     between(0, 1e6).or_default(0)),
    (Integer, queue_depth, "", "", "Messages of each kind that can wait between two steps",
     between(1, 100'000).or_default(64).fixed()));

class OrbitNavigationTask final : public TaskWith<OrbitNavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  MeasurementScreen screen_{*this};
  GpsTracking gps_{*this};
  CommandedThrust thrust_{*this};
  Input<AttitudeTarget> target_{*this, "attitude_target", Role::reads_if_connected};
  GatedFilter filter_;
};

}  // namespace stationkeep
