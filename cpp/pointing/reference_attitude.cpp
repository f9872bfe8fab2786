#include "pointing/reference_attitude.hpp"

#include "astro/orbit_frames.hpp"

namespace stationkeep {

void LvlhAttitudeTask::step(Time /*now*/) {
  const auto* orbit = orbit_.latest();
  if (orbit == nullptr) return;
  const double limit = params().max_sigma_rad;
  if (orbit->position_sigma_m.maxCoeff() <= limit * orbit->position_m.norm() &&
      orbit->velocity_sigma_m_s.maxCoeff() <= limit * orbit->velocity_m_s.norm()) {
    target_.publish(orbit->time_ns, lvlh_target({orbit->position_m, orbit->velocity_m_s}));
  }
}

void ReferenceAttitudeTask::step(Time /*now*/) {
  if (const auto* orbit = orbit_.latest()) {
    target_.publish(orbit->time_ns, frenet_target({orbit->position_m, orbit->velocity_m_s}));
  }
}

}  // namespace stationkeep
