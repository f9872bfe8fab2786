#pragma once

#include "core/task.hpp"
#include "math/polynomial_filter.hpp"
#include "messages/sensors.hpp"
#include "parts/mass_gauge.hpp"

namespace stationkeep {

/// Takes the modelled thrust from the measured specific force, and predicts the rest for when the
/// next thrust will act. Its rejection has three zeros at z = 1.
class DragObserver {
 public:
  void tune(double pole, double lag_steps);
  /// `commanded` is the acceleration that the thrusters were to give in the step just ended, and
  /// `measured` the mean over that step, or null.
  void update(const Vector3& commanded, const Vector3* measured);
  /// What a command must cancel that goes out so many steps from now.
  [[nodiscard]] Vector3 disturbance(double delay_steps) const;

 private:
  PolynomialFilter filter_;
  Vector3 thrust_ = Vector3::Zero();
  double pole_ = 0.0;
  double lag_steps_ = 0.0;
  /// Of a change of thrust, what is still to come at the end of a step, and on average over it.
  double left_ = 0.0;
  double mean_left_ = 0.0;
  bool is_following_ = false;
};

SK_PARAMETERS(
    DragFreeParameters,
    "Asks for the force that leaves the spacecraft only the requested acceleration (Canuto et al. "
    "2011). The accelerometer must have the task's period. Without it, the last drag is held. If "
    "the thruster manager runs earlier in the frame, it allows for the step of delay.",
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (double, planned_mass_kg, "kg", "", "The mass that is assumed until the gauge has been read",
     positive().fixed()),
    (double, pole, "", "",
     "The observer's triple pole, in the z-plane. A lower one rejects more drag, and makes the "
     "thrust noisier",
     between(0.0, 0.999).or_default(0.5)),
    (double, thruster_lag_s, "s", "", "The thrusters' time constant", time_span().or_default(0.0)),
    (double, max_age_s, "s", "", "An older request counts as zero", time_span().or_default(30.0)));

class DragFreeTask final : public TaskWith<DragFreeParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  Input<Acceleration> accelerometer_{*this, "accelerometer"};
  Input<ThrusterCommand> command_{*this, "thruster_command"};
  Input<AccelerationRequest> request_{*this, "acceleration_request", Role::reads_if_connected};
  MassGauge mass_{*this, Role::reads_if_connected};
  Output<ForceRequest> force_{*this, "force_request"};

  DragObserver observer_;
  Vector3 commanded_N_ = Vector3::Zero();
};

}  // namespace stationkeep
