#pragma once

#include "core/task.hpp"
#include "messages/actuators.hpp"
#include "messages/states.hpp"
#include "parts/attitude_error.hpp"
#include "parts/mode_input.hpp"

namespace stationkeep {

/// The proportional-derivative torque of Garulli et al. 2011, eqs 50, 59 and 60, the shorter way
/// round. A large error is closed at no more than `max_slew_rate_rad_s`.
[[nodiscard]] Vector3 pd_torque(const Vector3& angle_gain, const Vector3& rate_gain,
                                const AttitudeEstimate& estimate, const AttitudeTarget& target,
                                double max_slew_rate_rad_s);

SK_PARAMETERS(
    AttitudeControlParameters,
    "Proportional-derivative attitude control, with an optional integral. It feeds forward the "
    "wheels' gyroscopic "
    "torque, the magnetorquers' torque, and the target's acceleration if that is published. In "
    "detumble mode it only damps the rate.",
    (Vector3, angle_gain_N_m_rad, "N m/rad", "body",
     "Torque for each radian of error, the paper's K_theta", non_negative()),
    (Vector3, rate_gain_N_m_s_rad, "N m s/rad", "body",
     "Torque for each rad/s of error, the paper's K_omega", non_negative()),
    (double, max_slew_rate_rad_s, "rad/s", "", "The greatest rate at which a large error is closed",
     positive().or_default(0.01)),
    (double, max_age_s, "s", "", "Older inputs are ignored", time_span().or_default(30.0)),
    (Vector3, integral_gain_N_m_rad_s, "N m/(rad s)", "body",
     "Torque for each radian second of error", non_negative().or_default(0.0).since(2)),
    (Table<3>, inertia_kg_m2, "kg m^2", "body",
     "The three rows of the inertia matrix, for the target's acceleration",
     any_number().or_default().since(2)),
    (double, rate_lag_s, "s", "",
     "How far the estimated rate lags the true one. It counts only with the target's acceleration",
     between(0.0, 1e3).or_default(0.0).since(2)));

class AttitudeControlTask final : public TaskWith<AttitudeControlParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void take_charge(Time /*now*/) override { integral_N_m_.setZero(); }

 private:
  [[nodiscard]] Vector3 pointing_torque(Time now);
  [[nodiscard]] Vector3 feed_forward(Time now, const AttitudeEstimate& estimate,
                                     const Quaternion& q_body_from_target);
  void integrate(const Vector3& error_rad);

  ModeInput mode_{*this};
  Input<RateEstimate> rate_{*this, "rate_estimate"};
  Input<AttitudeEstimate> estimate_{*this, "attitude_estimate"};
  Input<AttitudeTarget> target_{*this, "attitude_target"};
  Input<WheelMomentum> wheels_{*this, "wheel_momentum", Role::reads_if_connected};
  Input<MagnetorquerCommand> magnetorquers_{*this, "magnetorquer_command",
                                            Role::reads_if_connected};
  Input<TargetAcceleration> acceleration_{*this, "target_acceleration", Role::reads_if_connected};
  Output<TorqueRequest> request_{*this, "torque_request"};

  Matrix3 inertia_ = Matrix3::Zero();
  Vector3 integral_N_m_ = Vector3::Zero();
};

}  // namespace stationkeep
