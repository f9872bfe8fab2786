#include "astro/propagation.hpp"

#include "astro/frames.hpp"
#include "astro/sun_moon.hpp"

namespace stationkeep {

Cartesian fall_freely(const GravityField& field, const Stamped<EarthOrientation>& earth,
                      Cartesian state, Time from, Time to, bool has_third_bodies) {
  const int steps = orbit_step_count(std::abs(to_seconds(to - from)));
  const double step_s = to_seconds(to - from) / steps;
  for (int step = 0; step < steps; ++step) {
    // The Moon moves by 1e-5 rad in half a step.
    const Time middle = from + from_seconds((step + 0.5) * step_s);
    const Vector3 sun = has_third_bodies ? sun_position(middle) : Vector3::Zero();
    const Vector3 moon = has_third_bodies ? moon_position(middle) : Vector3::Zero();
    state = nystrom6_step(state, step_s, [&](double seconds, const Vector3& position) -> Vector3 {
      const Matrix3 fixed = itrf_from_gcrf(earth, from + from_seconds(step * step_s + seconds));
      Vector3 gravity = fixed.transpose() * field.acceleration(fixed * position);
      if (has_third_bodies) {
        gravity +=
            third_body_gravity(kSunMu, sun, position) + third_body_gravity(kMoonMu, moon, position);
      }
      return gravity;
    });
  }
  return state;
}

}  // namespace stationkeep
