#include "formation/formation_predictor.hpp"

#include "astro/propagator.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

MeanOrbit::MeanOrbit(Cartesian orbit) {
  constexpr int kSteps = 360;
  const double axis_m =
      1.0 / (2.0 / orbit.position_m.norm() - orbit.velocity_m_s.squaredNorm() / kEarthMu);
  const double step_s = 2.0 * kPi * axis_m * std::sqrt(axis_m / kEarthMu) / kSteps;
  double radius_m = 0.0;
  for (int step = 0; step < kSteps; ++step) {
    orbit = Propagator{.max_step_s = step_s}.propagate(orbit, 0, step_s);
    radius_m += orbit.position_m.norm() / kSteps;
    speed_m_s += orbit.velocity_m_s.norm() / kSteps;
  }
  rate_rad_s = std::sqrt(kEarthMu / radius_m) / radius_m;
}

double RelativeMotion::amplitude_m(double omega) const {
  const double up_m = error_m.z() - 2.0 * rate_m_s.x() / omega;
  return std::max(std::hypot(up_m, rate_m_s.z() / omega),
                  std::hypot(error_m.y(), rate_m_s.y() / omega));
}

void RelativeMotion::advance(const Vector3& command_m_s2, double step_s, double omega) {
  // The series of the matrix exponential. Each term is the derivative of the one before.
  Vector3 position = error_m, rate = rate_m_s, forcing = command_m_s2 + bias_m_s2;
  for (int order = 1; order <= 5; ++order) {
    const Vector3 moving = rate - Vector3(2.0 * omega * position.z(), 0.0, 0.0);
    const Vector3 pull(0.0, -omega * omega * position.y(),
                       omega * (2.0 * rate.x() - omega * position.z()));
    position = (step_s / order) * moving;
    rate = (step_s / order) * (pull + forcing);
    forcing.setZero();
    error_m += position;
    rate_m_s += rate;
  }
}

void RelativeMotion::correct(const Vector3& innovation_m, double step_s, double omega, double along,
                             double across) {
  const Vector3 e = step_s * innovation_m;
  const double q = along, s = across;
  error_m += Vector3(3.0 * q, 3.0 * s, 3.0 * s).cwiseProduct(e);
  rate_m_s += Vector3(3.0 * q * q, 2.0 * s * s, 2.0 * s * s).cwiseProduct(e);
  bias_m_s2 += Vector3(q * q * q, s * omega * omega, s * omega * omega).cwiseProduct(e);
  // The measured height drives the motion along the track, which parts the two observers.
  error_m.x() -= 2.0 * omega * e.z();
}

RelativeMotion RelativeMotion::through(const Vector3& earlier_m, const Vector3& later_m,
                                       double interval_s, double omega) {
  constexpr double kLeastSeenDrift = 5e-3;  // m/s. Below this, zero is the better guess.
  const double turn = omega * interval_s;
  double drift = (later_m.x() - earlier_m.x()) / interval_s + omega * (later_m.z() + earlier_m.z());
  if (std::abs(drift) < kLeastSeenDrift) drift = 0.0;
  const Vector3 centre(0.0, 0.0, 2.0 * drift / omega);
  Vector3 rate =
      omega * ((later_m - centre) * std::cos(turn) - (earlier_m - centre)) / std::sin(turn);
  rate.x() = drift;
  return {later_m, rate};
}

Vector3 formation_error(const Cartesian& ahead, const Cartesian& behind, double distance_m,
                        double mean_speed_m_s) {
  const Vector3 velocity = 0.5 * (ahead.velocity_m_s + behind.velocity_m_s);
  const Vector3 along = velocity.normalized();
  const Vector3 normal = (ahead.position_m + behind.position_m).cross(velocity).normalized();
  const Vector3 gap = ahead.position_m - behind.position_m;
  return {gap.dot(along) * mean_speed_m_s / velocity.norm() - distance_m, gap.dot(normal),
          gap.dot(along.cross(normal))};
}

RelativeMotion from_fixed_distance(RelativeMotion motion, const Cartesian& orbit, double distance_m,
                                   double mean_speed_m_s) {
  const double speed = orbit.velocity_m_s.norm(), gap_s = distance_m / mean_speed_m_s;
  motion.error_m.x() += gap_s * speed - distance_m;
  motion.rate_m_s.x() +=
      gap_s * j2_gravity(orbit.position_m, Vector3::UnitZ()).dot(orbit.velocity_m_s) / speed;
  return motion;
}

}  // namespace stationkeep
