#include "parts/magnetorquers.hpp"

namespace stationkeep {

Answer Magnetorquers::mark(const MagnetorquerHealthCommand& command) {
  if (command.magnetorquer >= count_) return Answer::no_such_target;
  use(switched(healthy(), command.magnetorquer, command.healthy));
  return Answer::done;
}

MagnetorquerCommand Magnetorquers::command(const Vector3& dipole_A_m2,
                                           const Vector3& field_T) const {
  MagnetorquerCommand command;
  command.dipole_A_m2 = allocation_.limited(allocation_.share(dipole_A_m2));
  command.expected_torque_N_m = allocation_.sum(command.dipole_A_m2).cross(field_T);
  return command.is_finite() ? command : MagnetorquerCommand{};
}

Vector3 DipoleOutput::request(Time now, const Vector3& dipole_A_m2, const Vector3& field_T) {
  if (const auto* health = health_.latest()) {
    magnetorquers_.use(static_cast<unsigned long long>(health->healthy));
  }
  const MagnetorquerCommand command = magnetorquers_.command(dipole_A_m2, field_T);
  request_.publish(now, dipole_A_m2.allFinite() ? DipoleRequest{dipole_A_m2} : DipoleRequest{});
  direct_.publish(now, command);
  return command.expected_torque_N_m;
}

}  // namespace stationkeep
