#include "pointing/sky.hpp"

#include "astro/geodesy.hpp"

namespace stationkeep {
namespace {

Vector3 central_gravity(const Vector3& position_m) {
  return (-kEarthMu / (position_m.squaredNorm() * position_m.norm())) * position_m;
}

MovingVector falling(const Cartesian& orbit) {
  return {orbit.position_m, orbit.velocity_m_s, central_gravity(orbit.position_m)};
}

/// A leapfrog step about a point mass. Over a forecast it errs by far less than a keep-out margin.
Cartesian leapt(const Cartesian& orbit, double step_s) {
  const Vector3 middle = orbit.position_m + 0.5 * step_s * orbit.velocity_m_s;
  const Vector3 velocity = orbit.velocity_m_s + step_s * central_gravity(middle);
  return {middle + 0.5 * step_s * velocity, velocity};
}

MovingVector frenet_direction(const Cartesian& orbit, const Vector3& local) {
  const Vector3 &r = orbit.position_m, &v = orbit.velocity_m_s;
  const Vector3 gravity = central_gravity(r);
  const Vector3 jerk = (gravity.dot(r) * v - 3.0 * r.dot(v) * gravity) / r.squaredNorm();
  const MovingVector along = unit({v, gravity, jerk});
  const Vector3 normal = r.cross(v).normalized();
  const auto in_plane = [&](const Vector3& part) -> Vector3 {
    return local.x() * part + local.z() * part.cross(normal);
  };
  return {in_plane(along.value) + local.y() * normal, in_plane(along.rate),
          in_plane(along.acceleration)};
}

}  // namespace

void Sky::derive() {
  to_sun = (sun_m - orbit.position_m).normalized();
  to_moon = (moon_m - orbit.position_m).normalized();
  nadir = -orbit.position_m.normalized();
  const Matrix3 earth_from_inertial = q_inertial_from_earth.conjugate().toRotationMatrix();
  earth_fixed_m = earth_from_inertial * orbit.position_m;
  earth_fixed_to_sun = earth_from_inertial * to_sun;
  earth_radius_rad = std::asin(std::min(kEarthRadius / orbit.position_m.norm(), 1.0));
  sun_height_rad = angle_between_units(to_sun, nadir) - earth_radius_rad;
  moon_height_rad = angle_between_units(to_moon, nadir) - earth_radius_rad;
}

GroundSite::GroundSite(double latitude_rad, double longitude_rad, double height_m) {
  const SiteVertical vertical = site_vertical(latitude_rad, longitude_rad);
  up = vertical.up;
  position_m = vertical.foot_m + (vertical.length_m + height_m) * up;
}

MovingVector Target::direction(const Sky& sky) const {
  if (kind == Kind::inertial) return {vector};
  if (kind == Kind::frenet) return frenet_direction(sky.orbit, vector);
  MovingVector place;
  if (kind == Kind::sun) {
    place = {sky.sun_m, sky.sun_m_s};
  } else if (kind == Kind::site) {
    const Vector3 spin = sky.q_inertial_from_earth * Vector3(0.0, 0.0, kEarthRate);
    place.value = sky.q_inertial_from_earth * vector;
    place.rate = spin.cross(place.value);
    place.acceleration = spin.cross(place.rate);
  } else if (kind == Kind::spacecraft && sky.has_other() &&
             sky.other.position_m != sky.orbit.position_m) {
    place = falling(sky.other);
  }
  return unit(place - falling(sky.orbit));
}

void SkyForecast::set_step(double step_s) {
  step_s_ = step_s;
  discard();
}

void SkyForecast::update(const Sky& present) {
  const double passed = std::floor(to_seconds(present.time - skies_[0].time) / step_s_) + 1.0;
  if (is_built_ && passed >= 0.0 && passed <= kSpare &&
      present.has_other() == skies_[0].has_other()) {
    first_ = static_cast<std::size_t>(passed);
    return;
  }
  const Quaternion spin = turn_axes(Vector3(0.0, 0.0, -kEarthRate * step_s_));
  const Sky* before = &present;
  for (Sky& sky : skies_) {
    sky = *before;
    sky.time += from_seconds(step_s_);
    sky.orbit = leapt(sky.orbit, step_s_);
    if (sky.has_other()) sky.other = leapt(sky.other, step_s_);
    sky.sun_m += step_s_ * sky.sun_m_s;
    sky.q_inertial_from_earth *= spin;
    sky.derive();
    before = &sky;
  }
  first_ = 0;
  is_built_ = true;
}

}  // namespace stationkeep
