#include "navigation/orbit_navigation.hpp"

namespace stationkeep {

Refusal OrbitNavigationTask::start(Time /*now*/) {
  const auto& p = params();
  gps_.queue().set_depth(p.queue_depth);
  return thrust_.configure(p.burn_thrusters, p.thruster_directions, p.thruster_start_up_times_s,
                           p.queue_depth);
}

const char* OrbitNavigationTask::tune() {
  const auto& p = params();
  filter_.set({.tuning = {.acceleration_noise_m_s_sqrt_s = p.acceleration_noise_m_s_sqrt_s,
                          .gate = p.gate,
                          .j2 = p.earth_j2},
               .gps_sigma_m = p.gps_sigma_m,
               .fixes_to_restart = p.fixes_to_restart});
  screen_.set_limits(period_s(), p.max_delay_s);
  gps_.queue().set_max_repeats(p.max_repeats);
  return nullptr;
}

void OrbitNavigationTask::step(Time now) {
  std::optional<Quaternion> q_inertial_from_body;
  if (const auto* target = target_.latest()) {
    q_inertial_from_body = from_scalar_first(target->q_target_from_inertial).conjugate();
  }
  gps_.step(now, filter_, screen_, thrust_, q_inertial_from_body, params().burn_relative_sigma);
  gps_.queue().is_alive(now, params().max_fix_age_s);
}

}  // namespace stationkeep
