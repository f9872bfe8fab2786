#pragma once

#include "actuators/layout.hpp"
#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The dipole whose torque is -gain times the part of the momentum that lies across the field.
[[nodiscard]] Vector3 dumping_dipole(const Vector3& momentum_N_m_s, const Vector3& field_T,
                                     double gain_per_s);

SK_PARAMETERS(
    MomentumDumpingParameters,
    "Drains the wheels' momentum with magnetorquers, which go to zero on stale input.",
    (double, gain_per_s, "1/s", "", "Rate of decay across the field", non_negative()),
    (Table<3>, magnetorquer_axes, "", "body", "Unit axis of each rod", between(-1.0, 1.0)),
    (Table<1>, magnetorquer_max_dipoles_A_m2, "A m^2", "", "Each rod's limit", positive()),
    (double, max_age_s, "s", "", "Older inputs are ignored", time_span().or_default(30.0)));

class MomentumDumpingTask final : public TaskWith<MomentumDumpingParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  Input<WheelMomentum> wheels_{*this, "wheel_momentum"};
  Input<MagneticField> field_{*this, "magnetometer"};
  Output<MagnetorquerCommand> command_{*this, "magnetorquer_command"};

  AxisAllocation rods_;
};

}  // namespace stationkeep
