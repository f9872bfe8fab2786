#include "keeping/reference_orbit.hpp"

#include "astro/propagation.hpp"

namespace stationkeep {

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
  state_ = fall_freely(field_, *earth, state_, time_, now, params().third_bodies != 0);
  time_ = now;
  reference_.publish(now, {state_.position_m, state_.velocity_m_s});
}

}  // namespace stationkeep
