#include "attitude/momentum_dumping.hpp"

namespace stationkeep {

Vector3 dumping_dipole(const Vector3& momentum_N_m_s, const Vector3& field_T, double gain_per_s) {
  return (gain_per_s / field_T.squaredNorm()) * momentum_N_m_s.cross(field_T);
}

Vector3 damping_dipole(const Vector3& field_T, const Vector3& field_rate_T_s,
                       double gain_N_m_s_rad) {
  return (-gain_N_m_s_rad / field_T.squaredNorm()) * field_rate_T_s;
}

Refusal MomentumDumpingTask::start(Time /*now*/) {
  return dipole_.configure(params().magnetorquer_axes, params().magnetorquer_max_dipoles_A_m2);
}

const char* MomentumDumpingTask::tune() {
  field_.set_max_repeats(params().max_repeats);
  return nullptr;
}

void MomentumDumpingTask::step(Time now) {
  if (const auto* field = field_.fresh(now, params().max_age_s)) {
    dipole_.request(now, dipole(now, *field), field->field_T);
  } else {
    dipole_.switch_off(now);
  }
}

Vector3 MomentumDumpingTask::dipole(Time now, const Stamped<MagneticField>& field) {
  const auto& p = params();
  if (previous_field_ && field.time_ns > previous_field_->time_ns) {
    field_rate_T_s_ = (field.field_T - previous_field_->field_T) /
                      to_seconds(field.time_ns - previous_field_->time_ns);
  }
  previous_field_ = field;
  const Mode mode = mode_.current(now, p.max_age_s);
  if (mode == Mode::safe) {
    return damping_dipole(field.field_T, field_rate_T_s_, p.safe_gain_N_m_s_rad);
  }
  const auto* wheels = controls_attitude(mode) ? wheels_.fresh(now, p.max_age_s) : nullptr;
  if (wheels == nullptr) return Vector3::Zero();
  return dumping_dipole(wheels->momentum_N_m_s, field.field_T, p.gain_per_s);
}

}  // namespace stationkeep
