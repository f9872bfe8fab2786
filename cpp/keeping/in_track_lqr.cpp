#include "keeping/in_track_lqr.hpp"

#include <cmath>

#include "astro/relative_orbit.hpp"
#include "keeping/in_track_feedback.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

Refusal InTrackLqrTask::start(Time /*now*/) {
  return forward_.configure(params());
}

void InTrackLqrTask::step(Time now) {
  const auto& p = params();
  const auto* drag = drag_.fresh(now, p.max_age_s);
  if (drag == nullptr) return;  // The thruster manager times out to zero thrust.
  const double mass_kg = forward_.mass_kg();
  std::optional<Vector<4>> error;
  if (const auto elements = elements_.fresh(now, p.max_age_s)) {
    error = in_plane_error(elements->reference, elements->estimate);
    orbit_rate_rad_s_ = mean_motion(elements->reference.semi_major_axis_m);
  }
  const double orbit_s = 2.0 * kPi / orbit_rate_rad_s_;
  if (error)
    growth_watch_.add(now, std::abs(along_track_error(*error)), p.warning_error_m, orbit_s);
  thrust_watch_.judge_drag(now, *drag, mass_kg, forward_.max_thrust_N());

  if (p.pulses_per_orbit > 0.0) {
    const PulseModulator::Settings settings{p.gains_per_s2, p.linear_phase_m, orbit_rate_rad_s_,
                                            orbit_s / p.pulses_per_orbit, period_s()};
    forward_.request(now, mass_kg * modulator_.update(settings, forward_.limits(),
                                                      drag->terms_m_s2[0], drag->drag_m_s2, error));
    return;
  }
  const double feedback = error ? in_track_feedback(p.gains_per_s2, *error, p.linear_phase_m) : 0.0;
  forward_.request_continuous(now, mass_kg * (drag->drag_m_s2 + feedback));
  if (const auto mean_N = mean_drag_N_.add(now, mass_kg * drag->drag_m_s2, orbit_s)) {
    thrust_watch_.judge_floor(now, *mean_N, forward_.min_thrust_N());
  }
}

}  // namespace stationkeep
