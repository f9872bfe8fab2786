#include "keeping/reference_orbit.hpp"

#include "astro/propagator.hpp"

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
  if (awaits_estimate_) {
    const auto* estimate = estimate_.fresh(now, estimate_.writer_steps_s(3.0) + period_s());
    missing_.raise_at_onset(!estimate_.is_connected(), now);
    if (estimate == nullptr) return;
    state_ = {estimate->position_m, estimate->velocity_m_s};
    time_ = estimate->time_ns;
    awaits_estimate_ = false;
    captured_.raise(now);
  }
  // The reference is a virtual spacecraft that feels only gravity (Garulli et al. 2011, eq. 47).
  const Propagator propagator{
      .field = &field_,
      .third_bodies = params().third_bodies != 0 ? ThirdBodies::each_stage : ThirdBodies::none,
      .integrator = Integrator::sixth_order};
  state_ = propagator.propagate(state_, time_, to_seconds(now - time_), {.orientation = earth});
  time_ = now;
  reference_.publish(now, {state_.position_m, state_.velocity_m_s});
}

}  // namespace stationkeep
