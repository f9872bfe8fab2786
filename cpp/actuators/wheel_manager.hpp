#pragma once

#include <array>
#include <optional>

#include "actuators/wheel_watch.hpp"
#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "parts/axis_allocation.hpp"
#include "parts/shared_parameters.hpp"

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
    "request gives zero torque. It does without a wheel that does not respond, if the others span "
    "three axes.",
    (Table<3>, wheel_axes, "", "body", "Unit spin axis of each wheel", between(-1.0, 1.0)),
    (Table<1>, wheel_inertias_kg_m2, "kg m^2", "", "Each rotor's inertia", positive()),
    (Table<1>, wheel_max_torques_N_m, "N m", "", "Each motor's limit", positive()),
    (Table<1>, wheel_max_momenta_N_m_s, "N m s", "", "Each rotor's limit", positive()),
    (double, null_gain_per_s, "1/s", "", "Rate of decay of momentum that cancels among the wheels",
     non_negative().or_default(1e-3)),
    (double, response_tolerance_N_m_s, "N m s", "",
     "The momentum that a wheel may fail to gain, beyond a fifth of what was commanded, before it "
     "counts as failed. Keep it above six standard deviations of the noise over response_memory_s",
     positive().also_named("answer_tolerance_N_m_s")),
    (double, response_memory_s, "s", "",
     "Time constant with which a wheel's missing momentum is forgotten",
     positive().or_default(3000.0).also_named("answer_memory_s")),
    (double, saturated_share, "", "", "A wheel with more than this share of its limit is saturated",
     between(0.0, 1.0).or_default(0.95)),
    (double, drained_share, "", "", "Saturation ends when every wheel has less than this",
     between(0.0, 1.0).or_default(0.8)),
    SK_MAX_REPEATS,
    (double, max_age_s, "s", "", "An older request is stale", time_span().or_default(30.0)),
    (Table<2>, wheel_frictions, "", "",
     "Each wheel's static friction in N m, and its viscous friction in N m s",
     non_negative().or_default().since(2)),
    (double, friction_margin, "", "",
     "A wheel may lose this many times its stated friction, and still count as responding",
     between(0.0, 100.0).or_default(2.0).since(2)),
    (Table<1>, wheel_coulomb_frictions_N_m, "N m", "", "Each wheel's dry friction while it turns",
     non_negative().or_default().since(2)),
    (double, friction_compensation, "", "",
     "The share of the stated friction that is added to each motor's torque",
     between(0.0, 2.0).or_default(0.0).since(2)));

SK_COMMAND(WheelHealthCommand, "Marks a wheel. One that is unhealthy is not driven.",
           (Integer, wheel, "", "", "Which wheel", index_into("wheels")), SK_HEALTHY);

class WheelManagerTask final : public TaskWith<WheelManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  void stop(Time now) override { send(now, {}); }

 private:
  [[nodiscard]] Answer mark(const WheelHealthCommand& command, Time now);
  void send(Time now, const WheelCommand& command);
  void watch_responses(Time now, const Stamped<WheelSpeeds>& speeds);
  void add_friction(PerActuator& torques_N_m, const PerActuator& momenta_N_m_s) const;
  [[nodiscard]] double most_friction(int wheel, double speed_rad_s) const;
  void give_up(Time now, std::size_t wheel);
  void watch_saturation(Time now, const PerActuator& momenta_N_m_s);
  /// Zero for a wheel that is not in use.
  [[nodiscard]] PerActuator momenta(const WheelSpeeds& speeds) const;

  Input<TorqueRequest> request_{*this, "torque_request"};
  Input<WheelSpeeds> speeds_{*this, "wheel_speeds"};
  Output<WheelCommand> command_{*this, "wheel_command"};
  Output<WheelHealth> health_{*this, "wheel_health"};
  CommandHandler<&WheelManagerTask::mark> marking_{*this, "wheel_health", 5};
  EventSource dropped_{*this, "wheel_dropped",
                       "Wheel {wheels} does not respond to its commands, and the others take over",
                       Severity::warning};
  EventSource kept_{*this, "wheel_silent",
                    "Wheel {wheels} does not respond to its commands, and no other can take over",
                    Severity::warning};
  EventSource readmitted_{*this, "wheel_readmitted", "Wheel {wheels} is needed, and tried again"};
  EventSource saturated_{*this, "wheel_saturated", "Wheel {wheels} is saturated",
                         Severity::warning};
  EventSource drained_{*this, "wheels_drained", "The wheels are no longer saturated"};

  AxisAllocation wheels_;
  /// As the ground has marked them.
  ActuatorSet healthy_;
  /// Those that have been reported, and have not responded since.
  ActuatorSet silent_;
  bool has_three_axes_ = true;
  /// Those that have saturated since all were last drained.
  ActuatorSet saturated_wheels_;
  std::array<WheelWatch, kMaxActuators> watches_;
  PerActuator torques_N_m_ = PerActuator::Zero();
  Time sent_at_ = 0;
  /// Commanded from the last reading of the tachometers to the last command.
  PerActuator impulses_N_m_s_ = PerActuator::Zero();
  Time read_at_ = 0;
};

}  // namespace stationkeep
