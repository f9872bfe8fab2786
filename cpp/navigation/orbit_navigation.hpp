#pragma once

#include "navigation/gps_tracking.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(
    OrbitNavigationParameters,
    "The orbit half of `navigation` alone, for a spacecraft whose attitude has another filter or "
    "is ideal. It takes a burn to act with the body on its target.",
    (double, earth_j2, "", "", "The Earth's oblateness; 0 for a sphere",
     between(0.0, 0.01).or_default(kEarthJ2)),
    (double, acceleration_noise_m_s_sqrt_s, "m/s^1.5", "",
     "White noise that stands for every force but J2", non_negative()),
    (double, gps_sigma_m, "m", "", "GPS noise on each axis", positive()), SK_COMMANDED_THRUST(0.1),
    SK_FIX_SCREENING(120.0), SK_FIXES_TO_RESTART, SK_QUEUE_DEPTH(64), SK_START_UP_TIMES);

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
