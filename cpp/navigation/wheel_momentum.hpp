#pragma once

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(
    WheelMomentumParameters,
    "Sums the wheels' momentum from their tachometers. While those are silent, it adds up the "
    "commanded torques instead.",
    (Table<3>, wheel_axes, "", "body", "The unit vector of each wheel's spin axis",
     between(-1.0, 1.0)),
    (Table<1>, wheel_inertias_kg_m2, "kg m^2", "", "The inertia of each wheel's rotor", positive()),
    SK_MAX_REPEATS,
    (double, max_age_s, "s", "", "Speeds older than this are stale", time_span().or_default(30.0)));

class WheelMomentumTask final : public TaskWith<WheelMomentumParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  Input<WheelSpeeds> speeds_{*this, "wheel_speeds"};
  Input<WheelCommand> command_{*this, "wheel_command", Role::reads_if_connected};
  Output<WheelMomentum> momentum_{*this, "wheel_momentum"};

  PerActuator momenta_N_m_s_ = PerActuator::Zero();
  PerActuator last_speeds_rad_s_ = PerActuator::Zero();
};

}  // namespace stationkeep
