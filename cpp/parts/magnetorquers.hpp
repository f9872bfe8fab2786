#pragma once

#include "core/task.hpp"
#include "parts/axis_allocation.hpp"

namespace stationkeep {

SK_COMMAND(MagnetorquerHealthCommand, "Marks a magnetorquer. One that is unhealthy is not driven.",
           (Integer, magnetorquer, "", "", "Which magnetorquer", index_into("magnetorquers")),
           SK_HEALTHY);

/// Shares a dipole among the healthy magnetorquers, within their limits.
class Magnetorquers {
 public:
  /// The number of the command for a magnetorquer's health.
  static constexpr Integer kHealthKind = 7;

  [[nodiscard]] Refusal configure(const Table<3>& axes, const Table<1>& max_dipoles_A_m2) {
    count_ = axes.rows();
    return allocation_.configure("magnetorquer", axes, max_dipoles_A_m2);
  }

  [[nodiscard]] Answer mark(const MagnetorquerHealthCommand& command);
  void use(const ActuatorSet& healthy) {
    if (healthy != allocation_.in_use()) allocation_.use(healthy);
  }
  [[nodiscard]] const ActuatorSet& healthy() const { return allocation_.in_use(); }

  /// All zero if the dipole is not finite.
  [[nodiscard]] MagnetorquerCommand command(const Vector3& dipole_A_m2,
                                            const Vector3& field_T) const;

 private:
  AxisAllocation allocation_;
  int count_ = 0;
};

/// The ports by which a control law asks for a dipole.
///
/// A core without a `magnetorquer_manager` has no other writer of `magnetorquer_command`. The law
/// then writes that too, and takes the command for a magnetorquer's health.
class DipoleOutput {
 public:
  explicit DipoleOutput(Task& task)
      : direct_(task, "magnetorquer_command", Since{1}),
        request_(task, "dipole_request", Since{2}),
        health_(task, "magnetorquer_health", Role::reads_if_connected),
        marking_(task, *this, "magnetorquer_health", Magnetorquers::kHealthKind) {}

  [[nodiscard]] Refusal configure(const Table<3>& axes, const Table<1>& max_dipoles_A_m2) {
    return magnetorquers_.configure(axes, max_dipoles_A_m2);
  }

  /// Returns the torque that the magnetorquers will give in this field.
  Vector3 request(Time now, const Vector3& dipole_A_m2, const Vector3& field_T);
  void switch_off(Time now) {
    request_.publish(now, {});
    direct_.publish(now, {});
  }

 private:
  [[nodiscard]] Answer mark(const MagnetorquerHealthCommand& command, Time /*now*/) {
    return direct_.is_connected() ? magnetorquers_.mark(command) : Answer::not_taken;
  }

  Output<MagnetorquerCommand> direct_;
  Output<DipoleRequest> request_;
  Input<ActuatorHealth> health_;
  CommandHandler<&DipoleOutput::mark> marking_;
  Magnetorquers magnetorquers_;
};

}  // namespace stationkeep
