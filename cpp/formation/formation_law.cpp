#include "formation/formation_law.hpp"

namespace stationkeep {
namespace {

Vector3 damped(const RelativeMotion& motion, double along_m_s2, double damping, double omega) {
  Vector3 command = -2.0 * damping * omega * motion.rate_m_s;
  command.x() = along_m_s2;
  return command - motion.bias_m_s2;
}

}  // namespace

Vector3 decoupled_command(const RelativeMotion& motion, const FormationGains& gains, double omega) {
  const double p = gains.pole_rad_s;
  const Vector3& error = motion.error_m;
  const double along = -p * p * error.x() - 2.0 * p * (motion.rate_m_s.x() - omega * error.z());
  return damped(motion, along, gains.damping, omega) +
         Vector3(0.0, 0.0, 2.0 * omega * p * error.x());
}

// The mean error moves at -3 times the rate of eq. 67.
Vector3 holding_command(const RelativeMotion& motion, const FormationGains& gains, double omega) {
  const double p = gains.pole_rad_s;
  const double along = p * p / 3.0 * motion.mean_error_m(omega) - 2.0 * p * motion.rate_m_s.x();
  return damped(motion, along, gains.damping, omega);
}

Vector3 closing_command(const RelativeMotion& motion, const FormationGains& gains, double omega,
                        double braking_m_s2, double top_speed_m_s) {
  const double p = gains.pole_rad_s, error = motion.mean_error_m(omega), size = std::abs(error);
  const double speed =
      std::min({0.5 * p * size, std::sqrt(6.0 * braking_m_s2 * size), top_speed_m_s});
  const double along = -2.0 * p * (motion.rate_m_s.x() - std::copysign(speed, error) / 3.0);
  return damped(motion, along, gains.damping, omega);
}

}  // namespace stationkeep
