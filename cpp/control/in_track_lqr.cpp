#include "control/in_track_lqr.hpp"

#include <cmath>

#include "astro/relative_orbit.hpp"

namespace stationkeep {

double in_track_feedback(const Vector<4>& gains_per_s2, Vector<4> error_m, double linear_phase_m) {
  if (const double size = std::abs(error_m[1]); size > linear_phase_m) {
    error_m[1] =
        std::copysign(std::sqrt(linear_phase_m * (2.0 * size - linear_phase_m)), error_m[1]);
  }
  return -gains_per_s2.dot(error_m);
}

Refusal InTrackLqrTask::start(Time /*now*/) {
  const auto& p = params();
  return forward_.configure(p.thruster, p.thruster_directions, p.thruster_min_thrusts_N,
                            p.planned_mass_kg);
}

void InTrackLqrTask::step(Time now) {
  const auto& p = params();
  const auto* drag = drag_.fresh(now, p.max_age_s);
  if (drag == nullptr) return;  // The thruster manager times out to zero thrust.
  double acceleration = drag->drag_m_s2;
  if (const auto elements = elements_.fresh(now, p.max_age_s)) {
    const Vector<4> error = in_plane_error(elements->reference, elements->estimate);
    acceleration += in_track_feedback(p.gains_per_s2, error, p.linear_phase_m);
  }
  forward_.request(now, forward_.mass_kg() * acceleration);
}

}  // namespace stationkeep
