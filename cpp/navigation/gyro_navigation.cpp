#include "navigation/gyro_navigation.hpp"

namespace stationkeep {

Refusal GyroNavigationTask::start(Time now) {
  stars_.start(now, params().queue_depth);
  return {};
}

const char* GyroNavigationTask::tune() {
  const auto& p = params();
  filter_.set({.tuning = {.angle_random_walk_rad_sqrt_s = p.angle_random_walk_rad_sqrt_s,
                          .bias_sigma_rad_s = p.bias_sigma_rad_s,
                          .bias_time_constant_s = p.bias_time_constant_s,
                          .gate = p.gate},
               .star_tracker_sigma_rad = p.star_tracker_sigma_rad,
               .fixes_to_restart = p.fixes_to_restart,
               .restart_bias_sigma_rad_s = p.restart_bias_sigma_rad_s});
  screen_.set_limits(period_s(), p.max_delay_s);
  stars_.set_limits({p.rate_window_s, p.max_gyro_age_s, p.max_fix_age_s, p.max_delay_s + period_s(),
                     p.max_repeats});
  return nullptr;
}

void GyroNavigationTask::step(Time now) {
  stars_.take(now, filter_, screen_);
  stars_.publish(now, filter_);
}

}  // namespace stationkeep
