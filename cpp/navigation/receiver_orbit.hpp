#pragma once

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(ReceiverOrbitParameters,
              "Takes a receiver's own position and velocity for the orbit, without a filter.",
              (double, position_sigma_m, "m", "",
               "The standard deviation of its position on each axis", positive()),
              (double, velocity_sigma_m_s, "m/s", "",
               "The standard deviation of its velocity on each axis", positive()),
              SK_MAX_REPEATS,
              (double, max_age_s, "s", "", "An older fix is ignored",
               time_span().or_default(30.0)));

class ReceiverOrbitTask final : public TaskWith<ReceiverOrbitParameters> {
 public:
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  Input<PreciseFix> fix_{*this, "differential_gps"};
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Output<OrbitState> orbit_{*this, "orbit_estimate"};
  std::int64_t last_fix_ = -1;
};

}  // namespace stationkeep
