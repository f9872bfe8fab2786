#include "navigation/mean_elements.hpp"

#include "astro/brouwer.hpp"
#include "astro/frames.hpp"

namespace stationkeep {

Refusal MeanElementsTask::start(Time now) {
  last_settled_ = now;
  return {};
}

void MeanElementsTask::step(Time now) {
  const auto* orbit = orbit_.latest();
  const auto* earth = earth_.latest();
  if (orbit == nullptr || earth == nullptr) {
    last_settled_ = now;
    return;
  }
  constexpr Duration kTimeout = 1800 * kSecond;  // A filter needs some minutes after its start.
  const double sigma = orbit->velocity_sigma_m_s.maxCoeff();
  if (sigma <= params().max_velocity_sigma_m_s) last_settled_ = now;
  unsettled_.raise_at_onset(now - last_settled_ > kTimeout, now, sigma);
  if (last_settled_ != now) return;
  const Matrix3 of_date = cirs_from_gcrf(*earth, orbit->time_ns);
  elements_.publish(orbit->time_ns,
                    mean_elements({of_date * orbit->position_m, of_date * orbit->velocity_m_s},
                                  params().earth_j2));
}

}  // namespace stationkeep
