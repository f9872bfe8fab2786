#pragma once

#include "core/task.hpp"
#include "messages/states.hpp"
#include "parts/axis_allocation.hpp"

// clang-format off
/// Stands among the parameters of a task that has a `WheelEnvelope`. The tables may be empty.
#define SK_WHEEL_ENVELOPE                                                                          \
  (Table<3>, wheel_axes, "", "body", "Unit spin axis of each wheel",                               \
   between(-1.0, 1.0).or_default()),                                                               \
  (Table<1>, wheel_max_torques_N_m, "N m", "", "Each motor's limit", positive().or_default()),     \
  (Table<1>, wheel_max_momenta_N_m_s, "N m s", "", "Each rotor's limit", positive().or_default())
// clang-format on

namespace stationkeep {

/// The torque and the momentum that the wheels in use can give in their weakest direction, and the
/// momentum that they hold.
class WheelEnvelope {
 public:
  explicit WheelEnvelope(Task& task)
      : health_(task, "wheel_health", Role::reads_if_connected),
        momentum_(task, "wheel_momentum", Role::reads_if_connected) {}

  [[nodiscard]] Refusal configure(const Table<3>& axes, const Table<1>& max_torques_N_m,
                                  const Table<1>& max_momenta_N_m_s);
  void update();

  /// False without wheels, without their manager, or if those in use do not span three axes.
  [[nodiscard]] bool is_usable() const { return is_usable_; }
  [[nodiscard]] double torque_N_m() const { return torque_N_m_; }
  [[nodiscard]] double capacity_N_m_s() const { return capacity_N_m_s_; }
  /// In body axes; zero until it is known.
  [[nodiscard]] const Vector3& stored_N_m_s() const { return stored_N_m_s_; }

 private:
  Input<WheelHealth> health_;
  Input<WheelMomentum> momentum_;

  AxisAllocation wheels_;
  int count_ = 0;
  PerActuator max_torques_N_m_ = PerActuator::Ones();
  PerActuator max_momenta_N_m_s_ = PerActuator::Ones();
  Integer in_use_ = -1;
  bool is_usable_ = false;
  double torque_N_m_ = 0.0;
  double capacity_N_m_s_ = 0.0;
  Vector3 stored_N_m_s_ = Vector3::Zero();
};

}  // namespace stationkeep
