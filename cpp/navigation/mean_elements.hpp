#pragma once

#include "astro/earth.hpp"
#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(
    MeanElementsParameters,
    "Turns an estimated or a reference orbit into mean elements about the equator of date.",
    (double, earth_j2, "", "", "The Earth's oblateness, which is 0 for a sphere",
     between(0.0, 0.01).or_default(kEarthJ2)),
    (double, max_velocity_sigma_m_s, "m/s", "",
     "Nothing is published until the velocity is known this well on every axis",
     positive().or_default(0.1)));

class MeanElementsTask final : public TaskWith<MeanElementsParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  Input<OrbitState> orbit_{*this, "orbit"};
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Output<MeanElements> elements_{*this, "elements"};
  EventSource unsettled_{*this, "orbit_too_uncertain",
                         "No elements for half an hour: the velocity's deviation is {} m/s, above "
                         "max_velocity_sigma_m_s",
                         Severity::warning};

  Time last_settled_ = 0;
};

}  // namespace stationkeep
