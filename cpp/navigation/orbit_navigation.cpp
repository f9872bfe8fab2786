#include "navigation/orbit_navigation.hpp"

namespace stationkeep {

Refusal OrbitNavigationTask::start(Time /*now*/) {
  gps_.queue().set_depth(params().queue_depth);
  return {};
}

const char* OrbitNavigationTask::tune() {
  const auto& p = params();
  filter_.set(
      {.tuning = {.acceleration_noise_m_s_sqrt_s = p.acceleration_noise_m_s_sqrt_s, .gate = p.gate},
       .gps_sigma_m = p.gps_sigma_m,
       .fixes_to_restart = p.fixes_to_restart});
  screen_.set_limits(period_s(), p.max_delay_s);
  gps_.queue().set_max_repeats(p.max_repeats);
  return nullptr;
}

void OrbitNavigationTask::step(Time now) {
  gps_.step(now, filter_, screen_);
  gps_.queue().is_alive(now, params().max_fix_age_s);
}

}  // namespace stationkeep
