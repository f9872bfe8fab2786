#include "pointing/moving.hpp"

namespace stationkeep {

MovingVector cross(const MovingVector& a, const MovingVector& b) {
  return {
      a.value.cross(b.value), a.rate.cross(b.value) + a.value.cross(b.rate),
      a.acceleration.cross(b.value) + 2.0 * a.rate.cross(b.rate) + a.value.cross(b.acceleration)};
}

MovingVector unit(const MovingVector& v) {
  const double inverse = 1.0 / v.value.norm();
  const Vector3 value = inverse * v.value;
  const double growth = value.dot(v.rate);
  const Vector3 rate = inverse * (v.rate - growth * value);
  const double growth_rate = rate.dot(v.rate) + value.dot(v.acceleration);
  return {value, rate, inverse * (v.acceleration - growth_rate * value - 2.0 * growth * rate)};
}

void MovingFrame::advance(double interval_s) {
  const Vector3 mean_rate = rate_rad_s + 0.5 * interval_s * acceleration_rad_s2;
  q_inertial_from_body = turned(q_inertial_from_body, interval_s * mean_rate);
  rate_rad_s += interval_s * acceleration_rad_s2;
}

double closing_rate(double angle_rad, double acceleration_rad_s2, double step_s) {
  // The rest of the acceleration is for the step by which the rate lags this one.
  const double braking = 0.6 * acceleration_rad_s2;
  const double knee = 3.0 * step_s * braking;
  return std::copysign(std::sqrt(2.0 * braking * std::abs(angle_rad) + knee * knee) - knee,
                       angle_rad);
}

}  // namespace stationkeep
