#include "astro/orbit_frames.hpp"

#include "math/rotation.hpp"

namespace stationkeep {

AttitudeTarget frenet_target(const Cartesian& orbit) {
  const Vector3 momentum = orbit.position_m.cross(orbit.velocity_m_s);
  const Vector3 along = orbit.velocity_m_s.normalized();
  const Vector3 normal = momentum.normalized();
  Matrix3 target_from_inertial;
  target_from_inertial << along.transpose(), normal.transpose(), along.cross(normal).transpose();
  // The rate at which gravity turns the velocity. Equation 51 is its value on a circle.
  const double radius = orbit.position_m.norm();
  const double rate =
      kEarthMu * momentum.norm() / (radius * radius * radius * orbit.velocity_m_s.squaredNorm());
  return {to_scalar_first(Quaternion(target_from_inertial)), Vector3(0.0, rate, 0.0)};
}

AttitudeTarget lvlh_target(const Cartesian& orbit) {
  const Vector3 momentum = orbit.position_m.cross(orbit.velocity_m_s);
  const Vector3 nadir = -orbit.position_m.normalized();
  const Vector3 south = -momentum.normalized();
  Matrix3 target_from_inertial;
  target_from_inertial << south.cross(nadir).transpose(), south.transpose(), nadir.transpose();
  const double rate = momentum.norm() / orbit.position_m.squaredNorm();
  return {to_scalar_first(Quaternion(target_from_inertial)), Vector3(0.0, -rate, 0.0)};
}

}  // namespace stationkeep
