#pragma once

#include <optional>

#include "core/task.hpp"
#include "math/polynomial_filter.hpp"
#include "messages/sensors.hpp"
#include "parts/attitude_error.hpp"
#include "parts/mode_input.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ThrusterAttitudeParameters,
    "Holds the target with no wheels and no gyro. On each axis an observer finds the error, its "
    "rate and the disturbance from the star tracker, which must have the task's period. The law "
    "cancels the disturbance, and is critically damped. Without a fix it flies on the observer. It "
    "publishes the observer's attitude, unless another task estimates that.",
    (Table<3>, inertia_kg_m2, "kg m^2", "body", "The three rows of the inertia matrix",
     any_number()),
    (double, bandwidth_rad_s, "rad/s", "", "The frequency of the law's two poles", positive()),
    (double, observer_rad_s, "rad/s", "", "The frequency of the observer's three poles",
     positive()),
    (double, max_torque_N_m, "N m", "",
     "The limit on each axis. Keep it within what the thrusters can give", positive()),
    (double, max_slew_rate_rad_s, "rad/s", "",
     "The greatest rate on each axis at which a large error is closed",
     positive().or_default(2e-4)),
    (double, max_target_age_s, "s", "", "An older target is ignored",
     time_span().or_default(86'400.0)));

class ThrusterAttitudeTask final : public TaskWith<ThrusterAttitudeParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  void publish_estimate(Time now, const AttitudeTarget& target);
  [[nodiscard]] Vector3 torque(Mode mode) const;

  Input<StarTrackerFix> fix_{*this, "star_tracker"};
  Input<AttitudeTarget> target_{*this, "attitude_target"};
  Output<TorqueRequest> request_{*this, "torque_request"};
  Output<AttitudeEstimate> estimate_{*this, "attitude_estimate", Since{2}};
  ModeInput mode_{*this};

  Matrix3 inertia_ = Matrix3::Identity();
  Matrix3 inverse_inertia_ = Matrix3::Identity();
  PolynomialFilter error_;
  Vector3 torque_N_m_ = Vector3::Zero();
  double pole_ = 0.0;
  /// The recent mean square of the innovation on each axis.
  Vector3 variance_rad2_ = Vector3::Zero();
  std::optional<Time> last_fix_;
};

}  // namespace stationkeep
