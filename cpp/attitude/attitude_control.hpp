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

SK_PARAMETERS(AttitudeControlParameters,
              "Proportional-derivative attitude control. It feeds forward the wheels' gyroscopic "
              "torque and the magnetorquers' torque. In detumble mode it only damps the rate.",
              (Vector3, angle_gain_N_m_rad, "N m/rad", "body",
               "Torque for each radian of error, the paper's K_theta", non_negative()),
              (Vector3, rate_gain_N_m_s_rad, "N m s/rad", "body",
               "Torque for each rad/s of error, the paper's K_omega", non_negative()),
              (double, max_slew_rate_rad_s, "rad/s", "",
               "The greatest rate at which a large error is closed", positive().or_default(0.01)),
              (double, max_age_s, "s", "", "Older inputs are ignored",
               time_span().or_default(30.0)));

class AttitudeControlTask final : public TaskWith<AttitudeControlParameters> {
 public:
  void step(Time now) override;

 private:
  [[nodiscard]] Vector3 pointing_torque(Time now);

  ModeInput mode_{*this};
  Input<RateEstimate> rate_{*this, "rate_estimate"};
  Input<AttitudeEstimate> estimate_{*this, "attitude_estimate"};
  Input<AttitudeTarget> target_{*this, "attitude_target"};
  Input<WheelMomentum> wheels_{*this, "wheel_momentum", Role::reads_if_connected};
  Input<MagnetorquerCommand> magnetorquers_{*this, "magnetorquer_command",
                                            Role::reads_if_connected};
  Output<TorqueRequest> request_{*this, "torque_request"};
};

}  // namespace stationkeep
