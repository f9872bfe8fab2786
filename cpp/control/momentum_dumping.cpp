#include "control/momentum_dumping.hpp"

namespace stationkeep {

Vector3 dumping_dipole(const Vector3& momentum_N_m_s, const Vector3& field_T, double gain_per_s) {
  return (gain_per_s / field_T.squaredNorm()) * momentum_N_m_s.cross(field_T);
}

Refusal MomentumDumpingTask::start(Time /*now*/) {
  return rods_.configure("magnetorquer", params().magnetorquer_axes,
                         params().magnetorquer_max_dipoles_A_m2);
}

void MomentumDumpingTask::step(Time now) {
  const auto* wheels = wheels_.fresh(now, params().max_age_s);
  const auto* field = field_.fresh(now, params().max_age_s);
  MagnetorquerCommand command;
  if (wheels != nullptr && field != nullptr) {
    const Vector3 dipole =
        dumping_dipole(wheels->momentum_N_m_s, field->field_T, params().gain_per_s);
    if (dipole.allFinite()) {
      command.dipole_A_m2 = rods_.limited(rods_.share(dipole));
      command.expected_torque_N_m = rods_.sum(command.dipole_A_m2).cross(field->field_T);
    }
  }
  command_.publish(now, command);
}

}  // namespace stationkeep
