#include "keeping/cross_track.hpp"

#include <cmath>

#include "astro/relative_orbit.hpp"
#include "math/rotation.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

CrossTrackLaw::CrossTrackLaw(Window inclination, Window node, bool pushes_along_normal)
    : inclination_{inclination, pushes_along_normal ? 0.0 : kPi},
      node_{node, inclination_.point_rad + 0.5 * kPi} {}

CrossTrackLaw::Burn CrossTrackLaw::update(double inclination_error_rad, double node_error_rad,
                                          double latitude_argument_rad) {
  const bool for_inclination = is_due(inclination_, inclination_error_rad, latitude_argument_rad);
  const bool for_node = is_due(node_, node_error_rad, latitude_argument_rad);
  previous_argument_rad_ = latitude_argument_rad;
  if (for_inclination) return Burn::inclination;
  return for_node ? Burn::node : Burn::none;
}

bool CrossTrackLaw::is_due(Channel& channel, double error_rad, double argument_rad) const {
  if (error_rad > channel.window.start_above_rad) channel.is_active = true;
  if (error_rad < channel.window.stop_below_rad) channel.is_active = false;
  if (!channel.is_active || !previous_argument_rad_) return false;
  const double before = wrap_angle(*previous_argument_rad_ - channel.point_rad);
  const double after = wrap_angle(argument_rad - channel.point_rad);
  return before < 0.0 && after >= 0.0 && after - before < kPi;
}

Refusal CrossTrackTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal =
          check_across_track(p.thruster, p.thruster_directions, p.thruster_max_thrusts_N)) {
    return refusal;
  }
  law_ = CrossTrackLaw({}, {}, p.thruster_directions[static_cast<int>(p.thruster)].y() > 0.0);
  return {};
}

const char* CrossTrackTask::tune() {
  const auto& inclination = params().inclination_window_rad;
  const auto& node = params().node_window_rad;
  if (inclination[0] >= inclination[1]) return "inclination_window_rad must go from low to high";
  if (node[0] >= node[1]) return "node_window_rad must go from low to high";
  law_.set_windows({inclination[0], inclination[1]}, {node[0], node[1]});
  return nullptr;
}

void CrossTrackTask::step(Time now) {
  const auto& p = params();
  const auto elements = elements_.fresh(now, p.max_age_s);
  if (!elements) {
    law_.interrupt();
    return;
  }
  const MeanElements& estimate = elements->estimate;
  const MeanElements error = element_error(elements->reference, estimate);
  const double window_m =
      estimate.semi_major_axis_m * std::hypot(p.inclination_window_rad[1], p.node_window_rad[1]);
  growth_watch_.add(now, plane_error(elements->reference, estimate).norm(),
                    std::max(p.warning_error_m, 2.0 * window_m), orbit_period(estimate));
  // Looking half a burn ahead centres the burn where the paper puts its impulse.
  const double lead_rad = 0.5 * p.burn_duration_s * mean_motion(estimate.semi_major_axis_m);
  const auto burn =
      law_.update(error.inclination_rad, error.node_rad, estimate.latitude_argument_rad + lead_rad);
  if (burn == CrossTrackLaw::Burn::none) return;
  request_.publish(
      now, {p.thruster, p.thruster_max_thrusts_N[static_cast<int>(p.thruster)], p.burn_duration_s});
  if (burn == CrossTrackLaw::Burn::inclination) {
    inclination_burn_.raise(now, error.inclination_rad);
  } else {
    node_burn_.raise(now, error.node_rad);
  }
}

}  // namespace stationkeep
