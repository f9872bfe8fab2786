#include "transfer/transfer_law.hpp"

#include "astro/brouwer.hpp"

namespace stationkeep {

Vector3 transfer_acceleration(const Cartesian& orbit, double radius_m, const Vector3& normal) {
  const double gain = 2.0 * mean_motion(radius_m);
  const double momentum = std::sqrt(kEarthMu * radius_m);
  const Vector3& r = orbit.position_m;
  return gain * ((momentum / r.squaredNorm()) * normal.cross(r) - orbit.velocity_m_s);
}

Vector3 within_angle(const Vector3& direction, const Vector3& ahead, double angle_rad) {
  const double along = direction.dot(ahead);
  const Vector3 aside = direction - along * ahead;
  if (std::atan2(aside.norm(), std::abs(along)) <= angle_rad) return direction;
  return std::copysign(std::cos(angle_rad), along) * ahead +
         std::sin(angle_rad) * aside.normalized();
}

MeanElements ElementSmoother::update(const MeanElements& measured, const Vector<2>& delta_v_m_s,
                                     double interval_s, double time_constant_s) {
  if (!smooth_ || interval_s >= time_constant_s) return *(smooth_ = measured);
  // Gauss's equations on a circle, halfway through the interval.
  const double a = smooth_->semi_major_axis_m, rate = mean_motion(a);
  const double u = measured.latitude_argument_rad - 0.5 * interval_s * rate;
  const double radial = delta_v_m_s[0] / (rate * a), along = 2.0 * delta_v_m_s[1] / (rate * a);
  const auto blend = [share = interval_s / time_constant_s](double expected, double seen) {
    return expected + share * (seen - expected);
  };
  MeanElements next = measured;
  next.semi_major_axis_m = blend(a * (1.0 + along), measured.semi_major_axis_m);
  next.eccentricity_x = blend(smooth_->eccentricity_x + along * std::cos(u) + radial * std::sin(u),
                              measured.eccentricity_x);
  next.eccentricity_y = blend(smooth_->eccentricity_y + along * std::sin(u) - radial * std::cos(u),
                              measured.eccentricity_y);
  return *(smooth_ = next);
}

}  // namespace stationkeep
