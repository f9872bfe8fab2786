#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "parts/magnetorquers.hpp"
#include "parts/mode_input.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

/// The dipole whose torque is -gain times the part of the momentum that lies across the field.
[[nodiscard]] Vector3 dumping_dipole(const Vector3& momentum_N_m_s, const Vector3& field_T,
                                     double gain_per_s);

/// The B-dot law: a dipole whose torque is -gain times the body's rate across the field.
[[nodiscard]] Vector3 damping_dipole(const Vector3& field_T, const Vector3& field_rate_T_s,
                                     double gain_N_m_s_rad);

SK_PARAMETERS(
    MomentumDumpingParameters,
    "Drains the wheels' momentum with magnetorquers, which go to zero on stale input. In safe mode "
    "they damp the body's rate instead, by the B-dot law.",
    (double, gain_per_s, "1/s", "", "Rate at which the momentum across the field decays",
     non_negative()),
    (double, safe_gain_N_m_s_rad, "N m s/rad", "",
     "Gain of the B-dot law; 0 leaves the magnetorquers off in safe mode",
     non_negative().or_default(0.0)),
    (Table<3>, magnetorquer_axes, "", "body", "Unit axis of each magnetorquer", between(-1.0, 1.0)),
    (Table<1>, magnetorquer_max_dipoles_A_m2, "A m^2", "", "Each magnetorquer's limit", positive()),
    SK_MAX_REPEATS,
    (double, max_age_s, "s", "", "Older inputs are ignored", time_span().or_default(30.0)));

class MomentumDumpingTask final : public TaskWith<MomentumDumpingParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  void stop(Time now) override { dipole_.switch_off(now); }

 private:
  [[nodiscard]] Vector3 dipole(Time now, const Stamped<MagneticField>& field);

  ModeInput mode_{*this};
  Input<WheelMomentum> wheels_{*this, "wheel_momentum"};
  Input<MagneticField> field_{*this, "magnetometer"};
  DipoleOutput dipole_{*this};

  std::optional<Stamped<MagneticField>> previous_field_;
  Vector3 field_rate_T_s_ = Vector3::Zero();
};

}  // namespace stationkeep
