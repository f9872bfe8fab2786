#include "guidance/reference_orbit.hpp"

#include "astro/frames.hpp"

namespace stationkeep {

Cartesian fall_freely(const GravityField& field, const Stamped<EarthOrientation>& earth,
                      Cartesian state, Time from, Time to) {
  const int steps = orbit_step_count(to_seconds(to - from));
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
  const int degree = static_cast<int>(params().gravity_degree);
  if (params().gravity_coefficients.rows() < GravityField::rows_needed(degree)) {
    return "gravity_coefficients ends before degree " + std::to_string(degree);
  }
  if (params().planned_position_m.norm() < kEarthRadius) {
    return "planned_position_m is inside the Earth";
  }
  field_ = GravityField(params().gravity_coefficients, degree);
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
