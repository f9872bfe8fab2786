#include "pointing/yaw_steering.hpp"

#include "astro/orbit_frames.hpp"
#include "astro/relative_orbit.hpp"
#include "math/rotation.hpp"

namespace stationkeep {
namespace {

Vector3 no_longer_than(double length, const Vector3& vector) {
  const double own = vector.norm();
  return own > length ? Vector3(length / own * vector) : vector;
}

}  // namespace

AttitudeTarget YawSteeringLaw::update(const Settings& settings, const Cartesian& orbit,
                                      const Vector3& plane_error_m, double interval_s) {
  const double radius = orbit.position_m.norm();
  const Vector3 up = orbit.position_m / radius;
  const Vector3 orbit_rate = up.cross(orbit.velocity_m_s) / radius;
  const Vector3 normal = orbit_rate.normalized();
  // GCRF's z stands for the Earth's axis, which changes this yaw by less than 0.03 degrees.
  const Vector3 into_wind =
      kEarthRate * Vector3::UnitZ().cross(normal) / (orbit_rate.norm() - kEarthRate * normal.z());
  const Vector3 feedback =
      settings.max_feedback_rad * no_longer_than(1.0, plane_error_m / settings.full_feedback_m);
  const Vector3 wanted = no_longer_than(settings.max_yaw_rad, into_wind + feedback);
  const Vector3 change = (wanted - lean_rad_) / (interval_s + settings.smoothing_s);

  const double yaw = lean_rad_.dot(up);
  const double yaw_rate = lean_rad_.dot(orbit_rate.cross(up)) + change.dot(up);
  if (change.allFinite()) lean_rad_ += interval_s * change;
  const AttitudeTarget frenet = frenet_target(orbit);
  const Quaternion turn = turn_axes(yaw * Vector3::UnitZ());
  return {to_scalar_first(turn * from_scalar_first(frenet.q_target_from_inertial)),
          turn * frenet.rate_rad_s + yaw_rate * Vector3::UnitZ()};
}

void YawSteeringTask::step(Time now) {
  const auto& p = params();
  const auto* orbit = orbit_.latest();
  if (orbit == nullptr) return;
  const auto elements = elements_.fresh(now, p.max_age_s);
  const Vector3 error =
      elements ? plane_error(elements->reference, elements->estimate) : Vector3::Zero();
  target_.publish(orbit->time_ns,
                  law_.update({p.max_yaw_rad, p.max_feedback_rad, p.full_feedback_m, p.smoothing_s},
                              {orbit->position_m, orbit->velocity_m_s}, error, period_s()));
}

}  // namespace stationkeep
