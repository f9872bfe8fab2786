#include "parts/wheel_envelope.hpp"

namespace stationkeep {

Refusal WheelEnvelope::configure(const Table<3>& axes, const Table<1>& max_torques_N_m,
                                 const Table<1>& max_momenta_N_m_s) {
  if (axes.rows() == 0 || !health_.is_connected()) return {};
  if (auto refusal = check_counts("wheel", {axes.rows(), max_momenta_N_m_s.rows()})) return refusal;
  if (auto refusal = wheels_.configure("wheel", axes, max_torques_N_m)) return refusal;
  count_ = axes.rows();
  for (int wheel = 0; wheel < count_; ++wheel) {
    max_torques_N_m_[wheel] = max_torques_N_m[wheel];
    max_momenta_N_m_s_[wheel] = max_momenta_N_m_s[wheel];
  }
  return {};
}

void WheelEnvelope::update() {
  if (const auto* stored = momentum_.latest()) stored_N_m_s_ = stored->momentum_N_m_s;
  const auto* health = health_.latest();
  if (count_ == 0 || health == nullptr) return;
  if (std::exchange(in_use_, health->in_use) != health->in_use) {
    wheels_.use(static_cast<unsigned long long>(in_use_));
    // A wheel's share of a unit vector is at most the norm of its row of the pseudo-inverse.
    PerActuator squares = PerActuator::Zero();
    for (int axis = 0; axis < 3; ++axis) squares += wheels_.share(Vector3::Unit(axis)).cwiseAbs2();
    const PerActuator most = squares.cwiseSqrt();
    torque_N_m_ = 1.0 / most.cwiseQuotient(max_torques_N_m_).maxCoeff();
    capacity_N_m_s_ = 1.0 / most.cwiseQuotient(max_momenta_N_m_s_).maxCoeff();
  }
  is_usable_ = health->spans_three_axes != 0 && std::isfinite(capacity_N_m_s_);
}

}  // namespace stationkeep
