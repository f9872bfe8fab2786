#include "guidance/reference_orbit.hpp"

#include "astro/frames.hpp"

namespace stationkeep {

Cartesian fall_freely(const GravityField& field, const Stamped<EarthOrientation>& earth,
                      Cartesian state, Time from, Time to) {
  const int steps = orbit_step_count(std::abs(to_seconds(to - from)));
  const double step_s = to_seconds(to - from) / steps;
  for (int step = 0; step < steps; ++step) {
    state = nystrom_step(state, step_s, [&](double seconds, const Vector3& position) -> Vector3 {
      const Matrix3 fixed = itrf_from_gcrf(earth, from + from_seconds(step * step_s + seconds));
      return fixed.transpose() * field.acceleration(fixed * position);
    });
  }
  return state;
}

Refusal ReferenceOrbitTask::start(Time now) {
  if (auto refusal = field_.load(params().gravity_coefficients, params().gravity_degree)) {
    return refusal;
  }
  if (params().planned_position_m.norm() < kEarthRadius) {
    return "planned_position_m is inside the Earth";
  }
  state_ = {params().planned_position_m, params().planned_velocity_m_s};
  time_ = now;
  return {};
}

void ReferenceOrbitTask::step(Time now) {
  const auto* earth = earth_.latest();
  if (earth == nullptr) return;
  state_ = fall_freely(field_, *earth, state_, time_, now);
  time_ = now;
  reference_.publish(now, {state_.position_m, state_.velocity_m_s});
}

}  // namespace stationkeep
