#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "navigation/filter.hpp"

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
    (double, max_gyro_age_s, "s", "", "With an older gyro sample no attitude is published",
     time_span().or_default(30.0)),
    (Integer, queue_depth, "", "", "Messages of each kind that can wait between two steps",
     between(1, 100'000).or_default(256)));

class NavigationTask final : public TaskWith<NavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  struct FirstFix {
    Time time;
    Vector3 position_m;
  };

  void step_attitude(Time now);
  void step_orbit(Time now, const Stamped<EarthOrientation>& earth);
  void turn_until(Time time);
  void coast_until(Time time, const Vector3& earth_axis);
  void start_orbit(Time now, Time time, const Vector3& position_m, const Vector3& earth_axis);
  [[nodiscard]] Vector3 take_commanded_impulse(Time from, Time to);
  [[nodiscard]] Vector3 impulse_between(Time from, Time to) const;

  Queue<GpsFix> gps_{*this, "gps"};
  Queue<GyroRate> gyro_{*this, "gyro"};
  Queue<StarTrackerFix> star_tracker_{*this, "star_tracker"};
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Input<MassReading> mass_{*this, "mass", Role::reads_if_connected};
  Queue<ThrusterCommand> thrusters_{*this, "thruster_command", Role::reads_if_connected};
  Output<OrbitState> orbit_{*this, "orbit_estimate"};
  Output<AttitudeEstimate> attitude_{*this, "attitude_estimate"};
  Output<Innovation> gps_innovation_{*this, "gps_innovation"};
  Output<Innovation> star_tracker_innovation_{*this, "star_tracker_innovation"};
  EventSource orbit_started_{*this, "orbit_started", "The orbit estimate started from two fixes"};
  EventSource attitude_started_{*this, "attitude_started", "The attitude estimate started"};
  EventSource too_late_{*this, "late_measurement",
                        "A measurement {} s behind the filter was not used", Severity::warning};
  EventSource too_sparse_{*this, "fixes_too_sparse", "The orbit cannot start from fixes {} s apart",
                          Severity::warning};

  NavigationFilter filter_;
  std::optional<Time> orbit_time_;
  std::optional<Time> attitude_time_;
  std::optional<FirstFix> first_fix_;
  std::optional<Stamped<GyroRate>> latest_rate_;
  std::optional<Stamped<ThrusterCommand>> command_in_force_;
  Time window_start_ = 0;
  Vector3 window_sum_ = Vector3::Zero();
  int window_count_ = 0;
};

}  // namespace stationkeep
