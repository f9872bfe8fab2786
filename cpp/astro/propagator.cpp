#include "astro/propagator.hpp"

#include "astro/sun_moon.hpp"

namespace stationkeep {
namespace {

/// One step of r'' = acceleration(seconds into the step, r).
template <class Acceleration>
Cartesian fourth_order_step(const Cartesian& state, double h, const Acceleration& acceleration) {
  const Vector3& r = state.position_m;
  const Vector3& v = state.velocity_m_s;
  const Vector3 k1 = acceleration(0.0, r);
  const Vector3 k2 = acceleration(0.5 * h, r + 0.5 * h * v + (h * h / 8.0) * k1);
  const Vector3 k3 = acceleration(h, r + h * v + (h * h / 2.0) * k2);
  return {r + h * v + (h * h / 6.0) * (k1 + 2.0 * k2), v + (h / 6.0) * (k1 + 4.0 * k2 + k3)};
}

/// The coefficients are those of Albrecht 1955.
template <class Acceleration>
Cartesian sixth_order_step(const Cartesian& state, double h, const Acceleration& acceleration) {
  const Vector3& r = state.position_m;
  const Vector3& v = state.velocity_m_s;
  const auto stage = [&](double share, const Vector3& weighted) -> Vector3 {
    return acceleration(share * h, r + share * h * v + h * h * weighted);
  };
  const Vector3 k1 = acceleration(0.0, r);
  const Vector3 k2 = stage(0.25, k1 / 32.0);
  const Vector3 k3 = stage(0.5, (4.0 * k2 - k1) / 24.0);
  const Vector3 k4 = stage(0.75, (3.0 * k1 + 4.0 * k2 + 2.0 * k3) / 32.0);
  const Vector3 k5 = stage(1.0, (6.0 * k2 - k3 + 2.0 * k4) / 14.0);
  return {r + h * v + (h * h / 90.0) * (7.0 * k1 + 24.0 * k2 + 6.0 * k3 + 8.0 * k4),
          v + (h / 90.0) * (7.0 * (k1 + k5) + 32.0 * (k2 + k4) + 12.0 * k3)};
}

}  // namespace

Cartesian step_midpoint(const Cartesian& state, double step_s) {
  const double half_s = 0.5 * step_s;
  const Vector3& r = state.position_m;
  const Vector3 delta_v = (-kEarthMu * half_s / (r.squaredNorm() * r.norm())) * r;
  return {r + half_s * (state.velocity_m_s + 0.5 * delta_v), state.velocity_m_s + delta_v};
}

Cartesian Propagator::propagate(const Cartesian& state, Time from, double interval_s,
                                const EarthFrame& earth) const {
  return propagate(state, from, interval_s, earth,
                   [](const Cartesian& /*state*/, double /*step_s*/) { return Vector3::Zero(); });
}

// The order of the sums sets the rounding, on which the exact replay of stored logs depends.
Cartesian Propagator::step(const Cartesian& state, Steps& steps, const EarthFrame& earth,
                           Vector3 held_m_s2) const {
  const double h = steps.length_s;
  const auto place_bodies = [&](Time time) {
    steps.sun_m = sun_position(time);
    steps.moon_m = moon_position(time);
  };
  const auto sun = [&](const Vector3& r) { return third_body_gravity(kSunMu, steps.sun_m, r); };
  const auto moon = [&](const Vector3& r) { return third_body_gravity(kMoonMu, steps.moon_m, r); };
  const bool at_each_stage = third_bodies == ThirdBodies::each_stage;
  if (at_each_stage) {
    place_bodies(steps.from + from_seconds((steps.index + 0.5) * h));
  } else if (third_bodies == ThirdBodies::each_step) {
    if (steps.index == 0) place_bodies(steps.from);
    const Vector3 middle = step_midpoint(state, h).position_m;
    held_m_s2 += sun(middle) + moon(middle);
  }
  const auto with_j2 = [&](double /*seconds*/, const Vector3& r) -> Vector3 {
    Vector3 gravity = j2_gravity(r, earth.axis, j2);
    if (at_each_stage) gravity = gravity + sun(r) + moon(r);
    return gravity + held_m_s2;
  };
  const auto with_field = [&](double seconds, const Vector3& r) -> Vector3 {
    const Time time = steps.from + from_seconds(steps.index * h + seconds);
    const Matrix3 fixed = itrf_from_gcrf(*earth.orientation, time);
    Vector3 gravity = fixed.transpose() * field->acceleration(fixed * r);
    if (at_each_stage) gravity += sun(r) + moon(r);
    return gravity + held_m_s2;
  };
  const auto integrate = [&](const auto& acceleration) {
    return integrator == Integrator::sixth_order ? sixth_order_step(state, h, acceleration)
                                                 : fourth_order_step(state, h, acceleration);
  };
  return field != nullptr ? integrate(with_field) : integrate(with_j2);
}

}  // namespace stationkeep
