#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "navigation/commanded_thrust.hpp"
#include "navigation/gps_tracking.hpp"

namespace stationkeep {

SK_PARAMETERS(
    NavigationParameters,
    "Estimates position, velocity, attitude and gyro bias with one extended Kalman filter. The "
    "attitude starts at the first star tracker fix and the orbit at the second of two GPS fixes "
    "that are at most 300 s apart.",
    (double, acceleration_noise_m_s_sqrt_s, "m/s^1.5", "",
     "White noise that stands for every force but J2", non_negative()),
    (double, gps_sigma_m, "m", "", "GPS noise on each axis", positive()),
    (double, star_tracker_sigma_rad, "rad", "", "Star tracker noise on each axis", positive()),
    (double, angle_random_walk_rad_sqrt_s, "rad/s^0.5", "", "Gyro noise density", non_negative()),
    (double, bias_sigma_rad_s, "rad/s", "", "Steady deviation of the gyro bias", non_negative()),
    (double, bias_time_constant_s, "s", "", "Correlation time of the gyro bias", positive()),
    (Table<1>, burn_thrusters, "", "",
     "Thrusters whose commands the filter models; leave out one that only cancels drag",
     index_into("thrusters").or_default()),
    (double, burn_relative_sigma, "", "", "Uncertainty of a burn, as a share of its size",
     non_negative().or_default(0.1)),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster",
     between(-1.0, 1.0).or_default()),
    (double, rate_window_s, "s", "", "The published rate is the mean of the samples this recent",
     time_span().or_default(1.0)),
    (double, max_gyro_age_s, "s", "",
     "With an older gyro sample no rate is published, and the attitude is lost",
     time_span().or_default(30.0)),
    (double, max_fix_age_s, "s", "", "A longer wait for a GPS or star tracker fix is an event",
     time_span().or_default(120.0)),
    (double, max_delay_s, "s", "", "A fix that arrives up to this late is used at its own time",
     between(0.0, 300.0).or_default(60.0)),
    (double, gate, "", "", "A fix whose innovation has a larger chi-square statistic is rejected",
     positive().or_default(50.0)),
    (Integer, fixes_to_restart, "", "",
     "So many rejected fixes in a row, if they agree with each other, replace the estimate",
     between(3, 1e6).or_default(6)),
    (double, restart_bias_sigma_rad_s, "rad/s", "", "How large a jump of the gyro bias may be then",
     positive().or_default(5e-3)),
    (Integer, max_repeats, "", "",
     "A sensor that repeats one value exactly more often is frozen; 0 for no such test",
     between(0, 1e6).or_default(0)),
    (Integer, queue_depth, "", "", "Messages of each kind that can wait between two steps",
     between(1, 100'000).or_default(256).fixed()));

class NavigationTask final : public TaskWith<NavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  /// The recent mean of the gyro's samples, once there is one.
  [[nodiscard]] std::optional<Vector3> take_gyro(Time now);
  void take_star_tracker(Time now, bool has_gyro);
  void publish_attitude(Time now, const Vector3& rate_rad_s);

  MeasurementScreen screen_{*this};
  GpsTracking gps_{*this};
  MeasurementScreen::Sensor<GyroRate, 3> gyro_ = gyro_sensor(*this);
  MeasurementScreen::Sensor<StarTrackerFix, 4> star_tracker_ = star_tracker_sensor(*this);
  CommandedThrust thrust_{*this};
  Output<AttitudeEstimate> attitude_{*this, "attitude_estimate"};
  Output<RateEstimate> rate_{*this, "rate_estimate"};
  FixReports attitude_reports_{
      {*this, "star_tracker_innovation"},
      {*this, "attitude_started", "The attitude estimate started"},
      {*this, "star_tracker_rejected", "A star tracker fix {} rad from the estimate was rejected",
       Severity::warning},
      {*this, "attitude_restarted",
       "The attitude estimate was {} rad off, and restarted with a new gyro bias",
       Severity::warning}};

  GatedFilter filter_;
  GyroTrack track_;
  std::optional<Vector3> latest_rate_;
};

}  // namespace stationkeep
