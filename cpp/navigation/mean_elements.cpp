#include "navigation/mean_elements.hpp"

#include "astro/brouwer.hpp"
#include "astro/frames.hpp"

namespace stationkeep {

void MeanElementsTask::step(Time /*now*/) {
  const auto* orbit = orbit_.latest();
  const auto* earth = earth_.latest();
  if (orbit == nullptr || earth == nullptr) return;
  if (orbit->velocity_sigma_m_s.maxCoeff() > params().max_velocity_sigma_m_s) return;
  const Matrix3 of_date = cirs_from_gcrf(*earth, orbit->time_ns);
  elements_.publish(orbit->time_ns,
                    mean_elements({of_date * orbit->position_m, of_date * orbit->velocity_m_s}));
}

}  // namespace stationkeep
