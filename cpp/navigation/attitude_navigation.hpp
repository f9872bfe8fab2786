#pragma once

#include <optional>

#include "navigation/measurements.hpp"
#include "navigation/torque_filter.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(
    AttitudeNavigationParameters,
    "Estimates attitude, rate, gyro bias and disturbance torque from a star tracker, a gyro and "
    "the thrusters' expected torque. It knows of no wheels. It starts at the first star tracker "
    "fix, and flies on with either sensor alone.",
    (Table<3>, inertia_kg_m2, "kg m^2", "body", "The three rows of the matrix", any_number()),
    (Table<3>, thruster_levers_m, "m", "body", "Each thruster's torque over its thrust",
     any_number()),
    (double, star_tracker_sigma_rad, "rad", "", "Star tracker noise on each axis", positive()),
    (double, angle_random_walk_rad_sqrt_s, "rad/s^0.5", "", "Gyro noise density", positive()),
    (double, gyro_period_s, "s", "", "A sample is the mean rate over this time", positive()),
    (double, bias_sigma_rad_s, "rad/s", "", "Steady deviation of the gyro bias", non_negative()),
    (double, bias_time_constant_s, "s", "", "Correlation time of the gyro bias", positive()),
    (double, disturbance_walk_rad_s2_sqrt_s, "rad/s^2.5", "",
     "Random walk of the disturbance, as an acceleration", non_negative()),
    (double, burn_disturbance_walk_rad_s2_sqrt_s, "rad/s^2.5", "", "The same in burns",
     non_negative()),
    (double, penumbra_disturbance_walk_rad_s2_sqrt_s, "rad/s^2.5", "",
     "The same while the solar torque comes or goes, as the orbit estimate shows",
     non_negative().or_default(0.0)),
    (double, burn_rate_walk_rad_s_sqrt_s, "rad/s^1.5", "",
     "Random walk of the rate in burns, from the noise of their thrust", non_negative()),
    (double, firing_relative_sigma, "", "", "Uncertainty of a thruster's torque in one step",
     non_negative().or_default(0.03)),
    (double, burn_torque_sigma_N_m, "N m", "", "The disturbance may jump this much at ignition",
     non_negative()),
    (double, drift_torque_sigma_N_m, "N m", "",
     "Doubt of the disturbance at the start, and of its old value after a burn", non_negative()),
    (double, max_fix_age_s, "s", "", "A longer wait for either sensor is an event",
     time_span().or_default(30.0)),
    (double, max_delay_s, "s", "",
     "A star tracker fix up to this late is used. The gyro must come within its period and a step",
     between(0.0, 300.0).or_default(5.0)),
    (double, gate, "", "",
     "A sample whose innovation has a larger chi-square statistic is rejected",
     positive().or_default(50.0)),
    (Integer, rejections_to_restart, "", "",
     "So many rejected samples in a row from one sensor start the filter again",
     between(2, 1e6).or_default(6)),
    (double, restart_bias_sigma_rad_s, "rad/s", "", "How large a jump of the gyro bias may be then",
     positive().or_default(1e-4)),
    SK_MAX_REPEATS, SK_QUEUE_DEPTH(64));

class AttitudeNavigationTask final : public TaskWith<AttitudeNavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  struct Watch {
    Output<Innovation> innovation;
    EventSource rejected;
    Integer rejections = 0;
  };

  void watch_shadow();
  void take_thrusters(Time now);
  void propagate_until(Time time);
  void set_burning(bool is_burning);
  void take_star_tracker(Time now);
  void take_gyro(Time now);
  /// Whether the sensor has now been rejected often enough to restart.
  [[nodiscard]] bool judge(Watch& watch, const Innovation& innovation, Time valid_at, Time now);
  void forget_motion(double bias_sigma_rad_s, double torque_sigma_N_m);

  MeasurementScreen screen_{*this};
  MeasurementScreen::Sensor<GyroRate, 3> gyro_ = gyro_sensor(*this);
  MeasurementScreen::Sensor<StarTrackerFix, 4> star_tracker_ = star_tracker_sensor(*this);
  Queue<ThrusterState> thrusters_{*this, "thruster_state"};
  Input<OrbitState> orbit_{*this, "orbit_estimate", Role::reads_if_connected};
  Output<AttitudeEstimate> attitude_{*this, "attitude_estimate"};
  Output<TorqueEstimate> torque_{*this, "torque_estimate"};
  Watch gyro_watch_{{*this, "gyro_innovation"},
                    {*this, "gyro_rejected",
                     "A gyro sample {} rad/s from the estimate was rejected", Severity::warning}};
  Watch star_tracker_watch_{
      {*this, "star_tracker_innovation"},
      {*this, "star_tracker_rejected", "A star tracker fix {} rad from the estimate was rejected",
       Severity::warning}};
  Output<RateEstimate> rate_{*this, "rate_estimate", Since{2}};
  EventSource started_{*this, "attitude_started", "The attitude estimate started"};
  EventSource restarted_{*this, "attitude_restarted",
                         "The attitude estimate restarted, with a new rate, gyro bias and torque",
                         Severity::warning};

  TorqueFilter filter_;
  /// Absent until the filter has started.
  std::optional<Time> time_;
  Vector3 control_N_m_ = Vector3::Zero();
  Vector3 control_squares_ = Vector3::Zero();
  Vector3 moments_kg_m2_ = Vector3::Ones();
  std::int64_t last_orbit_ = -1;
  bool is_in_penumbra_ = false;
  Time burn_end_ = 0;
  /// While a burn lasts, the disturbance from before it.
  std::optional<Vector3> drift_torque_N_m_;
};

}  // namespace stationkeep
