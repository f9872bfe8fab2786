#pragma once

#include "navigation/star_tracking.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(
    NavigationParameters,
    "Estimates position, velocity, attitude and gyro bias with one extended Kalman filter. The "
    "attitude starts at the first star tracker fix and the orbit at the second of two GPS fixes "
    "that are at most 300 s apart.",
    (double, acceleration_noise_m_s_sqrt_s, "m/s^1.5", "",
     "White noise that stands for every force but J2", non_negative()),
    (double, gps_sigma_m, "m", "", "GPS noise on each axis", positive()), SK_STAR_TRACKING,
    SK_COMMANDED_THRUST(0.1), SK_FIX_SCREENING(120.0), SK_FIXES_TO_RESTART, SK_QUEUE_DEPTH(256),
    SK_START_UP_TIMES);

class NavigationTask final : public TaskWith<NavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  MeasurementScreen screen_{*this};
  GpsTracking gps_{*this};
  CommandedThrust thrust_{*this};
  StarTracking stars_{*this};
  GatedFilter filter_;
};

}  // namespace stationkeep
