#pragma once

#include "actuators/layout.hpp"
#include "core/task.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// Motor torques that put `body_torque_N_m` on the body, as far as the wheels' limits allow.
///
/// With more than three wheels, momentum that cancels among them decays at `null_gain_per_s`.
/// A wheel at its momentum limit is not spun up further.
[[nodiscard]] PerActuator wheel_torques(const AxisAllocation& wheels,
                                        const Vector3& body_torque_N_m,
                                        const PerActuator& momenta_N_m_s,
                                        const Table<1>& max_momenta_N_m_s, double null_gain_per_s);

SK_PARAMETERS(
    WheelManagerParameters,
    "Shares the requested torque among the wheels, within their limits. A stale or non-finite "
    "request gives zero torque.",
    (Table<3>, wheel_axes, "", "body", "Unit spin axis of each wheel", between(-1.0, 1.0)),
    (Table<1>, wheel_inertias_kg_m2, "kg m^2", "", "Each rotor's inertia", positive()),
    (Table<1>, wheel_max_torques_N_m, "N m", "", "Each motor's limit", positive()),
    (Table<1>, wheel_max_momenta_N_m_s, "N m s", "", "Each rotor's limit", positive()),
    (double, null_gain_per_s, "1/s", "", "Rate of decay of momentum that cancels among the wheels",
     non_negative().or_default(1e-3)),
    (double, max_age_s, "s", "", "An older request is stale", time_span().or_default(30.0)));

class WheelManagerTask final : public TaskWith<WheelManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  /// Zero for a wheel whose speed is not known.
  [[nodiscard]] PerActuator momenta(Time now) const;

  Input<TorqueRequest> request_{*this, "torque_request"};
  Input<WheelSpeeds> speeds_{*this, "wheel_speeds"};
  Output<WheelCommand> command_{*this, "wheel_command"};
  EventSource stale_{*this, "stale_request", "Zero torque: the request is stale or not finite",
                     Severity::warning};

  AxisAllocation wheels_;
};

}  // namespace stationkeep
